"""Closed forms for constant exposure. All of them hold down to a rate of 0."""

import numpy as np
from scipy import special

from eqc.arrays import Array, Indices
from eqc.models.kinetics.animal import Animal
from eqc.models.kinetics.roots import solve


def _phi1(z: Array) -> Array:
    """(1 − exp(−z)) / z"""
    return special.exprel(-z)


def _phi2(z: Array) -> Array:
    """(1 − phi1(z)) / z"""
    return np.where(z < 1e-3, 1 / 2 - z * (1 / 6 - z / 24), (1 - _phi1(z)) / np.maximum(z, 1e-3))


def influx_from(animal: Animal, water: Array) -> Array:
    return animal.gain * water / (animal.resistance[0] + animal.saturation * water)


def water_for(animal: Animal, influx: Array) -> Array:
    """The water level that gives an influx, or `inf` where uptake saturates first."""
    room = animal.gain - animal.saturation * influx
    return np.where(room > 0, influx * animal.resistance[0] / room, np.inf)


def nec(animal: Animal) -> Array:
    return water_for(animal, animal.cit * animal.rate)


def tissue(influx: Array, rate: Array, initial: Array | float, time: Array | float) -> Array:
    return initial * np.exp(-rate * time) + influx * time * _phi1(rate * time)


def excess(influx: Array, rate: Array, cit: Array, initial: Array | float, time: Array | float) -> tuple[Array, Array]:
    """The integral of tissue above `cit` up to `time`, and how long it is above."""
    drift = influx - rate * initial
    with np.errstate(divide="ignore", invalid="ignore"):
        # Tissue moves one way only, so it crosses the threshold at most once.
        straight = (cit - initial) / drift
        share = rate * straight
        crossing = np.where(share > 0, -np.log1p(-share) / rate, straight)
    crossing = np.minimum(np.where((straight >= 0) & (share < 1), crossing, np.inf), time)
    duration = np.where(initial > cit, crossing, (time - crossing) * (drift > 0))
    start = np.maximum(initial, cit)
    return duration * (start - cit + (influx - rate * start) * duration * _phi2(rate * duration)), duration


def lethal_influx(animal: Animal, hazard: float, time: float) -> Array:
    """The influx that brings a clean animal to `hazard` by `time`."""
    rate, cit, kk = np.broadcast_arrays(animal.rate, animal.cit, animal.kk)
    with np.errstate(divide="ignore"):
        needed = hazard / kk

    def residual(influx: Array, draws: Indices) -> tuple[Array, Array]:
        area, duration = excess(influx, rate[draws], cit[draws], 0.0, time)
        return area / needed[draws] - 1, (area + cit[draws] * duration) / influx / needed[draws]

    # Counting the time below the threshold against the hazard can only overestimate the influx.
    return solve(residual, (needed + cit * time) / (time**2 * _phi2(rate * time)), tolerance=1e-8)
