"""An input that changes through time, as a model sees it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eqc import limits
from eqc.arrays import Array


@dataclass(frozen=True, eq=False)
class Record:
    """Readings joined by straight lines. Two at one time are a jump.

    Times are days from the start of exposure, and may begin before it. With a `period` the record repeats for ever;
    without one it holds its last value.
    """

    times: Array
    values: Array
    period: float | None = None

    @property
    def end(self) -> float:
        """The last reading's time, or one whole period."""
        return self.period or max(float(self.times[-1]), 0.0)

    def around(self, start: float, end: float) -> tuple[Array, Array]:
        """The readings, repeated if they do, from the last one before `start` to the first one after `end`."""
        times, values = self.times, self.values
        if self.period:
            first, last = (int((time - times[0]) // self.period) for time in (start, end))
            steps = (last - first + 1) * len(times)
            limits.within(steps, limits.TIME_STEPS, "time steps", "Ask for fewer days, or thin the record.")
            laps = np.arange(first - 1, last + 2)
            times, values = (times + laps[:, None] * self.period).ravel(), np.tile(values, len(laps))
        near = slice(max(np.searchsorted(times, start) - 1, 0), np.searchsorted(times, end, side="right") + 1)
        return times[near], values[near]

    def between(self, start: float, end: float) -> tuple[Array, Array]:
        """The corners of the line from `start` to `end`, both included."""
        times, values = self.around(start, end)
        inside = (times > start) & (times < end)
        opening, closing = read(times, values, np.array([start]), True), read(times, values, np.array([end]), False)
        return np.r_[start, times[inside], end], np.r_[opening, values[inside], closing]

    @cached_property
    def flat(self) -> bool:
        return bool((self.values == self.values[0]).all())

    @cached_property
    def mean(self) -> float:
        """Weighted by time, over the exposure or one period."""
        if self.end == 0:
            return float(self.values[-1])
        times, values = self.between(0, self.end)
        return float(np.trapezoid(values, times) / self.end)

    def share_above(self, levels: Array) -> Array:
        """The share of the time spent above each level."""
        times, values = self.between(0, self.end or 1)
        low, high, weight = np.minimum(values[:-1], values[1:]), np.maximum(values[:-1], values[1:]), np.diff(times)
        flat = high - low <= 1e-9 * high
        density = np.where(flat, 0, weight / np.where(flat, 1, high - low))
        # Time at or below a level grows linearly between corners, and jumps at the level of a flat stretch.
        corners, where = np.unique(np.r_[low, high], return_inverse=True)
        slope = np.cumsum(np.bincount(where, np.r_[density, -density]))
        jumps = np.bincount(where[: len(low)], weight * flat, len(corners))
        below = np.cumsum(jumps + np.r_[0, slope[:-1] * np.diff(corners)])
        index = np.searchsorted(corners, levels, side="right") - 1
        reached = below[index] + slope[index] * (np.minimum(levels, corners[-1]) - corners[index])
        return np.where(index < 0, 1, np.where(levels >= corners[-1], 0, np.clip(1 - reached / weight.sum(), 0, 1)))


def read(times: Array, values: Array, at: Array, after: bool) -> Array:
    """A line's value just `after` each time, or just before it: the two differ at a jump."""
    right = np.searchsorted(times, at, side="right" if after else "left")
    left, right = np.maximum(right - 1, 0), np.minimum(right, len(times) - 1)
    span = times[right] - times[left]
    share = np.divide(at - times[left], span, out=np.zeros(len(at)), where=span > 0)
    return values[left] + share * (values[right] - values[left])


@dataclass(frozen=True, eq=False)
class Series:
    """A record, times a factor for each draw."""

    record: Record
    scale: Array

    def __getitem__(self, draws: object) -> "Series":
        return Series(self.record, self.scale[draws])  # type: ignore[call-overload]

    @property
    def mean(self) -> Array:
        return self.scale * self.record.mean


def parts(value: Array | Series) -> tuple[Record | None, Array]:
    """The record, if there is one, and the level that multiplies it."""
    return (value.record, value.scale) if isinstance(value, Series) else (None, value)


def simplest(value: Array | Series) -> Array | Series:
    """A series that never changes as the constant that it is, so that closed forms can serve."""
    return value.scale * value.record.values[0] if isinstance(value, Series) and value.record.flat else value


def mean(value: Array | Series) -> Array:
    """A constant input itself, or a series' time-weighted mean."""
    return value.mean if isinstance(value, Series) else value
