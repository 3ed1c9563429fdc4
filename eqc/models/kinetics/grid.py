"""The steps through a record, fine enough that accuracy depends neither on the record's own step nor on the rates.

Everything that depends on time alone is worked out here, once for all draws.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from eqc import limits
from eqc.arrays import Array, Indices
from eqc.models.series import Record, read

MILD = 0.125
"""The most that rate × step may be while a transient lasts."""
_SATURATION_STEP = 0.05
"""The most that ln(resistance + saturation · water) changes in a step, through the water."""
STEP, WATER, SALINITY, CIT_DISTANCE, KK_DISTANCE, BEFORE, AFTER, SHARE = range(8)
"""The columns of a grid. The last three let each draw work out a salinity of its own between two readings."""


def _grading() -> Array:
    """Times after a corner, in units of 1/rate. Steps grow as the transient of even half that rate dies away."""
    times = [MILD]
    while times[-1] < 45:
        times.append(times[-1] + MILD * np.exp(times[-1] / 8))
    return np.array(times)


_GRADING = _grading()


@dataclass(frozen=True, eq=False)
class Timeline:
    """Times between which water and salinity are both straight lines. Two equal times are a jump."""

    times: Array
    water: Array
    salinity: Array
    marks: Indices
    """Which of them results are wanted at."""
    readings: Array
    """For each stretch: the salinity readings before and after it, and how far it starts and ends between them."""


@lru_cache(maxsize=64)
def timeline(water: Record | None, salinity: Record | None, start: float, marks: tuple[float, ...]) -> Timeline:
    """From `start` to the last of `marks`. With no record, water is 1 and salinity 0."""
    end, flat = marks[-1], np.array([start, marks[-1]])
    wet = water.between(start, end) if water else (flat, np.ones(2))
    salty = salinity.around(start, end) if salinity else (flat, np.zeros(2))
    times = np.unique(np.r_[wet[0], marks, salty[0][(salty[0] > start) & (salty[0] < end)]])
    sides = np.array([[read(line[0], line[1], times, after) for after in (False, True)] for line in (wet, salty)])
    sides[:, 0, 0], sides[:, 1, -1] = sides[:, 1, 0], sides[:, 0, -1]
    jumps = np.abs(sides[:, 0] - sides[:, 1]) > 1e-12 * np.abs(sides[:, 1])
    keep = np.c_[np.ones(len(times), bool), jumps.any(axis=0)]
    doubled, after = np.c_[times, times][keep], np.c_[np.zeros(len(times), bool), keep[:, 1]][keep]
    # Each node's place in the salinity record, as a row number and a fraction.
    rows = np.arange(len(salty[0]), dtype=float)
    place = np.where(
        after | (doubled == start), read(salty[0], rows, doubled, True), read(salty[0], rows, doubled, False)
    )
    row = np.where(np.diff(doubled) > 0, np.floor((place[:-1] + place[1:]) / 2), np.ceil(place[1:]) - 1).astype(int)
    row = np.clip(row, 0, len(rows) - 2)
    readings = np.c_[salty[1][row], salty[1][row + 1], place[:-1] - row, place[1:] - row]
    return Timeline(doubled, sides[0].T[keep], sides[1].T[keep], np.searchsorted(doubled, marks), readings)


@dataclass(frozen=True)
class Fineness:
    """What a class of draws needs of its grid."""

    rate: float
    """No draw's rate is higher; 0 if no transient has to be followed."""
    saturation: float
    """Nor is its saturation × water / resistance, at a water of 1; 0 if uptake is linear."""
    salinity: float
    """The most that salinity may change in a step."""


@dataclass(frozen=True)
class Corners:
    """The salinities at which the threshold and the killing rate bend, where all draws share them."""

    cit_at: float
    kk_at: float
    floored: tuple[float, ...] = ()


def build(line: Timeline, fineness: Fineness, corners: Corners | None) -> tuple[Array, Indices]:
    """A row for each node, and the rows of the marks."""
    return (_kept if len(line.times) < 400 else _build)(line, fineness, corners)


def _counted(counts: Array | Indices) -> tuple[Indices, Indices]:
    """For so many new nodes in each stretch: each node's stretch, and its number there from 1."""
    whole = np.maximum(counts, 0).astype(np.int64)
    limits.within(whole.sum(), limits.TIME_STEPS, "time steps", "Thin the record, or check the rates and their units.")
    stretch = np.repeat(np.arange(len(whole)), whole)
    return stretch, np.arange(len(stretch)) - (np.cumsum(whole) - whole)[stretch] + 1


def _build(line: Timeline, fineness: Fineness, corners: Corners | None) -> tuple[Array, Indices]:
    # A node's place is its stretch plus a fraction, so that a jump needs no special care.
    lengths, rows = np.diff(line.times), np.arange(len(line.times), dtype=float)
    places, moving, change = [rows], lengths > 0, np.diff(line.salinity)
    if fineness.rate:
        stretch, number = _counted(np.searchsorted(_GRADING, 0.999 * fineness.rate * lengths))
        places.append(stretch + _GRADING[number - 1] / (fineness.rate * lengths[stretch]))
    if fineness.saturation:
        bend = np.log1p(fineness.saturation * line.water)
        pieces = np.ceil(np.abs(np.diff(bend)) / _SATURATION_STEP) * moving
        stretch, number = _counted(pieces - 1)
        rise = np.diff(bend)[stretch]
        places.append(stretch + np.expm1(rise * number / pieces[stretch]) / np.expm1(rise))
    for level in {corners.cit_at, corners.kk_at, *corners.floored} if corners else ():
        crossed = np.flatnonzero(((line.salinity[:-1] - level) * (line.salinity[1:] - level) < 0) & moving)
        places.append(crossed + (level - line.salinity[crossed]) / change[crossed])
    place = np.unique(np.concatenate(places))
    if change.any():
        pieces = np.ceil(np.abs(np.diff(place) * (change * moving)[place[:-1].astype(int)]) / fineness.salinity)
        stretch, number = _counted(pieces - 1)
        place = np.sort(np.r_[place, place[stretch] + np.diff(place)[stretch] * number / pieces[stretch]])
    grid = np.zeros((len(place), 8))
    stretch = np.r_[0, place[:-1].astype(int)]
    grid[:, WATER], grid[:, SALINITY] = np.interp(place, rows, line.water), np.interp(place, rows, line.salinity)
    if len(lengths):
        before, after, opening, closing = line.readings[stretch].T
        grid[1:, STEP] = np.diff(place) * lengths[stretch[1:]]
        grid[:, BEFORE], grid[:, AFTER], grid[:, SHARE] = (
            before,
            after,
            opening + (place - stretch) * (closing - opening),
        )
    if corners:
        grid[:, CIT_DISTANCE] = np.abs(grid[:, SALINITY] - corners.cit_at)
        grid[:, KK_DISTANCE] = np.abs(grid[:, SALINITY] - corners.kk_at)
    return grid, np.searchsorted(place, line.marks)


_kept = lru_cache(maxsize=256)(_build)
