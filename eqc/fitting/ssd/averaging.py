"""The fitted families, their AICc-weighted average, and its bootstrap."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from eqc.arrays import Array, Indices
from eqc.fitting import families
from eqc.fitting.families import Family
from eqc.fitting.ssd.mixture import MIXTURE, invert
from eqc.fitting.ssd.species import Species
from eqc.sampling.uniforms import generator
from eqc.threads import spread

FAMILIES = {
    family.name: family
    for family in (
        families.GAMMA,
        families.LOGGUMBEL,
        families.LOGLOGISTIC,
        families.LOGNORMAL,
        MIXTURE,
        families.WEIBULL,
    )
}
_VALUES_A_TASK = 30_000


@dataclass
class Fitted:
    family: Family
    p: Array
    loglik: float
    aicc: float
    weight: float = 0.0


def fit_all(chosen: list[Family], y: Array, side: Indices, notes: list[str]) -> list[Fitted]:
    fits, count = [], y.shape[1]
    for family in chosen:
        if count <= family.size + 1:
            notes.append(f"the {family.name} is left out: its AICc needs more than {family.size + 1} species.")
        elif np.isnan(p := family.fit(y, side)).any():
            notes.append(f"the {family.name} could not be fitted, and is left out.")
        else:
            loglik = float(family.log_likelihood(p, y, side)[0])
            fits.append(Fitted(family, p, loglik, family.aicc(loglik, count)))
    for item, weight in zip(fits, special.softmax([-item.aicc / 2 for item in fits]) if fits else (), strict=True):
        item.weight = float(weight)
    return fits


def cdf(fits: list[Fitted], y: Array) -> Array:
    return np.sum([item.weight * item.family.cdf(item.p, y[None])[0] for item in fits], axis=0)


def quantile(fits: list[Fitted], share: Array) -> Array:
    """Of the averaged CDF, so that exactly that share of species is affected there."""
    return invert(lambda y: cdf(fits, y), share, np.array([item.family.quantile(item.p, share)[0] for item in fits]))


def bootstrap(fits: list[Fitted], species: Species, samples: int, seed: int) -> list[tuple[Family, Array]]:
    """Refitted parameters, in blocks by family; NaN where a refit failed.

    Each family gives samples in proportion to its weight: ssdtools' weighted samples. Where species' values are
    uncertain, each sample first draws them and fits the family to those.
    """
    y, side = species.logs()
    count, edges = y.shape[1], np.round(np.cumsum([0, *(item.weight for item in fits)]) * samples).astype(int)
    size = max(_VALUES_A_TASK // count, 1)
    tasks = [
        (item, first, min(size, end - first))
        for item, start, end in zip(fits, edges, edges[1:], strict=False)
        for first in range(start, end, size)
    ]

    def refit(task: tuple[Fitted, int, int]) -> tuple[Family, Array]:
        (item, first, many), values, sides = task, y, side
        rng, p = generator(seed, "bootstrap", int(first)), np.repeat(item.p, many, axis=0)
        with np.errstate(all="ignore"):
            if species.uncertain:
                values, sides = species.logs(rng.uniform(1e-12, 1, (sum(map(len, species.rows)), many)))
            if side.any():
                # A fitted family cannot say where new species' values would be censored, so the species are resampled.
                picks = rng.integers(count, size=(many, count))
                values = np.take_along_axis(np.broadcast_to(values, picks.shape), picks, 1)
                sides = np.take_along_axis(np.broadcast_to(sides, picks.shape), picks, 1)
                return item.family, item.family.fit(values, sides)
            p = item.family.fit(values, sides) if species.uncertain else p
            return item.family, item.family.fit(item.family.sample(p, count, rng), side)

    return spread(refit, tasks)
