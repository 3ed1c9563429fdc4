"""Reads a study's `[fit]` table, and the study around it."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import Field

from eqc.distributions.families import Constant, Distribution
from eqc.errors import EqcError, Problems, nearest, shown
from eqc.fitting.posterior import MOST_STEPS
from eqc.models.declaration import Model
from eqc.models.options import Count, Days
from eqc.study import loading
from eqc.study.loading import Study
from eqc.study.observations import observable
from eqc.study.parameters import OBSERVED, Layer, Parameter, from_study
from eqc.study.schema import Keys, Names, validate_the_rest
from eqc.study.series import Recording
from eqc.study.source import Source

Errors = Literal["lognormal", "normal", "relative"]


class Design(Keys):
    days: Days
    observe: Annotated[Names, Field(min_length=1)]


class FitKeys(Keys):
    free: Names = []
    priors: dict[str, Any] = {}
    per_treatment: Names = []
    observed: dict[str, Any] = {}
    errors: Errors = "lognormal"
    starts: Annotated[Count, Field(ge=8, le=1000)] = 48
    posterior: bool = True
    max_steps: Annotated[Count, Field(ge=40, le=200_000)] = MOST_STEPS
    validation: str | None = None
    design: Design | None = None


@dataclass
class FitStudy:
    study: Study
    keys: FitKeys
    free: list[str] = field(default_factory=list)


def load(source: Source, model: Model | None, seed: int | None, fitted: list[str] | None = None) -> FitStudy:
    """With `fitted`, this is a second data set, and those parameters come from the first."""
    problems = Problems()
    study = loading.begin(source, model, {"seed": seed}, problems)
    if study.keys.fit is None and fitted is None:
        problems.add(f"{source.place()}: there is no [fit] table. Add one, with free = […] and [fit.observed].")
    if not study.model.course:
        problems.add(
            f"{source.place(('model',))}: {study.model.name} has no time course to fit. Choose a model that has."
        )
    keys = validate_the_rest(FitKeys, study.keys.fit or {}, source.under("fit"), problems)
    problems.raise_any()
    free = list(dict.fromkeys([*keys.free, *keys.priors, *keys.per_treatment])) if fitted is None else fitted
    if not free:
        problems.add(f"{source.place(('fit',))}: no parameter is free. Name some in free = […], or give them priors.")
    last = _free(source, study.model, {} if fitted else keys.priors, free, problems)
    # A planned design has its parameters' likely values in the study.
    last = {name: item for name, item in last.items() if not (keys.design and not keys.observed and item and item.free)}
    states = [name.removeprefix(OBSERVED) for name in observable(study.model)]
    for name in (*keys.observed, *(keys.design.observe if keys.design else ())):
        if name not in states:
            problems.add(
                f"{source.place(('fit', 'observed', name))}: {study.model.name} has no '{shown(name)}' to "
                f"observe. {nearest(name, states)}"
            )
        elif name in keys.observed:
            last[OBSERVED + name] = None
            with problems.caught():
                last[OBSERVED + name] = from_study(
                    OBSERVED + name, keys.observed[name], source, ("fit", "observed", name)
                )
    loading.complete(study, last, problems)
    problems.raise_any()
    _refuse_shared_measurements(study)
    if not keys.design and not any(scenario.observed for scenario in study.scenarios):
        raise EqcError(f"{source.place(('fit',))}: there are no measurements. Add them under [fit.observed].")
    return FitStudy(study, keys, free)


def _free(source: Source, model: Model, priors: dict[str, Any], free: list[str], problems: Problems) -> Layer:
    known = [item.name for item in model.inputs]
    layer: Layer = {}
    for name in free:
        key = ("fit", "priors", name) if name in priors else ("fit", "free")
        with problems.caught():
            if name not in known:
                raise EqcError(
                    f"{source.place(key)}: '{shown(name)}' is not an input of the model. {nearest(name, known)}"
                )
            layer[name] = None
            parameter = Parameter(Constant(1), "", source.place(key), free=True)
            if name in priors:
                parameter = from_study(name, priors[name], source, key)
                if not isinstance(parameter.value, Distribution):
                    raise EqcError(
                        f"{parameter.place}: a prior is a distribution, such as U(0.1, 10). Put a fixed "
                        f"value, or an earlier "
                        "fit's draws, under [parameters]."
                    )
            layer[name] = parameter
    return layer


def _refuse_shared_measurements(study: Study) -> None:
    users: dict[tuple[Parameter, str], list[str]] = {}
    for entry in study.entries:
        for item in entry.parameters.values():
            if item and isinstance(item.value, Recording) and item.value.measured:
                users.setdefault((item, "" if "" in item.value.kept else entry.treatment), []).append(entry.name)
    for (item, _), names in users.items():
        if len(names) > 1:
            raise EqcError(
                f"{item.place}: the same measurements would count for both {names[0]} and {names[1]}. Give "
                f"the file a column "
                "'treatment', or name one scenario in the study."
            )
