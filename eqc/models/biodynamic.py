"""Uptake from water and food through time, and the water level that keeps seafood under a food limit."""

from collections.abc import Iterator

import numpy as np

from eqc.arrays import Array
from eqc.models.declaration import (
    FRACTION,
    NOT_NEGATIVE,
    Choice,
    Curves,
    Input,
    Inputs,
    Model,
    Option,
    Output,
    Range,
    Results,
    Setup,
)
from eqc.models.kinetics.endpoints import accumulated
from eqc.models.options import Days
from eqc.models.residue import G_PER_KG
from eqc.models.series import mean
from eqc.models.timecourse import by_day, course_curves, daily_outputs, ratio

TISSUE = Output("tissue", "µg/g", "tissue level", headline=True, starts_from="initial")


def _kf(x: Inputs) -> Array:
    return x.kf if "kf" in x else x.assimilation * x.ingestion


def _routes(x: Inputs, times: Array) -> tuple[Array, Array, Array]:
    """What is left of the initial burden, what water has added, and what food has."""
    loss = x.ke + x.growth
    per_ku = accumulated(loss, x.water, times)
    if "kd" in x:
        from_food = (_kf(x) * x.kd / G_PER_KG)[:, None] * per_ku
    else:
        from_food = _kf(x)[:, None] * accumulated(loss, x.food, times) if "food" in x else np.zeros_like(per_ku)
    return x.initial[:, None] * np.exp(-loss[:, None] * times), x.ku[:, None] * per_ku, from_food


def _course(x: Inputs, times: Array) -> Results:
    return {"tissue": sum(_routes(x, times))}


def _steady(x: Inputs) -> dict[str, Array]:
    loss = x.ke + x.growth
    uptake = x.ku + _kf(x) * x.kd / G_PER_KG if "kd" in x else x.ku
    results = {"half_life": np.log(2) / x.ke}
    diet = _kf(x) * mean(x.food) if "food" in x else 0
    if "water" in x:
        results["steady_tissue"] = ratio(uptake * mean(x.water) + diet, loss)
    if "limit" in x:
        room = np.maximum(x.limit * loss - diet, 0) if "food" in x else x.limit * loss
        results["food_eqc"] = ratio(room, uptake)
        if "water" in x:
            results["limit_quotient"] = results["steady_tissue"] / x.limit
    return results


def _results(x: Inputs) -> Results:
    results = _steady(x)
    if "water" in x:
        days = x.options["days"]
        left, from_water, from_food = _routes(x, np.array(days))
        results |= by_day({"tissue": left + from_water + from_food}, days)
        results["food_share"] = ratio(from_food[:, -1], from_water[:, -1] + from_food[:, -1])
        results["water_share"] = 1 - results["food_share"]
    return results


def _outputs(setup: Setup) -> list[Output]:
    outputs, water, limit = [], "water" in setup.given, "limit" in setup.given
    if limit:
        meaning = "water level that keeps tissue at the food limit"
        outputs.append(
            Output("food_eqc", "µg/L", meaning, criterion=True, headline=True, averaged=True, unbounded=True)
        )
    if water:
        outputs += [
            *daily_outputs(setup, [TISSUE]),
            Output("water_share", "", "water's share of what both routes hold on the last day"),
            Output("food_share", "", "food's share of it"),
            Output("steady_tissue", "µg/g", "steady state; under a series, at its time-weighted mean", unbounded=True),
        ]
    if water and limit:
        outputs.append(Output("limit_quotient", "", "steady state over the food limit", unbounded=True))
    return [*outputs, Output("half_life", "d", "biological half-life", unbounded=True)]


def _rules(setup: Setup) -> Iterator[str]:
    rate, level = (bool(names & set(setup.given)) for names in ({"kf", "assimilation"}, {"food", "kd"}))
    if rate and not level:
        yield "food is missing: a food route needs the level in food. Give food, or kd."
    if level and not rate:
        yield "kf is missing: a food route needs its rate. Give kf, or assimilation and ingestion."


def _cautions(x: Inputs) -> Iterator[str]:
    if "limit" in x and "food" in x and (share := np.mean(_steady(x)["food_eqc"] == 0)):
        yield f"food alone takes tissue past the limit in {100 * share:.3g}% of draws, so their food_eqc is 0."


def _curves(x: Inputs, _: Results) -> Iterator[Curves]:
    if "water" in x:
        yield from course_curves(x, _course, [TISSUE], ("water", "µg/L"), record=False)


MODEL = Model(
    "biodynamic",
    [
        Input("ku", "L/g/d", "uptake rate from water", NOT_NEGATIVE),
        Input("ke", "1/d", "elimination rate", NOT_NEGATIVE),
        Input("growth", "1/d", "growth rate", NOT_NEGATIVE, default=0),
        Input("initial", "µg/g", "tissue level at the start", NOT_NEGATIVE, default=0),
        Input("water", "µg/L", "metal in water", NOT_NEGATIVE, optional=True, series="holds"),
        Input("kf", "1/d", "uptake rate from food", NOT_NEGATIVE, optional=True),
        Input("assimilation", "", "share of ingested metal that is assimilated", FRACTION, optional=True),
        Input("ingestion", "g/g/d", "ingestion rate", NOT_NEGATIVE, optional=True),
        Input("food", "µg/g", "metal in food", NOT_NEGATIVE, optional=True, series="holds"),
        Input("kd", "L/kg", "partition coefficient: food over water", NOT_NEGATIVE, optional=True),
        Input(
            "limit",
            "µg/g",
            "food-safety limit; mark it fw if it is per fresh weight",
            optional=True,
            fresh_factor="fresh_to_dry",
        ),
        Input("fresh_to_dry", "", "fresh over dry weight of the tissue, for such a limit", Range(1), optional=True),
    ],
    _outputs,
    _results,
    summary="Tissue levels from water and food, and a food-safety criterion",
    source="Tan, Zhou & Wang 2018, doi:10.1021/acs.est.7b04906",
    equations="""\
d tissue/dt = ku · water + kf · food − (ke + growth) · tissue
kf          = assimilation · ingestion, unless it is given
food        = kd · water, unless it is given
half_life   = ln 2 / ke
food_eqc    = limit · (ke + growth) / (ku + kf · kd),
              or (limit · (ke + growth) − kf · food) / ku where food is given""",
    options=[Option("days", Days, [48.0], "the days to report")],
    choices=[
        Choice((("kf",), ("assimilation", "ingestion")), required=False),
        Choice((("food",), ("kd",)), required=False),
    ],
    rules=_rules,
    cautions=_cautions,
    curves=_curves,
    closed_form=_steady,
    states=[TISSUE],
    course=_course,
)
