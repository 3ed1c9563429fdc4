"""Outputs and curves for any model whose states run through time."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from eqc.arrays import Array
from eqc.errors import capital
from eqc.models.declaration import Axis, Curves, Inputs, Output, Results, Setup
from eqc.models.options import tag
from eqc.models.series import Series

Course = Callable[[Inputs, Array], Results]
TIME = Axis("Time", "d")


def daily_outputs(setup: Setup, states: Iterable[Output]) -> list[Output]:
    """Each state on each of the `days`. A headline state leads on the last of them."""
    days = setup.options["days"]
    return [
        Output(
            f"{state.name}_{tag(day)}d",
            state.unit,
            f"{state.meaning} on day {tag(day)}",
            headline=state.headline and day == days[-1],
        )
        for state in states
        for day in days
    ]


def by_day(states: Results, days: list[float]) -> dict[str, Array]:
    return {
        f"{name}_{tag(day)}d": values[:, index] for name, values in states.items() for index, day in enumerate(days)
    }


def at_days(x: Inputs, course: Course) -> dict[str, Array]:
    return by_day(course(x, np.array(x.options["days"])), x.options["days"])


def ratio(above: Array, below: Array) -> Array:
    """For amounts and rates that may be 0: nothing over anything is 0, and something over 0 is `inf`."""
    return np.where(above > 0, above / below, 0)


def curve_times(x: Inputs, driver: str) -> Array:
    """Up to the last day asked for, or to the end of the driving series if that is later."""
    value = x[driver]
    return np.linspace(0, max(x.options["days"][-1], value.record.end if isinstance(value, Series) else 0), 241)


def course_curves(
    x: Inputs, course: Course, states: Iterable[Output], driver: tuple[str, str], record: bool = True
) -> Iterator[Curves]:
    """A figure for each state, over the series that drives it, given by name and unit."""
    times, value = curve_times(x, driver[0]), x[driver[0]]
    beneath = (
        (Axis(driver[0], driver[1]), *value.record.between(0, times[-1]))
        if isinstance(value, Series) and record
        else None
    )
    found = course(x, times)
    for state in states:
        title = f"{capital(state.meaning)} through time"
        axis = Axis(state.meaning, state.unit)
        yield Curves(
            state.name, title, TIME, axis, times, {state.name: found[state.name]}, state=state.name, beneath=beneath
        )
