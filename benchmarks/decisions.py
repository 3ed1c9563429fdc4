"""The SSD's bootstrap against a loop over SciPy's fits, and time and memory for many sites."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy import optimize, special, stats
from timing import sites, timed, watched

import eqc

SAMPLES, SOME, SPECIES = 10_000, 300, 28
LAWS = {
    "gamma": stats.gamma,
    "loggumbel": stats.invweibull,
    "loglogistic": stats.fisk,
    "lognormal": stats.lognorm,
    "weibull": stats.weibull_min,
}


def mixture(values: np.ndarray) -> np.ndarray:
    y = np.sort(np.log(values))

    def cost(p: np.ndarray) -> float:
        parts = [np.log(w) + stats.norm.logpdf(y, m, np.exp(s)) for w, m, s in ((p[4], *p[:2]), (1 - p[4], *p[2:4]))]
        return -special.logsumexp(parts, axis=0).sum()

    start = [*(value for half in np.array_split(y, 2) for value in (half.mean(), np.log(half.std()))), 0.5]
    return optimize.minimize(cost, start, bounds=[(None, None)] * 4 + [(3 / len(y), 1 - 3 / len(y))]).x


def loop(values: np.ndarray, weights: dict[str, float]) -> None:
    """The same weighted samples: each is refitted by its own distribution only."""
    rng = np.random.default_rng(1)
    for name, weight in weights.items():
        p = LAWS[name].fit(values, floc=0) if name in LAWS else mixture(values)
        for _ in range(round(weight * SOME)):
            if name in LAWS:
                LAWS[name].ppf(0.05, *LAWS[name].fit(LAWS[name].rvs(*p, size=SPECIES, random_state=rng), floc=0))
            else:
                part = 2 * (rng.random(SPECIES) > p[4])
                mixture(rng.lognormal(p[part], np.exp(p[part + 1])))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        folder, values = Path(name), np.random.default_rng(2).gamma(1, 24, SPECIES)
        (folder / "ssd.csv").write_text("species,conc\n" + "".join(f"s{i},{value}\n" for i, value in enumerate(values)))
        own, fit = timed(lambda: eqc.fit_ssd(folder / "ssd.csv", samples=SAMPLES))
        weights = fit.tables["distributions"].set_index("distribution").weight.to_dict()
        other = timed(lambda: loop(values, weights), 1)[0] * SAMPLES / SOME
        print(
            f"SSD, {SAMPLES:,} samples: {own:.2f} s; SciPy {other:.0f} s (scaled from {SOME}); {other / own:.0f} times"
        )
        for count in (250, 500, 1000):
            print(f"{count} sites:", watched("run", sites(folder, count), "--tables-only", "--out", folder / "out"))
