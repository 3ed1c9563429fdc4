"""Minimises a negative log-likelihood inside the unit cube, from many starts at once.

A vectorised model costs nearly the same for one parameter set as for hundreds, so every start, and every point of
every profile, advances in the same call.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from eqc.arrays import Array, Flags, Indices
from eqc.sampling.uniforms import uniforms

_DIFFERENCE = 1e-6
_DAMPINGS = np.array([0.01, 0.3, 10, 1000])
Pull = Callable[[Array, Indices], Array]
"""One more residual, given points and which start each belongs to."""


@dataclass(frozen=True)
class Objective:
    """A negative log-likelihood, as residuals: points × residuals from points × parameters."""

    residuals: Callable[[Array], Array]
    dimensions: int
    scaled: Sequence[slice] = ()
    """Blocks of residuals with an error scale each, which is set to its best value. The rest are deviances."""
    offset: float = 0.0

    def weights(self, residuals: Array) -> Array:
        weights = np.ones_like(residuals)
        for block in self.scaled:
            weights[..., block] = np.mean(residuals[..., block] ** 2, axis=-1, keepdims=True).clip(1e-200) ** -0.5
        return weights

    def cost(self, residuals: Array) -> Array:
        with np.errstate(all="ignore"):
            weights = self.weights(residuals)
            total = np.sum((residuals * weights) ** 2 / 2 - np.log(weights), axis=-1) + self.offset
        return np.where(np.isnan(total), np.inf, total)

    def __call__(self, points: Array) -> Array:
        return self.cost(self.residuals(points))

    def cutoff(self, count: int) -> float:
        """The rise in cost that ends a 95% interval. With estimated error scales it follows Student's t."""
        if sum(block.stop - block.start for block in self.scaled) < count:
            return float(special.ndtri(0.975) ** 2 / 2)
        spare = max(count - self.dimensions - len(self.scaled) + 1, 1)
        return float(count / 2 * np.log1p(special.stdtrit(spare, 0.975) ** 2 / spare))


def deviances(observed: Array, expected: Array) -> Array:
    """Half their sum of squares is the multinomial's negative log-likelihood, above that of a perfect fit."""
    return np.sign(expected - observed) * np.sqrt(
        2 * np.maximum(special.kl_div(observed, np.maximum(expected, 1e-30)), 0)
    )


def slopes(function: Callable[[Array], Array], points: Array) -> tuple[Array, Array]:
    """A function's values, and its derivatives as points × parameters × values, by steps that stay in the cube."""
    count, size = points.shape
    steps = np.where(points > 0.5, -_DIFFERENCE, _DIFFERENCE)
    around = points[:, None] + np.r_[np.zeros((1, size)), np.eye(size)] * steps[:, None]
    values = function(around.reshape(-1, size)).reshape(count, size + 1, -1)
    with np.errstate(invalid="ignore", over="ignore"):
        change = (values[:, 1:] - values[:, :1]) / steps[:, :, None]
    return values[:, 0], np.where(np.isfinite(change), change, 0)


def information(objective: Objective, point: Array) -> Array:
    """The Gauss-Newton approximation to the Hessian."""
    residuals, jacobian = slopes(objective.residuals, point[None])
    weighted = jacobian[0] * objective.weights(residuals)
    return weighted @ weighted.T


def minimise(
    objective: Objective,
    starts: Array,
    tolerance: float,
    passes: int,
    fixed: Flags | None = None,
    pull: Pull | None = None,
) -> Array:
    """Levenberg-Marquardt, trying several dampings at each pass. Parameters that are `fixed` keep their start."""
    points, size = starts.copy(), objective.dimensions
    damping, stalls, rows = np.full(len(points), 10.0), np.zeros(len(points)), np.arange(len(points))

    def residuals_of(some: Array) -> Array:
        found = objective.residuals(some)
        return np.c_[found, pull(some, np.repeat(rows, len(some) // len(rows)))] if pull else found

    for _ in range(passes):
        x = points[rows]
        residuals, jacobian = slopes(residuals_of, x)
        with np.errstate(all="ignore"):
            weights = objective.weights(residuals)
            jacobian = np.nan_to_num(jacobian * weights[:, None]).clip(-1e30, 1e30)
            gradient = (jacobian @ np.nan_to_num(residuals * weights).clip(-1e30, 1e30)[:, :, None])[:, :, 0]
        moving = ~(
            ((x <= 0) & (gradient > 0)) | ((x >= 1) & (gradient < 0)) | (False if fixed is None else fixed[rows])
        )
        jacobian *= moving[:, :, None]
        values, vectors = np.linalg.eigh(jacobian @ jacobian.transpose(0, 2, 1))
        tried = damping[rows, None] * _DAMPINGS
        steps = (
            ((gradient * moving)[:, None] @ vectors)
            / (np.abs(values)[:, None] + tried[:, :, None])
            @ vectors.transpose(0, 2, 1)
        )
        trials = np.clip(x[:, None] - steps * moving[:, None], 0, 1)
        costs = objective.cost(residuals_of(trials.reshape(-1, size))).reshape(len(rows), -1)
        pick = np.arange(len(rows)), costs.argmin(axis=1)
        with np.errstate(invalid="ignore"):
            gain = np.nan_to_num(objective.cost(residuals) - costs[pick])
        points[rows] = np.where((gain > 0)[:, None], trials[pick], x)
        damping[rows] = np.clip(np.where(gain > 0, tried[pick], damping[rows] * 3e4), 1e-9, 1e14)
        stalls[rows] = np.where(gain > tolerance, 0, stalls[rows] + np.where(gain > 0, 1, 0.7))
        rows = rows[stalls[rows] < 2]
        if not len(rows):
            break
    return points


def search(objective: Objective, seed: int, starts: int = 48) -> Array:
    """Local optima from many starts, best first."""
    cloud = uniforms("sobol", 1024 * min(max(objective.dimensions - 1, 1), 4), objective.dimensions, seed, "starts").T
    costs = np.concatenate([objective(part) for part in np.array_split(cloud, len(cloud) // 1024)])
    order = np.argsort(costs, kind="stable")
    # The very best of the cloud may all lie in one basin, so half the starts come from further down.
    chosen = np.r_[
        order[: starts // 2], order[np.linspace(starts // 2, len(order) // 4, starts - starts // 2).astype(int)]
    ]
    points = minimise(objective, cloud[chosen], 1e-3, 40)
    points = points[np.argsort(objective(points), kind="stable")]
    points[:6] = minimise(objective, points[:6], 1e-9, 300)
    return points[np.argsort(objective(points), kind="stable")]
