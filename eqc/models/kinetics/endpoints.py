"""Time courses, the NEC, lethal levels and profile factors: by closed form where inputs are constant, else stepped."""

from collections.abc import Iterator, Sequence

import numpy as np

from eqc.arrays import Array, Flags, Indices
from eqc.models.kinetics import constant
from eqc.models.kinetics.animal import Animal
from eqc.models.kinetics.roots import solve
from eqc.models.kinetics.stepping import Mode, Stepper
from eqc.models.series import Series, parts, simplest

_TOLERANCE = 3e-5
"""On the solver's last step. The error left after that step is a small fraction of it."""


def hazard_for(effect: float) -> float:
    """The hazard that kills `effect` percent."""
    return float(-np.log1p(-effect / 100))


def course(
    animal: Animal, water: Array | Series, initial: Array | float, times: Array, mode: Mode
) -> tuple[Array, Array]:
    """Tissue, and the hazard or the highest tissue so far over `cit`, each as draws × rising `times`."""
    water = simplest(water)
    if animal.salinity or isinstance(water, Series):
        record, level = parts(water)
        tissue, found, _ = Stepper(animal, record, times)(mode, level, initial)
        return tissue, found
    influx, at = constant.influx_from(animal, water), times[:, None]
    tissue = constant.tissue(influx, animal.rate, initial, at)
    if mode == "hazard":
        return tissue.T, (animal.kk * constant.excess(influx, animal.rate, animal.cit, initial, at)[0]).T
    return tissue.T, (np.maximum(tissue, initial) / animal.cit).T


def accumulated(rate: Array, source: Array | Series, times: Array) -> Array:
    """What a clean compartment holds, as draws × `times`, if `source` flows in and it loses at `rate`."""
    return course(Animal(np.ones_like(rate), rate), source, 0.0, times, "tissue")[0]


def _typical(animal: Animal, start: float, end: float) -> Animal:
    """A constant stand-in for the animal over a stretch of its record, to start a search from."""
    if not animal.salinity:
        return animal
    readings = np.interp(np.linspace(start, end, 509), *animal.salinity.record.between(start, end))
    return animal.held_at(animal.raised(np.quantile(readings, (np.arange(6) + 0.5) / 6)))


class _Levels:
    """Searches run on x = level / (1 + c · level), in which tissue is nearly linear and saturation is at x = 1/c."""

    def __init__(self, typical: Animal, water: float = 1.0) -> None:
        self.c = np.broadcast_to(typical.saturation * water / typical.resistance[0], typical.rate.shape)
        self.per_influx = typical.resistance[0] / (typical.gain * water)
        with np.errstate(divide="ignore"):
            self.ceiling = 1 / self.c

    def level(self, x: Array, draws: Indices | slice = slice(None)) -> Array:
        with np.errstate(invalid="ignore"):
            return np.where(np.isinf(x), np.inf, x / (1 - self.c[draws] * x))


def periodic_start(animal: Animal, stepper: Stepper, level: Array, draws: Indices | slice = slice(None)) -> Array:
    """The tissue level that one more period of the record brings back to itself."""
    assert animal.salinity
    return stepper("tissue", level, 0.0, draws)[0][:, -1] / -np.expm1(-animal.rate[draws] * animal.salinity.record.end)


def nec(animal: Animal) -> Array:
    """The highest constant water level at which tissue never passes the threshold, in the periodic steady state."""
    if not animal.salinity:
        return constant.nec(animal)
    record = animal.salinity.record
    lowest = animal.threshold_at(animal.raised(np.array([record.values.min(), record.values.max()]))).min(axis=0)
    answer, solvable = np.zeros(len(animal.rate)), np.flatnonzero((lowest > 0) & (animal.rate > 0))
    if not len(solvable):
        return answer
    animal = animal[solvable]
    stepper, levels = Stepper(animal, None, [record.end]), _Levels(_typical(animal, 0, record.end))

    kept, lost = np.exp(-animal.rate * record.end), -np.expm1(-animal.rate * record.end)
    opening = 1 / (animal.rate * levels.per_influx)

    def period(x: Array, draws: Indices) -> tuple[Array, Flags]:
        """The peak over one period, and whether it started too far from the periodic steady state.

        That start is `opening` times x. Each pass gives the exact one for the next, so few passes need repeating.
        """
        start = opening[draws] * x
        end, peak, _ = stepper("peak", levels.level(x, draws), start, draws)[:, :, 0]
        opening[draws] = (end - kept[draws] * start) / lost[draws] / x
        if len(slow := draws[lost[draws] < 1e-5]):
            # Here the difference above is mostly rounding.
            own = x[np.isin(draws, slow)]
            opening[slow] = periodic_start(animal, stepper, levels.level(own, slow), slow) / own
        return peak, np.abs(opening[draws] * x / start - 1) > 1e-5

    def residual(x: Array, draws: Indices) -> tuple[Array, Array]:
        peak, astray = period(x, draws)
        if astray.any():
            peak[astray] = period(x[astray], draws[astray])[0]
        return peak - 1, peak / x

    guess = np.minimum(lowest[solvable] / opening, levels.ceiling * 0.999)
    guess /= period(guess, np.arange(len(solvable)))[0]
    answer[solvable] = levels.level(solve(residual, guess, _TOLERANCE, levels.ceiling))
    return answer


def _kill(stepper: Stepper, levels: _Levels, hazard: float, guess: Array) -> Array:
    def residual(x: Array, draws: Indices) -> tuple[Array, Array]:
        _, reached, slope = stepper("hazard", levels.level(x, draws), 0.0, draws)[:, :, 0]
        return reached / hazard - 1, slope / x / hazard

    return solve(residual, guess, _TOLERANCE, levels.ceiling)


def lethal_levels(animal: Animal, effect: float, spans: Sequence[tuple[float, float]]) -> Iterator[Array]:
    """The constant water level that kills `effect` percent of clean animals, for each (start, end) of exposure."""
    hazard, bias = hazard_for(effect), np.ones(len(animal.rate))
    for start, end in spans:
        typical = _typical(animal, start, end)
        influx = constant.lethal_influx(typical, hazard, end - start)
        if not animal.salinity:
            yield constant.water_for(animal, influx)
            continue
        levels = _Levels(typical)
        x = _kill(Stepper(animal, None, [end], start), levels, hazard, bias * influx * levels.per_influx)
        # The constant stand-in is out by about as much for the next span as it was for this one.
        bias = np.where(np.isfinite(x), x / (influx * levels.per_influx), 1)
        yield levels.level(x)


def profile_factors(animal: Animal, water: Series, effects: Sequence[float]) -> Iterator[Array]:
    """The factor on a whole water profile that kills each share of clean animals by its end."""
    record = water.record
    highest = record.between(0, record.end)[1].max()
    if not highest * record.end:
        yield from (np.full(len(animal.rate), np.inf) for _ in effects)
        return
    typical = _typical(animal, 0, record.end)
    stepper, levels = Stepper(animal, record, [record.end]), _Levels(typical, highest)
    # The stand-in is the square pulse that has the profile's height and area.
    width = record.end * record.mean / highest
    for effect in effects:
        guess = constant.lethal_influx(typical, hazard_for(effect), width) * levels.per_influx
        yield levels.level(_kill(stepper, levels, hazard_for(effect), guess)) / water.scale
