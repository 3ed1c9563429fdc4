"""Small calculations from the bench.

A quantity is text with its unit, such as `"2.68 mL/min"`, or a pair of numbers and a unit, such as
`([1.2, 3.4], "µg/L")`. Results are numbers in the `unit` that is asked for.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from eqc import units
from eqc.arrays import Array
from eqc.distributions.notation import quantity
from eqc.errors import EqcError, at
from eqc.models.declaration import NOT_NEGATIVE, POSITIVE, Range

Quantity = str | tuple[ArrayLike, str]


def _number(name: str, given: Quantity, unit: str, valid: Range = POSITIVE) -> Array:
    with at(name):
        if isinstance(given, str):
            values = np.asarray(quantity(given, unit))
        elif isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], str):
            values = np.asarray(given[0], dtype=float) * units.conversion(given[1], unit)
        else:
            raise EqcError(f'the unit is missing. Give text such as "1 {unit}", or a pair such as ([1, 2], "{unit}").')
        if not (valid.holds(values) & np.isfinite(values)).all():
            raise EqcError(f"every value must be a finite number, and {valid}.")
    return values


def tank_salinity(
    time: Quantity, *, flow: Quantity, volume: Quantity, inflow: Sequence[float], every: Quantity, start: float
) -> Array:
    """Salinity in a well-mixed flow-through tank: dS/dt = flow · (inflow − S) / volume.

    The tank begins at salinity `start`. It is fed each salinity of `inflow` in turn, changing `every` so often.
    """
    times, turn = _number("time", time, "d", NOT_NEGATIVE), _number("every", every, "d")
    rate = _number("flow", flow, "L/d") / _number("volume", volume, "L")
    feeds = _number("inflow", (np.atleast_1d(inflow), ""), "", NOT_NEGATIVE)
    turns = (times // turn).astype(int)
    at_change = [float(_number("start", (start, ""), "", NOT_NEGATIVE))]
    for feed in np.resize(feeds, turns.max(initial=0)):
        at_change.append(feed + (at_change[-1] - feed) * np.exp(-rate * turn))
    feeding = feeds[turns % len(feeds)]
    return feeding + (np.array(at_change)[turns] - feeding) * np.exp(-rate * (times - turns * turn))
