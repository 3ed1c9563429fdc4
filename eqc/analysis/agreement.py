"""How well predictions agree with measurements."""

from collections.abc import Iterator

import numpy as np

from eqc.analysis import bands
from eqc.analysis.simulation import Sample
from eqc.analysis.tables import Row
from eqc.arrays import Array
from eqc.study.scenario import Scenario


def scores(observed: Array, predicted: Array) -> Row:
    """Nash-Sutcliffe efficiency, the root mean square error over the observed mean, and the share within twofold."""
    squares, spread = np.mean((predicted - observed) ** 2), np.var(observed)
    return {
        "observations": len(observed),
        "nse": float(1 - squares / spread) if spread > 0 else np.nan,
        "nrmse": float(np.sqrt(squares) / observed.mean()) if observed.any() else np.nan,
        "within_twofold": float(np.mean((predicted <= 2 * observed) & (observed <= 2 * predicted))),
    }


def agreement(scenario: Scenario, sample: Sample) -> Iterator[Row]:
    """Of the run's median with each observed state. Time 0 is the run's starting point, so it does not count."""
    x = scenario.inputs({name: values[: bands.DRAWS] for name, values in sample.inputs.items()})
    for state, observed in scenario.observed.items():
        later = observed.times > 0
        if later.any() and scenario.model.course:
            times, which = np.unique(observed.times[later], return_inverse=True)
            median = bands.band(scenario.model.course(x, times)[state])[1]
            yield {"output": state, **scores(observed.levels(state)[later], median[which])}
