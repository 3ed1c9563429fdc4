"""Solves one rising equation a draw, for all draws at once."""

from collections.abc import Callable

import numpy as np

from eqc.arrays import Array, Indices

Residual = Callable[[Array, Indices], tuple[Array, Array]]
"""Given x for some draws: the result over its target, less 1, and roughly its slope."""
_MOST_PASSES = 200


def solve(residual: Residual, guess: Array, tolerance: float, ceiling: Array | float = np.inf) -> Array:
    """The x above 0 at which `residual` is 0: `inf` if there is none below `ceiling`, NaN if it was not found.

    Newton's method, with the slope corrected by the last secant, inside a bracket that it bisects when a step leaves
    it. A draw stops once its step is within `tolerance` of x, and of x's distance from the ceiling.
    """
    answer = np.where(np.isinf(guess) & np.isinf(ceiling), np.inf, np.nan)
    draws = np.flatnonzero(np.isnan(answer))
    ceiling = np.broadcast_to(ceiling, guess.shape)[draws]
    top = np.minimum(ceiling * (1 - 1e-12), guess[draws] * 1e30)
    x, low, high = np.minimum(guess[draws], top), np.zeros(len(draws)), np.full(len(draws), np.inf)
    last = np.full((3, len(draws)), np.nan)
    for step in range(_MOST_PASSES):
        if not len(draws):
            break
        value, slope = residual(x, draws)
        low, high = np.where(value < 0, x, low), np.where(value < 0, high, x)
        with np.errstate(all="ignore"):
            correction = (value - last[1]) / (x - last[0]) / ((slope + last[2]) / 2)
            trusted = (last[2] > 0) & (np.abs(x - last[0]) < 0.2 * np.minimum(x, ceiling - x)) & (correction > 0)
            newton = x - value / (slope * np.where(trusted, correction, 1))
            widen = 2.0 ** (2 ** min(step, 5))
            halved = np.where(np.isinf(high), x * widen, np.where(low > 0, _between(low, high, ceiling), x / widen))
        scale = np.minimum(x, ceiling - x)
        close = (np.abs(newton - x) <= np.maximum(tolerance * scale, 4e-16 * x)) & (np.abs(value) < 0.01)
        inside = (newton > low) & (newton < high) & (step < 12 or step % 2 == 0)
        never, pinned = (x >= top) & (value < 0), high - low <= np.maximum(1e-3 * tolerance * scale, 1e-15 * x)
        answer[draws] = np.where(never, np.inf, np.where(close, np.minimum(newton, top), np.where(pinned, x, np.nan)))
        going = np.isnan(answer[draws]) & ~np.isnan(value)
        last = np.array([x, value, slope])[:, going]
        x = np.minimum(np.where(inside, newton, halved), top)[going]
        draws, low, high, top, ceiling = draws[going], low[going], high[going], top[going], ceiling[going]
    return answer


def _between(low: Array, high: Array, ceiling: Array) -> Array:
    """The middle on a scale that is logarithmic near 0 and near the ceiling."""
    odds = np.sqrt(low / (1 - low / ceiling)) * np.sqrt(high / (1 - high / ceiling))
    return odds / (1 + odds / ceiling)
