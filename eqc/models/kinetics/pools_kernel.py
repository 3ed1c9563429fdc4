"""Integrates the subcellular pools with Rodas4 (Hairer & Wanner 1996), which stays stable however stiff they are."""

import numpy as np

from eqc.arrays import Array, Indices
from eqc.models.kinetics.compiling import inlined, kernel

CD, ME, PTM, MTLP, MRG, GST, LPO = range(7)
JMAX_CD, JMAX_MAP, ME_MAX, K12, K21, KR, KRD, KID, K45, KME, KE_CD, KE_PTM, KE_MRG = range(13)
KAC_GST, KRE_GST, KAC_LPO, KRE_LPO, COPPER, SODIUM, START = range(13, 20)
"""A draw's row. `COPPER` and `SODIUM` are affinity times activity, and the seven starting values come last."""

_TOLERANCE, _MOST_STEPS = 5e-6, 50_000
_GAMMA = 0.25
_A5 = (1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950)
_A = np.array(
    [
        [0, 0, 0, 0, 0],
        [1.544, 0, 0, 0, 0],
        [0.9466785280815826, 0.2557011698983284, 0, 0, 0],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0],
        [*_A5, 0],
        [*_A5, 1],
    ]
)
_C = np.array(
    [
        [0, 0, 0, 0, 0],
        [-5.6688, 0, 0, 0, 0],
        [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160, 0],
        [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
    ]
)
_AT = np.array([0, 0.386, 0.21, 0.63, 1, 1])
_DRIFT = np.array([0.25, -0.1043, 0.1035, -0.0362, 0, 0])
_STATE, _TRIAL, _RIGHT, _STAGES = 0, 8, 16, 24
WORK = _STAGES + 6 * 8


@inlined
def _add_slopes(p: Array, w: Array, bound: float, more: float) -> None:
    """The model's equations at the trial state, with `bound` for θ. `more` is the method's term for θ's drift."""
    cd, me, ptm, mtlp = w[_TRIAL + CD], w[_TRIAL + ME], w[_TRIAL + PTM], w[_TRIAL + MTLP]
    to_me, theta = p[KME] * ptm * (1 - me / p[ME_MAX]), bound + more
    w[_RIGHT + CD] += p[JMAX_CD] * theta + p[K21] * ptm - (p[K12] + p[KE_CD]) * cd
    w[_RIGHT + ME] += to_me
    w[_RIGHT + PTM] += (
        p[JMAX_MAP] * theta + p[K12] * cd + p[KR] * mtlp - to_me - (p[K21] + p[KRD] + p[KID] + p[KE_PTM]) * ptm
    )
    w[_RIGHT + MTLP] += p[KRD] * ptm - (p[K45] + p[KR]) * mtlp
    w[_RIGHT + MRG] += p[KID] * ptm + p[K45] * mtlp - p[KE_MRG] * w[_TRIAL + MRG]
    w[_RIGHT + GST] += p[KAC_GST] * ptm - p[KRE_GST] * w[_TRIAL + GST]
    w[_RIGHT + LPO] += p[KAC_LPO] * ptm - p[KRE_LPO] * w[_TRIAL + LPO]


@inlined
def _try_step(
    p: Array, w: Array, step: float, cu: float, cu_slope: float, na: float, na_slope: float, floor: float
) -> float:
    """Leaves the new state in the trial slots, and returns its error over the tolerance."""
    # Every pool trades with ptm and hardly with the others, so each stage's linear system is solved by elimination.
    per_step = 1 / step
    g = per_step / _GAMMA
    by_ptm, by_me = p[KME] * (1 - w[ME] / p[ME_MAX]), p[KME] * w[PTM] / p[ME_MAX]
    cd, me, mtlp = 1 / (g + p[K12] + p[KE_CD]), 1 / (g + by_me), 1 / (g + p[K45] + p[KR])
    leaving = by_ptm * (1 - by_me * me) + p[K21] * (1 - p[K12] * cd) + p[KRD] * (1 - p[KR] * mtlp) + p[KID] + p[KE_PTM]
    ptm, mrg, gst, lpo = 1 / (g + leaving), 1 / (g + p[KE_MRG]), 1 / (g + p[KRE_GST]), 1 / (g + p[KRE_LPO])
    drift = (cu_slope * (1 + na) - cu * na_slope) / (1 + cu + na) ** 2
    for stage in range(6):
        for i in range(8):
            w[_TRIAL + i], w[_RIGHT + i] = w[i], 0.0
        for earlier in range(stage):
            for i in range(8):
                w[_TRIAL + i] += _A[stage, earlier] * w[_STAGES + 8 * earlier + i]
                w[_RIGHT + i] += _C[stage, earlier] * per_step * w[_STAGES + 8 * earlier + i]
        now = cu + cu_slope * _AT[stage] * step
        _add_slopes(p, w, now / (1 + now + na + na_slope * _AT[stage] * step), _DRIFT[stage] * step * drift)
        r_cd, r_me, r_mtlp, k = w[_RIGHT + CD] * cd, w[_RIGHT + ME] * me, w[_RIGHT + MTLP] * mtlp, _STAGES + 8 * stage
        change = (w[_RIGHT + PTM] + p[K12] * r_cd + by_me * r_me + p[KR] * r_mtlp) * ptm
        w[k + PTM], w[k + CD], w[k + ME] = change, r_cd + p[K21] * cd * change, r_me + by_ptm * me * change
        w[k + MTLP] = r_mtlp + p[KRD] * mtlp * change
        w[k + MRG] = (w[_RIGHT + MRG] + p[KID] * change + p[K45] * w[k + MTLP]) * mrg
        w[k + GST], w[k + LPO] = (
            (w[_RIGHT + GST] + p[KAC_GST] * change) * gst,
            (w[_RIGHT + LPO] + p[KAC_LPO] * change) * lpo,
        )
    error = 0.0
    for i in range(7):
        w[_TRIAL + i] += w[_STAGES + 40 + i]
        error += (w[_STAGES + 40 + i] / (abs(w[i]) + abs(w[_TRIAL + i]) + floor)) ** 2
    return np.sqrt(error) / _TOLERANCE


@kernel
def integrate(
    draws: Array, times: Array, copper: Array, sodium: Array, marks: Indices, watch: Array, out: Array, w: Array
) -> None:
    """`out` takes, by draw and mark, the seven states and the highest `watch` · state so far.

    A draw that cannot be held to the tolerance is left as `out` came.
    """
    for draw in range(len(draws)):
        p, node, step, peak, size, failed = draws[draw], 0, 1e-3, 0.0, 1e-200, False
        for i in range(7):
            w[i] = p[START + i]
            peak += watch[i] * w[i]
        for level in copper:
            size = max(size, p[COPPER] * level / (1 + p[COPPER] * level + p[SODIUM] * sodium[0]))
        # Levels below a millionth of a day's influx need not be followed to full relative accuracy.
        floor = 1e-6 * size * (p[JMAX_CD] + p[JMAX_MAP]) * min(1.0, times[-1]) + 1e-200
        for mark in range(len(marks)):
            while node < marks[mark] and not failed:
                length, done, tries = times[node + 1] - times[node], 0.0, 0
                while done < length and not failed:
                    cu_slope = p[COPPER] * (copper[node + 1] - copper[node]) / length
                    na_slope = p[SODIUM] * (sodium[node + 1] - sodium[node]) / length
                    cu, na = p[COPPER] * copper[node] + cu_slope * done, p[SODIUM] * sodium[node] + na_slope * done
                    last = 1.05 * step >= length - done
                    taken = length - done if last else step
                    error = _try_step(p, w, taken, cu, cu_slope, na, na_slope, floor)
                    if error <= 1:
                        watched = 0.0
                        for i in range(7):
                            w[i] = w[_TRIAL + i]
                            watched += watch[i] * w[i]
                        done, peak = length if last else done + taken, max(peak, watched)
                    if not (last and error <= 1 and taken < step):
                        step = taken * (
                            min(6.0, max(0.2, 0.9 / np.sqrt(np.sqrt(error + 1e-10)))) if error < 1e100 else 0.2
                        )
                    tries += 1
                    failed = tries > _MOST_STEPS
                node += 1
            if not failed:
                for i in range(7):
                    out[draw, mark, i] = w[i]
                out[draw, mark, 7] = peak
