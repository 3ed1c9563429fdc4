"""Rank statistics. Ranking is most of a large run's time."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from eqc.arrays import Array

Ranks = NDArray[np.int32]
"""Twice the mid-rank, centred on 0: whole numbers even with ties."""
_CHUNK = 8192


def ranks(values: Array) -> Ranks:
    """Sorting integers is several times as fast as `argsort`, so each value's position replaces its lowest bits.

    The few values that agree in all the other bits, ties among them, are then ranked properly.
    """
    count, bits = len(values), max(len(values) - 1, 1).bit_length()
    keys = (values + 0.0).view(np.int64)
    if keys.min() < 0:
        keys ^= (keys >> 63) & np.int64(2**63 - 1)
    keys &= -(1 << bits)
    keys |= np.arange(count, dtype=np.int32)
    keys.sort()
    order = keys.astype(np.int32)
    order &= (1 << bits) - 1
    keys >>= bits
    alike = keys[1:] == keys[:-1]
    del keys
    result = np.empty(count, np.int32)
    result[order] = np.arange(1 - count, count, 2, dtype=np.int32)
    places = np.flatnonzero(np.r_[alike, False] | np.r_[False, alike])
    _, which, sizes = np.unique(values[order[places]], return_inverse=True, return_counts=True)
    result[order[places]] = (2 * places[np.cumsum(sizes) - sizes] + sizes - count)[which]
    return result


def spearman(columns: Sequence[Ranks]) -> Array:
    """The matrix of rank correlations; NaN for a constant column."""
    products = np.zeros((len(columns), len(columns)))
    # Within a chunk the sums of whole numbers are exact, so the number of threads cannot change them.
    for start in range(0, len(columns[0]), _CHUNK):
        chunk = np.array([column[start : start + _CHUNK] for column in columns], dtype=float)
        products += chunk @ chunk.T
    lengths = np.sqrt(np.diag(products))
    with np.errstate(invalid="ignore"):
        return np.clip(products / np.outer(lengths, lengths), -1, 1)


def partial(among: Array, with_output: Array) -> Array:
    """Partial rank correlations, from the inputs' correlations `among` themselves and `with_output`.

    NaN for an input whose ranks follow from the others', which leaves nothing of it to correlate.
    """
    values, vectors = np.linalg.eigh(among)
    solid = values > 1e-9
    inverse = (vectors[:, solid] / values[solid]) @ vectors[:, solid].T
    slopes = inverse @ with_output
    unexplained = max(1 - float(with_output @ slopes), 1e-12)
    result = slopes / np.sqrt(slopes**2 + unexplained * np.diag(inverse))
    return np.where((np.abs(vectors[:, ~solid]) > 1e-6).any(axis=1), np.nan, result)
