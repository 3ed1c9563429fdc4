"""The model's own outputs at the best fit, with their profile and posterior intervals."""

from collections.abc import Iterator

import numpy as np

from eqc.analysis.bands import DRAWS, band
from eqc.analysis.tables import Row
from eqc.arrays import Array, Indices
from eqc.fitting import profiles
from eqc.fitting.findings import Findings
from eqc.fitting.model.likelihood import Experiment
from eqc.models.declaration import without
from eqc.study.gathering import DEFAULT
from eqc.study.scenario import Scenario

_MOST_PROFILES = 24


def posterior_columns(values: Array) -> Row:
    low, median, high = band(values)
    finite = np.isfinite(values).all()
    moments = {"mean": values.mean(), "sd": values.std(ddof=1) if finite else np.nan}
    return {
        f"posterior_{name}": value for name, value in {"median": median, "lower": low, "upper": high, **moments}.items()
    }


def report(found: Findings, experiment: Experiment, best: profiles.Optimum, draws: Array | None) -> list[Row]:
    """Outputs that all treatments share stand once. Those that need a treatment's exposure follow, for each."""
    alone = len(experiment.scenarios) == 1

    def outputs(scenario: Scenario, points: Array, exposed: bool) -> dict[str, Array]:
        x = scenario.inputs(experiment.draws(scenario, experiment.values(points)))
        with np.errstate(all="ignore"):
            results = scenario.model.function(x if exposed else without(x, scenario.model.exposure.name))
        return {
            name: np.broadcast_to(results[name], len(points)) * scenario.factors[name]
            for name in scenario.outputs
            if name in results
        }

    at_best = {scenario: outputs(scenario, best.point[None], alone) for scenario in experiment.scenarios}
    first, targets = experiment.scenarios[0], []
    pooled = all(item.scenario == DEFAULT for item in experiment.unknowns)
    for name in at_best[first]:
        same = pooled and all(
            name in values and np.allclose(values[name], at_best[first][name], 1e-9, 0) for values in at_best.values()
        )
        targets += (
            [(first, name, DEFAULT)]
            if alone or same
            else [(item, name, item.name) for item in at_best if name in at_best[item]]
        )
    chosen = [target for target in targets if 0 < at_best[target[0]][target[1]][0] < np.inf][:_MOST_PROFILES]

    def log_outputs(points: Array, which: Indices) -> Array:
        values = np.empty(len(points))
        for scenario in {chosen[index][0] for index in np.unique(which)}:
            own = np.flatnonzero(
                np.isin(which, [index for index, target in enumerate(chosen) if target[0] is scenario])
            )
            results = outputs(scenario, points[own], alone)
            for index in np.unique(which[own]):
                values[own[which[own] == index]] = results[chosen[index][1]][which[own] == index]
        with np.errstate(all="ignore"):
            return np.log(values)

    ends = dict(zip(chosen, _ends(best, len(chosen), log_outputs), strict=True))
    sampled = (
        {scenario: outputs(scenario, draws[:DRAWS], True) for scenario in experiment.scenarios}
        if draws is not None
        else {}
    )
    for scenario in () if alone else experiment.scenarios:
        exposed = outputs(scenario, best.point[None], True)
        targets += [(scenario, name, scenario.name) for name in exposed if name not in at_best[scenario]]
        at_best[scenario] = exposed | at_best[scenario]
    leading = []
    for target in targets:
        scenario, name, label = target
        more = posterior_columns(sampled[scenario][name]) if sampled else {}
        row = found.estimate(
            label, name, scenario.outputs[name].unit, at_best[scenario][name][0], *ends.get(target, ()), **more
        )
        leading += [row] * (target in ends and name in scenario.leading)
    return leading


def _ends(best: profiles.Optimum, count: int, log_outputs: profiles.Derived) -> Iterator[Array]:
    for index, interval in enumerate(profiles.intervals(best, count, log_outputs) if count else ()):
        seen = (
            log_outputs(best.inside, np.full(len(best.inside), index))
            if np.isinf([interval.low, interval.high]).any()
            else None
        )
        # An output can stay bounded although a parameter's profile is open: its end is then the furthest it got.
        low = interval.low if seen is None or np.isfinite(interval.low) else np.nanmin(seen)
        high = interval.high if seen is None or np.isfinite(interval.high) else np.nanmax(seen)
        yield np.exp([low, high])
