"""Steps blocks of draws through a grid.

Within a step the influx is the parabola through its two ends and its middle, and tissue follows it exactly, at any
rate. Between nodes tissue is the cubic with the right values and slopes, which gives the hazard and the peak.

A block's numbers lie in one array at fixed offsets, and every inner loop runs over its draws with no branch. That is
what lets the compiler turn those loops into vector instructions. Several short loops beat one long one, whose
chain of dependent instructions would leave the processor waiting.
"""

import math

from eqc.arrays import Array, Indices
from eqc.models.kinetics.compiling import inlined, kernel
from eqc.models.kinetics.grid import AFTER, BEFORE, CIT_DISTANCE, KK_DISTANCE, MILD, SALINITY, SHARE, STEP, WATER

LANES = 128
_ROW = LANES + 8
"""Rows a multiple of 4 kB apart would look alike to the processor's store buffer."""
TISSUE_ONLY, HAZARD, PEAK = range(3)
"""What a pass works out. `HAZARD` also gives ∫ kk · tissue while above the threshold, which is about its slope
against ln(water). `PEAK` is the highest tissue so far, over the threshold."""

CONSTANTS = 16
GAIN, SATURATION, R0, R1, R2, R3, RATE, CIT, CIT_SLOPE, KK, KK_SLOPE, TISSUE = range(0, 12 * _ROW, _ROW)
SCALE, FLOOR, CIT_AT, KK_AT = range(12 * _ROW, CONSTANTS * _ROW, _ROW)
INFLUX, MID_INFLUX, OLD_INFLUX, OLD_TISSUE, SALT, OLD_SALT = range(CONSTANTS * _ROW, 22 * _ROW, _ROW)
FOUND, SLOPE, DECAY, PHI1, PHI2, PHI3 = range(22 * _ROW, 28 * _ROW, _ROW)
WORK = PHI3 + _ROW
_TINY = 1e-150


@inlined
def _weights(z: float) -> tuple[float, float, float, float]:
    """exp(−z) and the exponential integrator's φ1 to φ3, for z up to `MILD`."""
    phi3 = 1 / 6 - z * (1 / 24 - z * (1 / 120 - z * (1 / 720 - z / 5040)))
    phi2 = 1 / 2 - z * phi3
    phi1 = 1 - z * phi2
    return 1 - z * phi1, phi1, phi2, phi3


@inlined
def _store_weights(w: Array, lanes: int, step: float, fastest: float) -> None:
    """For a longer step: those of a half, a quarter or less of it, doubled back up. Unlike exp, this vectorises."""
    part = step
    while part * fastest > MILD:
        part /= 2
    for i in range(lanes):
        w[DECAY + i], w[PHI1 + i], w[PHI2 + i], w[PHI3 + i] = _weights(w[RATE + i] * part)
    while 0 < part < step:
        part *= 2
        for i in range(lanes):
            both, phi1, phi2 = 1 + w[DECAY + i], w[PHI1 + i], w[PHI2 + i]
            w[PHI1 + i], w[PHI2 + i] = both * phi1 / 2, (both * phi2 + phi1) / 4
            w[PHI3 + i] = (both * w[PHI3 + i] + phi2 + phi1 / 2) / 8
            w[DECAY + i] = max(1 - w[RATE + i] * part * w[PHI1 + i], 0.0)


@inlined
def _divisor(w: Array, i: int, water: float, salt: float) -> float:
    return w[R0 + i] + salt * (w[R1 + i] + salt * (w[R2 + i] + salt * w[R3 + i])) + w[SATURATION + i] * water


@inlined
def _own_salt(w: Array, i: int, before: float, after: float, share: float) -> float:
    first, second = max(w[SCALE + i] * before, w[FLOOR + i]), max(w[SCALE + i] * after, w[FLOOR + i])
    return first + share * (second - first)


@inlined
def _influx(w: Array, lanes: int, old: Array, new: Array, own: bool) -> None:
    water, middle = new[WATER], (old[WATER] + new[WATER]) / 2
    old_salt, salt, before, after, share = old[SALINITY], new[SALINITY], new[BEFORE], new[AFTER], new[SHARE]
    for i in range(lanes):
        if own:
            old_salt, salt = w[SALT + i], _own_salt(w, i, before, after, share)
            w[OLD_SALT + i], w[SALT + i] = old_salt, salt
        halfway, end = _divisor(w, i, middle, (old_salt + salt) / 2), _divisor(w, i, water, salt)
        # Division is the slowest instruction here, so the two influxes share one.
        both = w[GAIN + i] / (halfway * end)
        w[OLD_INFLUX + i], w[MID_INFLUX + i], w[INFLUX + i] = w[INFLUX + i], end * middle * both, halfway * water * both


@inlined
def _advance(w: Array, lanes: int, step: float, stored: bool) -> None:
    for i in range(lanes):
        tissue, f0, f1 = w[TISSUE + i], w[OLD_INFLUX + i], w[INFLUX + i]
        bend = 2 * (f0 + f1) - 4 * w[MID_INFLUX + i]
        if stored:
            decay, phi1, phi2, phi3 = w[DECAY + i], w[PHI1 + i], w[PHI2 + i], w[PHI3 + i]
        else:
            decay, phi1, phi2, phi3 = _weights(w[RATE + i] * step)
        w[OLD_TISSUE + i] = tissue
        w[TISSUE + i] = decay * tissue + step * (phi1 * f0 + phi2 * (f1 - f0 - bend) + 2 * phi3 * bend)


@inlined
def _thresholds(w: Array, i: int, first: float, second: float, own: bool) -> tuple[float, float]:
    if own:
        first, second = abs(w[OLD_SALT + i] - w[CIT_AT + i]), abs(w[SALT + i] - w[CIT_AT + i])
    return max(w[CIT + i] - w[CIT_SLOPE + i] * first, _TINY), max(w[CIT + i] - w[CIT_SLOPE + i] * second, _TINY)


@inlined
def _killing(w: Array, i: int, first: float, second: float, own: bool) -> tuple[float, float]:
    """The killing rate at the start of the step, and its change."""
    if own:
        first, second = abs(w[OLD_SALT + i] - w[KK_AT + i]), abs(w[SALT + i] - w[KK_AT + i])
    return w[KK + i] + w[KK_SLOPE + i] * first, w[KK_SLOPE + i] * (second - first)


@inlined
def _gap(w: Array, i: int, step: float, cit0: float, cit1: float) -> tuple[float, float, float, float]:
    """Tissue less a threshold at both ends of the step, and its slopes there, per step."""
    return (
        w[OLD_TISSUE + i] - cit0,
        w[TISSUE + i] - cit1,
        step * (w[OLD_INFLUX + i] - w[RATE + i] * w[OLD_TISSUE + i]) - (cit1 - cit0),
        step * (w[INFLUX + i] - w[RATE + i] * w[TISSUE + i]) - (cit1 - cit0),
    )


@inlined
def _whole(g0: float, g1: float, e0: float, e1: float, kk: float, change: float) -> float:
    """The integral of the killing rate times the cubic, over the whole step."""
    return kk * ((g0 + g1) / 2 + (e0 - e1) / 12) + change * (0.15 * g0 + 0.35 * g1 + e0 / 30 - e1 / 20)


@inlined
def _hazard(w: Array, lanes: int, old: Array, new: Array, own: bool) -> None:
    step, u0, u1, v0, v1 = new[STEP], old[CIT_DISTANCE], new[CIT_DISTANCE], old[KK_DISTANCE], new[KK_DISTANCE]
    crossing = 0
    for i in range(lanes):
        cit0, cit1 = _thresholds(w, i, u0, u1, own)
        kk, change = _killing(w, i, v0, v1, own)
        g0, g1, e0, e1 = _gap(w, i, step, cit0, cit1)
        whole, bulge = _whole(g0, g1, e0, e1, kk, change), (abs(e0 - g1 + g0) + abs(e1 - g1 + g0)) / 4
        w[FOUND + i] += step * max(whole, 0.0)
        w[SLOPE + i] += step * (kk + change / 2) * (cit0 + cit1) / 2 if whole > 0 else 0.0
        crossing |= (min(g0, g1) < bulge) & (max(g0, g1) > -bulge)
    if not crossing:
        return
    for i in range(lanes):
        cit0, cit1 = _thresholds(w, i, u0, u1, own)
        kk, change = _killing(w, i, v0, v1, own)
        g0, g1, e0, e1 = _gap(w, i, step, cit0, cit1)
        # The nearest parabola's roots split the step. The cubic's integral is insensitive to their small errors.
        a = (e1 - e0) / 2
        b = g1 - g0 - a
        t = -(b + math.copysign(math.sqrt(max(b * b - 4 * a * g0, 0.0)) + _TINY, b)) / 2
        one, other = min(max(t / (a + math.copysign(_TINY, a)), 0.0), 1.0), min(max(g0 / t, 0.0), 1.0)
        low, high = min(one, other), max(one, other)
        c2, c3 = 3 * (g1 - g0) - 2 * e0 - e1, 2 * (g0 - g1) + e0 + e1
        p1, p2, p3 = kk * g0, (kk * e0 + change * g0) / 2, (kk * c2 + change * e0) / 3
        p4, p5 = (kk * c3 + change * c2) / 4, change * c3 / 5
        first = low * (p1 + low * (p2 + low * (p3 + low * (p4 + low * p5))))
        second = high * (p1 + high * (p2 + high * (p3 + high * (p4 + high * p5)))) - first
        whole = _whole(g0, g1, e0, e1, kk, change)
        third = whole - first - second
        crosses = (high > 0) & (low < 1) & ((low > 0) | (high < 1))
        parts = max(first, 0.0) + max(second, 0.0) + max(third, 0.0) - max(whole, 0.0)
        above = low * (first > 0) + (high - low) * (second > 0) + (1 - high) * (third > 0) - (whole > 0)
        w[FOUND + i] += step * parts if crosses else 0.0
        w[SLOPE + i] += step * (kk + change / 2) * (cit0 + cit1) / 2 * above if crosses else 0.0


@inlined
def _peak(w: Array, lanes: int, old: Array, new: Array, own: bool) -> None:
    step, u0, u1 = new[STEP], old[CIT_DISTANCE], new[CIT_DISTANCE]
    higher = 0
    for i in range(lanes):
        cit0, cit1 = _thresholds(w, i, u0, u1, own)
        # Tissue gains no more than a step's influx, and hardly any step comes that near the peak so far.
        most = w[OLD_TISSUE + i] + step * (w[OLD_INFLUX + i] + w[INFLUX + i])
        higher |= most > w[FOUND + i] * min(cit0, cit1)
    if not higher:
        return
    for i in range(lanes):
        cit0, cit1 = _thresholds(w, i, u0, u1, own)
        peak = max(w[FOUND + i], w[TISSUE + i] / cit1)
        g0, g1, e0, e1 = _gap(w, i, step, peak * cit0, peak * cit1)
        c2, c3 = 3 * (g1 - g0) - 2 * e0 - e1, 2 * (g0 - g1) + e0 + e1
        x = min(max(e0 / max(math.sqrt(max(c2 * c2 - 3 * c3 * e0, 0.0)) - c2, _TINY), 0.0), 1.0)
        w[FOUND + i] = peak + max(g0 + x * (e0 + x * (c2 + x * c3)), 0.0) / (cit0 + x * (cit1 - cit0))


@inlined
def _march(mode: int, constants: Array, grid: Array, marks: Indices, out: Array, w: Array, own: bool) -> None:
    for first in range(0, len(constants), LANES):
        lanes, fastest, start = min(LANES, len(constants) - first), 0.0, grid[0]
        for i in range(lanes):
            for row in range(CONSTANTS):
                w[row * _ROW + i] = constants[first + i, row]
            salt = _own_salt(w, i, start[BEFORE], start[AFTER], start[SHARE]) if own else start[SALINITY]
            w[SALT + i], w[SLOPE + i], fastest = salt, 0.0, max(fastest, w[RATE + i])
            w[INFLUX + i] = w[GAIN + i] * start[WATER] / _divisor(w, i, start[WATER], salt)
            w[FOUND + i] = w[TISSUE + i] / _thresholds(w, i, 0.0, start[CIT_DISTANCE], own)[1] if mode == PEAK else 0.0
        node, stored = 0, -1.0
        for mark in range(len(marks)):
            while node < marks[mark]:
                node += 1
                old, new = grid[node - 1], grid[node]
                _influx(w, lanes, old, new, own)
                if fastest * new[STEP] <= MILD:
                    _advance(w, lanes, new[STEP], False)
                else:
                    if abs(new[STEP] - stored) > 1e-11 * stored:
                        stored = new[STEP]
                        _store_weights(w, lanes, stored, fastest)
                    _advance(w, lanes, new[STEP], True)
                if mode == HAZARD:
                    _hazard(w, lanes, old, new, own)
                elif mode == PEAK:
                    _peak(w, lanes, old, new, own)
            for i in range(lanes):
                out[first + i, mark, 0], out[first + i, mark, 1] = w[TISSUE + i], w[FOUND + i]
                out[first + i, mark, 2] = w[FOUND + i] + w[SLOPE + i]


@kernel
def march(mode: int, constants: Array, grid: Array, marks: Indices, out: Array, work: Array) -> None:
    """`constants` has a row a draw. `out` takes, by draw and mark: tissue, the hazard or peak, and the slope."""
    _march(mode, constants, grid, marks, out, work, False)


@kernel
def march_apart(mode: int, constants: Array, grid: Array, marks: Indices, out: Array, work: Array) -> None:
    """`march`, for draws that differ in their salinity or in where their threshold bends."""
    _march(mode, constants, grid, marks, out, work, True)
