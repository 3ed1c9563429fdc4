"""One abalone site at 2^20 draws, against plain NumPy with SciPy's spearmanr and against OpenTURNS."""

import subprocess
import sys
import tempfile

import numpy as np
from timing import fresh, timed

import eqc

DRAWS = 2**20
STUDY = {"model": "residue", "registry": "abalone-zinc", "scenarios": {"Kouhu": {}}}
LOGNORMALS = {"bcf": (927.77, 1.2), "bcf_food": (420.9, 1.4), "bmf": (2.36, 2.04), "water": (55, 1.7)}
LOGNORMALS |= {"k2": (0.39, 4.746), "k2_food": (0.602, 1.53), "acr": (13.57, 1.14)}
PERCENTILES = [2.5, 5, 25, 50, 75, 95, 97.5]


def ours(draws: int = DRAWS) -> float:
    return eqc.run(STUDY, draws=draws).percentiles.value[3]


def plain() -> float:
    """Two outputs and their rank correlations. eqc does eight, with errors, PRCC and Sobol' indices too."""
    from scipy import stats

    rng = np.random.default_rng(1)
    x = {name: rng.lognormal(np.log(gm), np.log(gsd), DRAWS) for name, (gm, gsd) in LOGNORMALS.items()}
    x["lc50"] = rng.normal(1200, 158, DRAWS)
    iec5 = x["bcf"] * x["lc50"] * (5 / 95) ** (1 / 3.7)
    outputs = [
        iec5 / (x["bcf"] / (1 + x["k2_food"] / x["k2"]) + x["bmf"] * x["bcf_food"]),
        iec5 / (x["bcf"] * x["acr"]),
    ]
    stats.spearmanr(np.column_stack([*x.values(), *outputs]))
    return np.percentile(outputs, PERCENTILES, axis=1)[3, 0]


def open_turns() -> float:
    import openturns as ot

    marginals = [ot.LogNormal(np.log(gm), np.log(gsd)) for gm, gsd in LOGNORMALS.values()]
    inputs = ot.JointDistribution([*marginals, ot.Normal(1200, 158)]).getSample(DRAWS)
    iec5 = "bcf * lc50 * (5 / 95)^(1 / 3.7)"
    formulas = [f"{iec5} / (bcf / (1 + k2_food / k2) + bmf * bcf_food)", f"{iec5} / (bcf * acr)"]
    outputs = ot.SymbolicFunction([*LOGNORMALS, "lc50"], formulas)(inputs)
    inputs.stack(outputs)
    inputs.computeSpearmanCorrelation()
    return outputs.computeQuantilePerComponent([p / 100 for p in PERCENTILES])[3, 0]


def seconds(draws: int) -> str:
    ours(100)
    return f"{timed(lambda: ours(draws), 1)[0]:.2f} s"


def command(*flags: str) -> float:
    with tempfile.TemporaryDirectory() as out:
        arguments = [sys.executable, "-m", "eqc", "run", "abalone-zinc", "--out", out, *flags]
        return timed(lambda: subprocess.run(arguments, check=True, capture_output=True))[0]


if __name__ == "__main__":
    own, median = timed(ours)
    print(f"eqc: {own:.2f} s, median {median:.1f}")
    for name, baseline in (("NumPy and spearmanr", plain), ("OpenTURNS", open_turns)):
        other, median = timed(baseline)
        print(f"{name}: {other:.2f} s, median {median:.1f}; eqc is {other / own:.1f} times as fast")
    for draws in (DRAWS, 10**7):
        print(f"{draws:,} draws in a new process:", fresh(__file__, f"seconds({draws})"))
    print(f"eqc run abalone-zinc: {command():.1f} s; with --tables-only: {command('--tables-only'):.1f} s")
