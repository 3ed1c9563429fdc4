"""`biodynamic` and `subcellular`, per draw against solve_ivp at like accuracy."""

import numpy as np
from scipy.integrate import solve_ivp
from timing import fresh, timed

from eqc.analysis.simulation import simulate
from eqc.models.declaration import subset
from eqc.study.loading import load

DRAWS, SOME = 16384, 20


def oyster(x) -> float:
    water, food = x.water.record, x.food.record

    def slope(time: float, tissue: np.ndarray) -> np.ndarray:
        influx = x.ku * np.interp(time, water.times, water.values) + x.kf * np.interp(time, food.times, food.values)
        return influx - (x.ke + x.growth) * tissue

    return solve_ivp(slope, (0, 48), [x.initial], "LSODA", rtol=1e-6, atol=1e-9).y[0, -1]


def mussel(x) -> float:
    theta = 10**x.log_k_cu * x.copper / (1 + 10**x.log_k_cu * x.copper + 10**x.log_k_na * x.sodium)
    names = "jmax_cd jmax_map me_max k12 k21 kr krd kid k45 kme ke_ptm ke_mrg kac_gst kre_gst kac_lpo kre_lpo"
    j_cd, j_map, most, k12, k21, kr, krd, kid, k45, kme, ke_ptm, ke_mrg, a_gst, r_gst, a_lpo, r_lpo = (
        float(x[name]) for name in names.split()
    )

    def slopes(_: float, y: np.ndarray) -> list[float]:
        cd, me, ptm, mtlp, mrg, gst, lpo = y
        used = kme * ptm * (1 - me / most)
        return [
            j_cd * theta + k21 * ptm - k12 * cd,
            used,
            j_map * theta + k12 * cd + kr * mtlp - used - (k21 + krd + kid + ke_ptm) * ptm,
            krd * ptm - (k45 + kr) * mtlp,
            kid * ptm + k45 * mtlp - ke_mrg * mrg,
            a_gst * ptm - r_gst * gst,
            a_lpo * ptm - r_lpo * lpo,
        ]

    return solve_ivp(slopes, (0, 24), np.zeros(7), "LSODA", t_eval=[4, 24], rtol=1e-6, atol=1e-9).y[2, -1]


def compare(example: str, state: str, days: list[float], baseline) -> str:
    study = load(example)
    scenario = study.scenarios[-1]
    x = scenario.inputs(simulate(scenario, study.keys, DRAWS).inputs)
    own, ours = timed(lambda: scenario.model.course(x, np.array(days))[state][:, -1], 5)
    other, theirs = timed(lambda: [baseline(subset(x, draw)) for draw in range(SOME)])
    own, other, gap = own / DRAWS, other / SOME, np.abs(theirs / ours[:SOME] - 1).max()
    return f"{1e6 * own:.2f} µs a draw; solve_ivp {1e3 * other:.1f} ms, within {gap:.0e}; {other / own:,.0f} times;"


if __name__ == "__main__":
    print("biodynamic:", fresh(__file__, "compare('oyster-metals', 'tissue', [48.0], b.oyster)"))
    print("subcellular:", fresh(__file__, "compare('mussel-copper', 'ptm', [4.0, 24.0], b.mussel)"))
