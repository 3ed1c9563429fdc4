"""Gives each draw a grid that suits it, and shares the draws out among the cores."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from eqc.arrays import Array, Indices
from eqc.models.kinetics import grid
from eqc.models.kinetics.animal import Animal
from eqc.models.series import Record
from eqc.threads import spread

Mode = Literal["tissue", "hazard", "peak"]
_RESISTANCE_STEP = 0.25
"""The most that ln(resistance) changes in a step. Simpson's rule is then good to about 1e-5 at worst."""
_UNALIGNED_STEP = 0.125
"""The most that salinity changes in a step that may have a bend inside it."""
_GAIN, _SATURATION, _RESISTANCE, _RATE, _TISSUE = 0, 1, 2, 6, 11
_DRAW_STEPS_A_TASK = 2 * 10**6


def _shared(value: Any) -> float | None:
    """The value that all draws have, if they do."""
    values = np.atleast_1d(value)
    return float(values[0]) if np.ptp(values) <= 1e-12 * abs(values[0]) else None


@lru_cache(maxsize=8)
def _raised(record: Record, scale: float, lowest: float) -> Record:
    return Record(record.times, np.maximum(record.values * scale, lowest), record.period)


def _level(value: Array, base: float = 2.0) -> Array:
    """`value` rounded up to a power of `base`. A draw's grid then depends on that draw alone."""
    return base ** np.ceil(np.log(np.maximum(value, 1e-300)) / np.log(base))


def _aligned(size: int) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    spare = np.zeros(size + 8)
    return spare[-spare.ctypes.data // 8 % 8 :][:size]


class Stepper:
    """Passes of an animal's draws from `start` to each of `marks`, under a water record times a level a draw."""

    def __init__(
        self, animal: Animal, water: Record | None, marks: Sequence[float] | Array, start: float = 0.0
    ) -> None:
        # The columns are in the order that the kernel names them.
        self._constants = np.empty((len(animal.rate), 16))
        uptake = (animal.gain, animal.saturation, *animal.resistance, animal.rate)
        effect = (animal.cit, animal.cit_slope, animal.kk, animal.kk_slope, 0.0)
        shape = (animal.salinity.scale if animal.salinity else 1.0, animal.salinity_min, animal.cit_at, animal.kk_at)
        for index, column in enumerate((*uptake, *effect, *shape)):
            self._constants[:, index] = column
        self._corners: grid.Corners | None = None
        self._apart, self._least = False, self._constants[:, _RESISTANCE]
        self._salinity_step = np.full(len(animal.rate), np.inf)
        salinity = self._fit_salinity(animal, water is not None) if animal.salinity else None
        self.line = grid.timeline(water, salinity, float(start), tuple(map(float, marks)))
        self._longest = np.diff(self.line.times).max(initial=0)
        self._saturates = water is not None and bool(self._constants[:, _SATURATION].any())

    def _fit_salinity(self, animal: Animal, water_varies: bool) -> Record:
        assert animal.salinity
        record = animal.salinity.record
        levels = animal.raised(np.linspace(record.values.min(), record.values.max(), 9))
        resistance = animal.resistance_at(levels)
        _, b, c, d = animal.resistance
        steepness = ((b + levels * (2 * c + levels * 3 * d)) / resistance).max(axis=0)
        step = _RESISTANCE_STEP / (3 if water_varies else 1) / _level(np.maximum(steepness, 0.01))
        shape = [_shared(value) for value in (animal.salinity.scale, animal.salinity_min, animal.cit_at, animal.kk_at)]
        floored = (animal.threshold_at(levels[[0, -1]]) <= 0).any() and np.any(animal.cit_slope)
        reach = _shared(animal.cit / np.maximum(animal.cit_slope, 1e-300)) if floored else 0.0
        self._least = resistance.min(axis=0)
        scale, lowest, cit_at, kk_at = shape
        if scale is None or lowest is None or cit_at is None or kk_at is None or reach is None:
            self._apart = True
            self._salinity_step = np.minimum(step, _UNALIGNED_STEP) / _level(animal.salinity.scale / 1.5)
            return record
        self._corners = grid.Corners(cit_at, kk_at, (cit_at - reach, cit_at + reach) if reach else ())
        self._salinity_step = step
        return _raised(record, scale, lowest)

    def __call__(self, mode: Mode, level: Any, initial: Any = 0.0, draws: Indices | slice = slice(None)) -> Array:
        """Tissue, the hazard or peak, and the hazard's slope, each as draws × marks."""
        constants = self._constants[draws].copy()
        constants[:, _GAIN] *= level
        constants[:, _SATURATION] *= level
        constants[:, _TISSUE] = initial
        stiff = constants[:, _RATE] * self._longest > grid.MILD
        needs = np.zeros((3, len(constants)))
        if mode != "tissue" and stiff.any():
            needs[0] = _level(constants[:, _RATE]) * stiff
        if self._saturates:
            highest = self.line.water.max() or 1.0
            needs[1] = (
                _level(np.clip(constants[:, _SATURATION] / self._least[draws] * highest, 1 / 64, 1e9), 4) / highest
            )
        # Tissue that follows its influx closely needs the influx's shape, and not only its integral.
        needs[2] = self._salinity_step[draws] / (1 + 2 * stiff)
        out = np.empty((len(constants), len(self.line.marks), 3))
        left = np.ones(len(constants), bool)
        while left.any():
            need = needs[:, np.argmax(left)]
            members = np.flatnonzero((needs == need[:, None]).all(axis=0))
            if not len(members):
                out[left] = np.nan
                break
            left[members] = False
            out[members] = self._march(mode, constants[members], grid.Fineness(*need))
        return out.transpose(2, 0, 1)

    def _march(self, mode: Mode, constants: Array, fineness: grid.Fineness) -> Array:
        from eqc.models.kinetics import kernel

        nodes, marks = grid.build(self.line, fineness, self._corners)
        out = np.empty((len(constants), len(marks), 3))
        march = kernel.march_apart if self._apart else kernel.march
        code = {"tissue": kernel.TISSUE_ONLY, "hazard": kernel.HAZARD, "peak": kernel.PEAK}[mode]
        # Tasks are whole blocks, so a draw meets the same neighbours however many cores there are.
        size = kernel.LANES * max(1, _DRAW_STEPS_A_TASK // (kernel.LANES * len(nodes)))
        tasks = [slice(first, first + size) for first in range(0, len(constants), size)]
        spread(lambda task: march(code, constants[task], nodes, marks, out[task], _aligned(kernel.WORK)), tasks)
        return out
