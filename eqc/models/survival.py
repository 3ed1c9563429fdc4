"""What the four survival models share: their options, outputs and curves."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from eqc.arrays import Array
from eqc.models.declaration import NOT_NEGATIVE, Axis, Curves, Input, Inputs, Option, Output, Results, Setup
from eqc.models.kinetics import endpoints
from eqc.models.kinetics.animal import Animal
from eqc.models.options import Days, Percents, tag
from eqc.models.series import Series
from eqc.models.timecourse import at_days, course_curves, daily_outputs

OPTIONS = [
    Option("days", Days, [4.0], "the days to report; 0.5 gives lc50_0.5d"),
    Option("effects", Percents, [50.0], "the mortalities, in percent, to find lethal levels for"),
]
H0 = Input("h0", "1/d", "background hazard rate", NOT_NEGATIVE, default=0)
SURVIVAL = Output("survival", "", "fraction surviving")
PROFILE_EFFECTS = (10.0, 50.0)

Lethal = Callable[[float, list[float]], Iterable[Array]]
"""From an effect and some days, to the lethal level for each day."""


def lc(effect: float, day: float) -> str:
    return f"lc{tag(effect)}_{tag(day)}d"


def outputs(setup: Setup, unit: str, states: Iterable[Output], nec: bool = True) -> list[Output]:
    found = [Output("nec", unit, "no-effect concentration", criterion=True, unbounded=True)] * nec
    for effect in setup.options["effects"]:
        for day in setup.options["days"]:
            meaning = f"level that kills {tag(effect)}% in {tag(day)} d"
            found.append(Output(lc(effect, day), unit, meaning, criterion=True, unbounded=True))
    if "water" in setup.series:
        for effect in PROFILE_EFFECTS:
            meaning = f"factor on the water profile that kills {tag(effect)}% by its end"
            found.append(Output(f"lp{tag(effect)}", "", meaning, headline=True, unbounded=True))
    return found + daily_outputs(setup, states) if "water" in setup.given else found


def lethal_outputs(x: Inputs, lethal: Lethal) -> dict[str, Array]:
    days = x.options["days"]
    return {
        lc(effect, day): level
        for effect in x.options["effects"]
        for day, level in zip(days, lethal(effect, days), strict=True)
    }


def lethal_by_hazard(animal: Animal) -> Lethal:
    return lambda effect, days: endpoints.lethal_levels(animal, effect, [(0.0, day) for day in days])


def duration_curve(x: Inputs, results: Results, lethal: Lethal, unit: str) -> Curves:
    asked = x.options["days"]
    days = np.geomspace(min(1, asked[0]), max(30, asked[-1]), 24)
    lines = {"LC50": np.array(list(lethal(50, list(days)))).T}
    if "nec" in results:
        lines["NEC"] = np.repeat(results["nec"][:, None], len(days), axis=1)
    return Curves(
        "lc50",
        "LC50 against the duration of exposure",
        Axis("Duration", "d"),
        Axis("Water", unit, log=True),
        days,
        lines,
    )


@dataclass(frozen=True)
class StochasticDeath:
    """A model in which the hazard rises with the excess over a threshold, given how it makes its `Animal`."""

    animal: Callable[[Inputs], Animal]
    level: Output
    """The state that the threshold applies to."""
    unit: str = "µg/L"

    @property
    def states(self) -> list[Output]:
        return [SURVIVAL, self.level]

    def outputs(self, setup: Setup) -> list[Output]:
        return outputs(setup, self.unit, self.states)

    def course(self, x: Inputs, times: Array) -> Results:
        level, hazard = endpoints.course(self.animal(x), x.water, x.initial if "initial" in x else 0.0, times, "hazard")
        inert = x.background[:, None] if "background" in x else 0
        return {"survival": np.exp(-hazard - x.h0[:, None] * times), self.level.name: level + inert}

    def criteria(self, x: Inputs) -> dict[str, Array]:
        animal = self.animal(x)
        return {"nec": endpoints.nec(animal), **lethal_outputs(x, lethal_by_hazard(animal))}

    def results(self, x: Inputs) -> dict[str, Array]:
        results = self.criteria(x)
        if "water" in x:
            results |= at_days(x, self.course)
            if isinstance(x.water, Series):
                factors = endpoints.profile_factors(self.animal(x), x.water, PROFILE_EFFECTS)
                results |= {f"lp{tag(effect)}": factor for effect, factor in zip(PROFILE_EFFECTS, factors, strict=True)}
        return results

    def closed_form(self, x: Inputs) -> Results:
        animal = self.animal(x)
        return {} if animal.salinity else {"nec": endpoints.nec(animal)}

    def curves(self, x: Inputs, results: Results) -> Iterator[Curves]:
        yield duration_curve(x, results, lethal_by_hazard(self.animal(x)), self.unit)
        if "water" in x:
            yield from course_curves(x, self.course, self.states, ("water", self.unit))
