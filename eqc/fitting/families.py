"""Maximum likelihood for distributions, with censored values, for many samples at once.

Samples are rows. Positive families work on the logarithms throughout, so that no spread of values can overflow.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy import special

from eqc.arrays import Array, Indices

_HALF_LOG_TAU = 0.5 * np.log(2 * np.pi)
_STENCIL = np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]])
_STEP = 1e-4


class Family(ABC):
    """`p` has a row of parameters for each sample, and `y` a row of values: logarithms, unless the family is normal."""

    name: str
    size = 2
    logs = True

    @abstractmethod
    def log_density(self, p: Array, y: Array) -> Array: ...

    @abstractmethod
    def log_tail(self, p: Array, y: Array, upper: bool) -> Array: ...

    @abstractmethod
    def quantile(self, p: Array, share: Array) -> Array: ...

    @abstractmethod
    def fit(self, y: Array, side: Indices) -> Array:
        """The best parameters for each row; NaN where there are none."""

    def cdf(self, p: Array, y: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.exp(self.log_tail(p, y, upper=False))

    def sample(self, p: Array, count: int, rng: np.random.Generator) -> Array:
        return self.quantile(p, rng.uniform(1e-15, 1, (len(p), count)))

    def log_likelihood(self, p: Array, y: Array, side: Indices) -> Array:
        """Of the values themselves, not of their logarithms."""
        with np.errstate(all="ignore"):
            terms = self.log_density(p, y) - y * self.logs
            for direction in (-1, 1):
                if (side == direction).any():
                    terms = np.where(side == direction, self.log_tail(p, y, direction > 0), terms)
        return np.nan_to_num(terms.sum(axis=1), nan=-np.inf, neginf=-np.inf)

    def aicc(self, log_likelihood: float, count: int) -> float:
        spare = count - self.size - 1
        return 2 * self.size * (1 + (self.size + 1) / spare) - 2 * log_likelihood if spare > 0 else np.nan

    def curvature(self, p: Array, y: Array, side: Indices, unit: Array) -> tuple[Array, Array, Array]:
        """The log-likelihood, its gradient and its Hessian, by differences in steps of `unit`."""
        f, right, left, up, down, both, neither = (
            self.log_likelihood(p + _STEP * step * unit, y, side) for step in _STENCIL
        )
        with np.errstate(invalid="ignore"):
            a, c = right - 2 * f + left, up - 2 * f + down
            b = (both - 2 * f + neither - a - c) / 2
            return f, np.c_[right - left, up - down] / (2 * _STEP), np.c_[a, b, b, c].reshape(-1, 2, 2) / _STEP**2

    def _newton(self, p: Array, y: Array, side: Indices) -> Array:
        """For two parameters: a location, and the logarithm of a spread or shape."""
        found, rows = np.full_like(p, np.nan), np.flatnonzero(np.isfinite(p).all(axis=1))
        side, unit = np.broadcast_to(side, y.shape), np.c_[y.std(axis=1), np.ones(len(y))]
        for _ in range(80):
            if not len(rows):
                break
            f, gradient, hessian = self.curvature(p[rows], y[rows], side[rows], unit[rows])
            sound = np.isfinite(hessian).all(axis=(1, 2))
            rows, f, gradient = rows[sound], f[sound], gradient[sound]
            values, vectors = np.linalg.eigh(-hessian[sound])
            step = np.einsum(
                "rij,rj->ri", vectors, np.einsum("rji,rj->ri", vectors, gradient) / np.maximum(np.abs(values), 1e-6)
            )
            size = np.abs(step).max(axis=1)
            step *= unit[rows] / np.maximum(size, 1)[:, None]
            worse = np.flatnonzero(size > 1e-4)
            for _ in range(20):
                at = rows[worse]
                worse = worse[self.log_likelihood(p[at] + step[worse], y[at], side[at]) < f[worse]]
                if not len(worse):
                    break
                step[worse] /= 2
            p[rows] += step
            done = (size < 1e-5) & (values[:, 0] > 1e-4)
            found[rows[done]], rows = p[rows[done]], rows[~done]
        return found


class LocationScale(Family):
    """Parameters: the location, and the logarithm of the scale."""

    def __init__(
        self,
        name: str,
        density: Callable[[Array], Array],
        tail: Callable[[Array, bool], Array],
        inverse: Callable[[Array], Array],
        logs: bool = True,
    ) -> None:
        self.name, self._density, self._tail, self._inverse, self.logs = name, density, tail, inverse, logs

    def log_density(self, p: Array, y: Array) -> Array:
        return self._density((y - p[:, :1]) * np.exp(-p[:, 1:])) - p[:, 1:]

    def log_tail(self, p: Array, y: Array, upper: bool) -> Array:
        return self._tail((y - p[:, :1]) * np.exp(-p[:, 1:]), upper)

    def quantile(self, p: Array, share: Array) -> Array:
        return p[:, :1] + np.exp(p[:, 1:]) * self._inverse(share)

    def fit(self, y: Array, side: Indices) -> Array:
        standard = self._inverse((np.arange(50) + 0.5) / 50)
        scale = np.where(np.ptp(y, axis=1) > 0, y.std(axis=1), np.nan) / standard.std()
        return self._newton(np.c_[y.mean(axis=1) - scale * standard.mean(), np.log(scale)], y, side)


class Gamma(Family):
    """Parameters: the logarithms of the mean and of the shape."""

    name = "gamma"

    def log_density(self, p: Array, y: Array) -> Array:
        shape, z = np.exp(p[:, 1:]), y - p[:, :1]
        # For a large shape the two terms all but cancel, and Stirling's series keeps the difference.
        constant = np.where(
            shape < 1e3,
            shape * (p[:, 1:] - 1) - special.gammaln(shape),
            p[:, 1:] / 2 - _HALF_LOG_TAU - 1 / (12 * shape),
        )
        return constant + shape * (z - np.expm1(z))

    def log_tail(self, p: Array, y: Array, upper: bool) -> Array:
        return np.log(
            (special.gammaincc if upper else special.gammainc)(np.exp(p[:, 1:]), np.exp(y - p[:, :1] + p[:, 1:]))
        )

    def quantile(self, p: Array, share: Array) -> Array:
        shape = np.exp(p[:, 1:])
        value = special.gammaincinv(shape, share)
        small = (np.log(share) + special.gammaln(shape + 1)) / shape
        return np.where(value > 1e-100, np.log(np.maximum(value, 1e-100)), small) + p[:, :1] - p[:, 1:]

    def fit(self, y: Array, side: Indices) -> Array:
        mean = special.logsumexp(y, axis=1) - np.log(y.shape[1])
        gap = np.where(np.ptp(y, axis=1) > 0, np.maximum(mean - y.mean(axis=1), 1e-300), np.nan)
        return self._newton(np.c_[mean, np.log((3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap))], y, side)


def _gauss(z: Array) -> Array:
    return -z * z / 2 - _HALF_LOG_TAU


def _gauss_tail(z: Array, upper: bool) -> Array:
    return special.log_ndtr(-z if upper else z)


def _smallest_tail(z: Array, upper: bool) -> Array:
    return -np.exp(z) if upper else np.log(-np.expm1(-np.exp(z)))


NORMAL = LocationScale("normal", _gauss, _gauss_tail, special.ndtri, logs=False)
LOGNORMAL = LocationScale("lognormal", _gauss, _gauss_tail, special.ndtri)
LOGLOGISTIC = LocationScale(
    "loglogistic",
    lambda z: z + 2 * special.log_expit(-z),
    lambda z, upper: special.log_expit(-z if upper else z),
    special.logit,
)
WEIBULL = LocationScale("weibull", lambda z: z - np.exp(z), _smallest_tail, lambda share: np.log(-np.log1p(-share)))
LOGGUMBEL = LocationScale(
    "loggumbel",
    lambda z: -z - np.exp(-z),
    lambda z, upper: _smallest_tail(-z, not upper),
    lambda share: -np.log(-np.log(share)),
)
GAMMA = Gamma()
