"""Rank correlations between inputs, through a Gaussian copula."""

from collections.abc import Mapping

import numpy as np
from scipy import special
from scipy.sparse.csgraph import connected_components

from eqc.arrays import Array
from eqc.errors import EqcError

Correlations = Mapping[tuple[str, str], float]
_ROUNDING = 1e-10


def blocks(correlations: Correlations) -> list[tuple[tuple[str, ...], Array]]:
    """Each set of inputs that correlations link, with the matrix that turns independent normal scores into theirs."""
    names = sorted({name for pair, rank in correlations.items() if rank for name in pair})
    ranks = np.eye(len(names))
    for (first, second), rank in correlations.items():
        if rank:
            ranks[names.index(first), names.index(second)] = ranks[names.index(second), names.index(first)] = rank
    count, labels = connected_components(ranks != 0) if names else (0, np.empty(0))
    members = [np.flatnonzero(labels == label) for label in range(count)]
    groups = [tuple(names[index] for index in indices) for indices in members]
    return [(group, _root(group, ranks[np.ix_(rows, rows)])) for group, rows in zip(groups, members, strict=True)]


def mix(root: Array, scores: Array) -> Array:
    """`root @ scores`, summed term by term: a matrix product's rounding may depend on the number of threads."""
    return np.array([sum(weight * score for weight, score in zip(row, scores, strict=True)) for row in root])


def correlate(points: Array, root: Array) -> Array:
    # Above a score of 8.2 the probability rounds to 1.
    return np.minimum(special.ndtr(mix(root, special.ndtri(points))), 1 - 2**-53)


def square_root(covariance: Array) -> Array:
    """The symmetric one, which exists for a singular matrix too."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(np.where(values > _ROUNDING * values[-1], values, 0))) @ vectors.T


def _pearson(ranks: Array) -> Array:
    return 2 * np.sin(np.pi * ranks / 6)


def _root(names: tuple[str, ...], ranks: Array) -> Array:
    if np.linalg.eigvalsh(_pearson(ranks))[0] < -_ROUNDING:
        closest = _nearest_ranks(ranks)
        pairs = zip(*np.triu_indices(len(names), 1), strict=True)
        lines = [f"  {names[i]}, {names[j]}: {closest[i, j]:.3f} (given {ranks[i, j]:g})" for i, j in pairs]
        raise EqcError(
            "these rank correlations cannot hold together (a pair that is not listed counts as 0). "
            "The nearest ones that can:\n" + "\n".join(lines)
        )
    return square_root(_pearson(ranks))


def _nearest_ranks(ranks: Array) -> Array:
    """Alternating projections (Higham 2002), to three decimals that are still valid once rounded."""
    matrix, correction = _pearson(ranks), np.zeros_like(ranks)
    for _ in range(500):
        shifted = matrix - correction
        values, vectors = np.linalg.eigh(shifted)
        matrix = (vectors * np.maximum(values, 0)) @ vectors.T
        correction = matrix - shifted
        np.fill_diagonal(matrix, 1)
    closest = 6 / np.pi * np.arcsin(matrix / 2)
    while np.linalg.eigvalsh(_pearson(closest.round(3)))[0] < 0:
        closest *= 0.9995
        np.fill_diagonal(closest, 1)
    return closest.round(3)
