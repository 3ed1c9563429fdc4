"""Measurements of a model's states: `observed_tissue` and the like, to plot beside a run or to fit to."""

from collections.abc import Mapping

import numpy as np

from eqc import units
from eqc.errors import EqcError
from eqc.models.declaration import Model, Output
from eqc.study.parameters import OBSERVED, Parameter
from eqc.study.scenario import Observed
from eqc.study.series import Origin, Recording

SURVIVORS = "survivors"
"""Counts, which the state `survival` predicts."""


def observable(model: Model) -> dict[str, Output]:
    """The states that can be measured, by the name of the parameter that gives the measurements."""
    return {OBSERVED + (SURVIVORS if state.name == "survival" else state.name): state for state in model.states}


def observe(parameter: Parameter, state: Output, treatment: str, starts: Mapping[str, Origin]) -> Observed | None:
    """One treatment's measurements, in the model's unit and in days from the start of exposure."""
    recording = parameter.value
    if not isinstance(recording, Recording) or parameter.scale:
        raise EqcError('measurements come from a file, as in { file = "tissue.csv", column = "Cd" }, with no scale.')
    if "" not in recording.kept and treatment not in recording.kept:
        return None
    raw, rows = recording.raw, recording.rows(treatment)
    clocks = [origin for origin in starts.values() if origin.times.dated == raw.times.dated]
    if starts and raw.times.dated and not clocks:
        raise EqcError("these are dated, but the exposure is not. Give both as dates, or both as numbers.")
    if raw.times.dated and not clocks:
        start = raw.times.show(raw.times.ticks[rows].min())
        recording.notes.append(
            f"exposure was taken to start at the first measurement, {start}. If it did not, give days."
        )
    if raw.times.dated:
        times = raw.times.days(raw.times.ticks[rows] - (clocks[0].tick if clocks else raw.times.ticks[rows].min()))
    else:
        times = raw.times.days(raw.times.ticks[rows]) - (clocks[0].times.days(clocks[0].tick) if clocks else 0)
    values = raw.values[rows] * units.conversion(parameter.unit, state.unit)
    for wrong, cause in ((times < -1e-9, "is from before exposure starts"), (values < 0, "is negative")):
        if wrong.any():
            raise EqcError(f"{raw.place(rows[np.argmax(wrong)])}: this measurement {cause}. Mend or empty the cell.")
    order = np.argsort(times, kind="stable")
    places, replicates = [raw.place(row) for row in rows[order]], [raw.replicates[row] for row in rows[order]]
    observed = Observed(np.maximum(times[order], 0), values[order], places, replicates)
    if state.name == "survival":
        _check_counts(observed)
    return observed


def _check_counts(observed: Observed) -> None:
    for rows in observed.by_replicate():
        times, counts = observed.times[rows], observed.values[rows]
        for wrong, problem in (
            (counts % 1 != 0, "survivors must be whole counts, not fractions. Give the number alive."),
            (
                np.r_[False, np.diff(times) == 0],
                "there are two counts at one time. Add a column 'replicate' or 'treatment'.",
            ),
            (
                np.r_[False, np.diff(counts) > 0],
                "the count of survivors rises with time. Check this row and the one before.",
            ),
            (
                np.r_[times[0] > 0 or counts[0] == 0, np.zeros(len(rows) - 1, bool)],
                "the counts must start with the number alive at time 0. Add that row.",
            ),
        ):
            if wrong.any():
                raise EqcError(f"{observed.places[rows[np.argmax(wrong)]]}: {problem}")
