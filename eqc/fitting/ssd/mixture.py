"""Weighted sums of distributions: the two-lognormal mixture, and the average of several fitted families."""

from collections.abc import Callable

import numpy as np
from scipy import special

from eqc.arrays import Array, Indices
from eqc.fitting.families import LOGNORMAL, Family

_MOST_PASSES = 2000


def invert(cdf: Callable[[Array], Array], share: Array, guesses: Array) -> Array:
    """A mixture's quantile, by bisection. It lies between those of its parts, which are `guesses`."""
    low, high = guesses.min(axis=0), guesses.max(axis=0)
    for _ in range(55):
        middle = (low + high) / 2
        below = cdf(middle) < share
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


class TwoLognormals(Family):
    """Parameters: each lognormal's two, then the first one's share."""

    name = "lognormal-mixture"
    size = 5

    @staticmethod
    def _parts(function: Callable[[Array], Array], p: Array) -> Array:
        return np.array([np.log(p[:, 4:]) + function(p[:, :2]), np.log1p(-p[:, 4:]) + function(p[:, 2:4])])

    def log_density(self, p: Array, y: Array) -> Array:
        return np.logaddexp.reduce(self._parts(lambda part: LOGNORMAL.log_density(part, y), p))

    def log_tail(self, p: Array, y: Array, upper: bool) -> Array:
        return np.logaddexp.reduce(self._parts(lambda part: LOGNORMAL.log_tail(part, y, upper), p))

    def quantile(self, p: Array, share: Array) -> Array:
        guesses = np.array([LOGNORMAL.quantile(part, share) for part in (p[:, :2], p[:, 2:4])])
        return invert(lambda y: self.cdf(p, y), share, guesses)

    def sample(self, p: Array, count: int, rng: np.random.Generator) -> Array:
        first = rng.random((len(p), count)) < p[:, 4:]
        return np.where(first, LOGNORMAL.sample(p[:, :2], count, rng), LOGNORMAL.sample(p[:, 2:4], count, rng))

    def fit(self, y: Array, side: Indices) -> Array:
        """Expectation-maximisation from the lower and upper halves of the data, where ssdtools starts too.

        The likelihood has no global maximum, since one part can close in on a single value. That counts as a failure.
        """
        count, side = y.shape[1], np.broadcast_to(side, y.shape)
        least, spread = min(max(3 / count, 0.1), 0.5), y.std(axis=1)
        halves = np.array_split(np.sort(y, axis=1), [count // 2], axis=1)
        mean = np.array([half.mean(axis=1) for half in halves])
        sd = np.maximum([half.std(axis=1, ddof=1) for half in halves], 0.05 * spread)
        share, rows = np.full(len(y), 0.5), np.flatnonzero(spread > 0)
        for _ in range(_MOST_PASSES):
            if not len(rows):
                break
            weight, first, second = _expected(
                y[rows], side[rows], mean[:, rows, None], sd[:, rows, None], share[rows, None]
            )
            total = weight.sum(axis=2) + 1e-300
            shift = (weight * first).sum(axis=2) / total
            stretch = np.sqrt(np.maximum((weight * second).sum(axis=2) / total - shift**2, 1e-12))
            mean[:, rows] += shift * sd[:, rows]
            sd[:, rows] *= stretch
            share[rows] = np.clip(total[0] / count, least, 1 - least)
            moving = np.maximum(np.abs(shift), np.abs(stretch - 1)).max(axis=0) > (1e-8 if len(y) == 1 else 1e-5)
            rows = rows[moving & (sd[:, rows].min(axis=0) > 1e-3 * spread[rows])]
        sound = sd.min(axis=0) > 1e-3 * spread
        logs = np.log(np.where(sound, sd, np.nan))
        return np.c_[mean[0], logs[0], mean[1], logs[1], share]


def _expected(y: Array, side: Indices, mean: Array, sd: Array, share: Array) -> tuple[Array, Array, Array]:
    """For each part and value: the chance that it belongs there, and its score's expected first and second powers."""
    score = (y - mean) / sd
    density = -score * score / 2
    chance, first, second = density - np.log(sd), score, score * score
    if side.any():
        tail = special.log_ndtr(-side * score)
        pull = side * np.exp(density - np.log(2 * np.pi) / 2 - tail)
        chance, first, second = (
            np.where(side == 0, *pair) for pair in ((chance, tail), (first, pull), (second, 1 + score * pull))
        )
    weight = special.expit(chance[0] - chance[1] + special.logit(share))
    return np.array([weight, 1 - weight]), first, second


MIXTURE = TwoLognormals()
