"""Proposals from a mixture of normals that is fitted to the chain so far.

emcee's own moves creep along a bent ridge and seldom cross between modes. These jump anywhere that the chain has been.
"""

import numpy as np
from scipy import special

from eqc.arrays import Array

_WIDE = 9.0
"""One more component has this many times the chain's whole variance, so that no tail is out of reach."""


class Jumps:
    def __init__(self, points: Array, rng: np.random.Generator) -> None:
        points, size = points[rng.integers(len(points), size=6000)], points.shape[1]
        count, whole = 12 if size < 8 else 6, np.atleast_2d(np.cov(points.T)) + 1e-14 * np.eye(size)
        self._set(np.full(count, 1 / count), points[:count], np.tile(whole / 2, (count, 1, 1)))
        for _ in range(15):
            shares = special.softmax(self._terms(points), axis=0) + 1e-12
            totals = shares.sum(axis=1)
            means = shares @ points / totals[:, None]
            apart = points - means[:, None]
            covariances = ((apart * shares[:, :, None]).transpose(0, 2, 1) @ apart + 0.1 * whole) / totals[
                :, None, None
            ]
            self._set(totals / totals.sum(), means, covariances)
        self._set(
            np.r_[0.95 * self._weights, 0.05],
            np.r_[means, [points.mean(axis=0)]],
            np.r_[1.2 * covariances, [_WIDE * whole]],
        )

    def _set(self, weights: Array, means: Array, covariances: Array) -> None:
        self._weights, self._means, self._roots = weights, means, np.linalg.cholesky(covariances)
        self._whiten = np.linalg.inv(self._roots).transpose(0, 2, 1)
        self._heights = np.log(weights) - np.log(np.diagonal(self._roots, axis1=1, axis2=2)).sum(axis=1)

    def _terms(self, points: Array) -> Array:
        scores = (points - self._means[:, None]) @ self._whiten
        return self._heights[:, None] - np.einsum("cpi,cpi->cp", scores, scores) / 2

    def __call__(self, points: Array, random: np.random.RandomState) -> tuple[Array, Array]:
        """New points, and the logarithms of the Metropolis-Hastings correction."""
        chosen = random.choice(len(self._weights), len(points), p=self._weights)
        new = self._means[chosen] + np.einsum("pij,pj->pi", self._roots[chosen], random.standard_normal(points.shape))
        before, after = np.split(np.logaddexp.reduce(self._terms(np.r_[points, new]), axis=0), 2)
        return new, before - after
