"""The numbers that a fit varies: its free parameters, and uncertain inputs carried over from earlier work."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from eqc import units
from eqc.analysis.ranks import ranks
from eqc.arrays import Array
from eqc.distributions.families import Constant, Distribution
from eqc.errors import EqcError
from eqc.fitting.model.setup import FitStudy
from eqc.fitting.scales import Scale
from eqc.models.declaration import Input
from eqc.models.series import Series
from eqc.sampling.uniforms import uniforms
from eqc.study.gathering import DEFAULT
from eqc.study.parameters import Parameter
from eqc.study.scenario import Scenario

_REFERENCE_DRAWS = 16384
_SCORES = 10
"""A carried input's positions span normal scores from −5 to 5."""
_UNIT = Scale(0, 1, linear=True)


@dataclass(frozen=True, eq=False)
class Unknown:
    declared: Input
    scenarios: tuple[str, ...]
    scenario: str = DEFAULT
    """Its name in the tables: the treatment, if it has a value for each."""
    scale: Scale = _UNIT
    prior: Distribution | None = None
    carried: Array | None = None
    """Its sorted draws, if it is not free. Its position is then linear in its normal score."""
    factor: float = 1.0
    """To the unit that another data set needs."""

    @property
    def name(self) -> str:
        return self.declared.name

    @property
    def label(self) -> str:
        return self.name if self.scenario == DEFAULT else f"{self.name} ({self.scenario})"

    def value(self, position: Array) -> Array:
        if self.carried is None:
            return self.factor * self.scale.value(position)
        return self.factor * np.interp(
            special.ndtr(_score(position)), (np.arange(len(self.carried)) + 0.5) / len(self.carried), self.carried
        )

    def log_prior(self, position: Array) -> Array:
        """Of the position. With no prior given it is flat, which is log-uniform in the value."""
        if self.prior is None:
            return np.zeros(len(position))
        return self.prior.log_density(self.scale.value(position)) + self.scale.log_stretch(position)

    def prior_positions(self, shares: Array) -> Array:
        return shares if self.prior is None else self.scale.position(self.prior.quantile(shares))


def _score(position: Array) -> Array:
    return _SCORES * (position - 0.5)


def free(fit: FitStudy) -> list[Unknown]:
    scenarios = [scenario for scenario in fit.study.scenarios if scenario.observed or fit.keys.design]
    if len({tuple(scenario.sampled[name].unit for name in fit.free) for scenario in scenarios}) > 1:
        raise EqcError(
            f"{fit.study.source.place()}: the treatments' exposures are in different units. Give them in one."
        )
    found = []
    for name in fit.free:
        declared, prior = scenarios[0].sampled[name], scenarios[0].sampler.inputs[name]
        shared = Unknown(declared, tuple(scenario.name for scenario in fit.study.scenarios))
        if name in fit.keys.priors and isinstance(prior, Distribution):
            tails = prior.quantile(np.array([1e-6, 1 - 1e-6]))
            low, high = prior.support
            low = tails[0] if low == -np.inf or (low == 0 and prior.family == "lognormal") else low
            shared = replace(
                shared, scale=Scale(low, tails[1] if high == np.inf else high, bool(declared.affinity_for)), prior=prior
            )
        elif not fit.keys.design or fit.keys.observed:
            shared = replace(shared, scale=_range_from_data(declared, scenarios))
        own = [replace(shared, scenarios=(scenario.name,), scenario=scenario.name) for scenario in scenarios]
        found += own if name in fit.keys.per_treatment else [shared]
    return found


def _highest(scenario: Scenario, name: str) -> float:
    value = scenario.inputs(scenario.medians())[name]
    return float(value.record.values.max() * value.scale[0] if isinstance(value, Series) else value[0])


def _range_from_data(declared: Input, scenarios: list[Scenario]) -> Scale:
    """Wide around the size that the parameter's unit suggests, given the data's times, exposures and levels."""
    valid, model = declared.range, scenarios[0].model
    if declared.affinity_for:
        middle = -np.log10(max(_highest(scenario, declared.affinity_for) for scenario in scenarios) or 1)
        return Scale(middle - 4, middle + 4, linear=True)
    if not declared.unit:
        return Scale(valid.low, valid.high, linear=True) if valid.high < np.inf else Scale(max(valid.low, 1e-4), 1e3)
    times = np.unique(
        [0, *(time for scenario in scenarios for item in scenario.observed.values() for time in item.times)]
    )
    if len(times) < 2:
        raise EqcError("There are no measurements after time 0. Add some.")
    exposure = model.exposure
    water = max(_highest(scenario, exposure.name) for scenario in scenarios) or 1.0
    unit, wet = units.parse(declared.unit), units.parse(exposure.unit)
    of_water, of_time = -dict(unit.dimensions).get("length", 0) / 3, dict(unit.dimensions).get("time", 0)
    # Whatever mass ratio is left once water and time are taken out of the unit is one of tissue.
    left = unit.size / wet.size**of_water / units.parse("d").size ** of_time
    of_tissue = round(np.log10(left) / -6 - 0.1)
    size = water**of_water * times[-1] ** of_time * (_tissue(scenarios) * 1e-6) ** of_tissue / left
    if of_time == -1 and not of_water and not of_tissue:
        return Scale(1e-4 * size, 1000 / np.diff(times).min())
    return Scale(1e-4 * size, (1e5 if of_time or of_water < 0 else 10 if of_water else 1e3) * size)


def _tissue(scenarios: list[Scenario]) -> float:
    """The highest tissue level that was measured, or else that the model gives."""
    model = scenarios[0].model
    states = [state.name for state in model.states if state.unit == "µg/g"]
    levels = [item.values.max() for scenario in scenarios for name, item in scenario.observed.items() if name in states]
    for scenario in () if levels or not states else scenarios:
        assert model.course
        end = max(item.times[-1] for item in scenario.observed.values())
        levels.append(model.course(scenario.inputs(scenario.medians()), np.linspace(0, end, 20))[states[0]].max())
    return float(max(levels, default=1)) or 1.0


class Carried:
    """Uncertain inputs that are not free. They keep their own distributions and rank correlations as their prior."""

    def __init__(self, fit: FitStudy) -> None:
        self.unknowns: list[Unknown] = []
        study = fit.study
        sets: dict[tuple[str, object], list[Scenario]] = {}
        for entry, scenario in zip(study.entries, study.scenarios, strict=True):
            for name in (name for name in scenario.sampler.varying if name not in fit.free):
                parameter = entry.parameters.get(name) or entry.parameters[name.removesuffix("_scale")]
                sets.setdefault((name, parameter), []).append(scenario)
        scores = []
        drawn: dict[str, dict[str, Array]] = {}
        for (name, _), scenarios in sets.items():
            first = scenarios[0]
            if first.name not in drawn:
                points = uniforms("sobol", _REFERENCE_DRAWS, len(first.sampler.axes), study.keys.seed + len(drawn))
                drawn[first.name] = first.sampler.draw(points)
            values, names = drawn[first.name][name], tuple(scenario.name for scenario in scenarios)
            shared = len(names) == len(study.scenarios)
            self.unknowns.append(
                Unknown(first.sampled[name], names, DEFAULT if shared else names[0], carried=np.sort(values))
            )
            scores.append(special.ndtri(ranks(values) / (2 * len(values)) + 0.5))
        correlation = np.atleast_2d(np.corrcoef(scores)) if scores else np.empty((0, 0))
        self._scores = np.array(scores).reshape(len(scores), _REFERENCE_DRAWS).T
        self._precision = np.linalg.inv(0.9999 * correlation + 1e-4 * np.eye(len(scores)))

    def log_prior(self, positions: Array) -> Array:
        scores = _score(positions)
        return -np.einsum("pi,ij,pj->p", scores, self._precision, scores) / 2

    def near_the_middle(self, count: int) -> Array:
        return 0.5 + 0.05 * self._scores[:count] / _SCORES


def start_from_measurements(fit: FitStudy) -> None:
    """A starting level that the study does not give is the mean of the measurements at time 0."""
    study = fit.study
    # With free inert metal, the level at time 0 is what measures that.
    for state in () if "background" in fit.free else study.scenarios[0].model.states:
        measured = {scenario.name: scenario.observed.get(state.name) for scenario in study.scenarios}
        at_start = {
            name: item.values[item.times == 0] for name, item in measured.items() if item and item.times[0] == 0
        }
        name = state.starts_from
        if not name or not at_start or name in fit.free:
            continue
        for entry, scenario in zip(study.entries, study.scenarios, strict=True):
            assert scenario.model.course
            modelled = scenario.model.course(scenario.inputs(scenario.medians()), np.zeros(1))[state.name][0, 0]
            seen = float(at_start.get(scenario.name, np.concatenate(list(at_start.values()))).mean())
            if name not in scenario.setup.given:
                level = scenario.sampler.inputs[name] = Constant(max(seen - float(modelled), 0.0))
                # It belongs to this experiment, so it goes to the study that the fit hands on, and not to the registry.
                entry.parameters = entry.parameters | {
                    name: Parameter(level, state.unit, "", source="measured at time 0")
                }
                entry.notes.append(f"{name} was not given, so it is the mean of the measurements at time 0.")
            elif scenario.name in at_start and not np.isclose(modelled, seen, rtol=0.25, atol=0):
                entry.notes.append(
                    f"the fit starts {state.name} at {modelled:.3g}, as {name} says, but {seen:.3g} was "
                    f"measured at time 0."
                )
