"""An alga and the animal that grazes it, through time."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from eqc.arrays import Array
from eqc.models.biodynamic import TISSUE
from eqc.models.declaration import FRACTION, NOT_NEGATIVE, Curves, Input, Inputs, Model, Option, Output, Results, Setup
from eqc.models.kinetics.endpoints import accumulated
from eqc.models.options import Days
from eqc.models.residue import G_PER_KG
from eqc.models.timecourse import at_days, course_curves, daily_outputs, ratio

_STATES = [TISSUE, Output("food", "µg/g", "level in the alga", starts_from="initial_food")]


def _rates(x: Inputs) -> tuple[Array, Array, Array]:
    """The transfer from alga to animal, the alga's whole loss rate, and the animal's."""
    transfer = x.assimilation * x.grazing
    return transfer, x.k2_alga + transfer + x.growth_alga, x.k2 + x.k2_food + x.growth


def _course(x: Inputs, times: Array) -> Results:
    transfer, alga, animal = _rates(x)
    # Passing through both compartments is a difference quotient in the two rates. Where they are all but equal, they
    # are moved apart about their middle, which changes it by about 1e-8 and keeps the subtraction meaningful.
    middle = (alga + animal) / 2
    half = np.maximum(np.abs(alga - animal) / 2, 1e-4 * np.maximum(middle, 1 / max(times[-1], 1e-9)))
    through = (accumulated(middle - half, x.water, times) - accumulated(middle + half, x.water, times)).T / (2 * half)
    at = times[:, None]
    carried = at * np.exp(-np.minimum(alga, animal) * at) * special.exprel(-np.abs(alga - animal) * at)
    food = x.initial_food * np.exp(-alga * at) + x.k1_alga * accumulated(alga, x.water, times).T
    tissue = x.initial * np.exp(-animal * at) + x.k1 * accumulated(animal, x.water, times).T
    return {"tissue": (tissue + transfer * (x.k1_alga * through + x.initial_food * carried)).T, "food": food.T}


def _steady(x: Inputs) -> dict[str, Array]:
    transfer, alga, animal = _rates(x)
    return {"baf": ratio(x.k1 + ratio(transfer * x.k1_alga, alga), animal) * G_PER_KG}


def _results(x: Inputs) -> Results:
    return _steady(x) | (at_days(x, _course) if "water" in x else {})


def _outputs(setup: Setup) -> list[Output]:
    baf = Output("baf", "L/kg", "bioaccumulation factor at steady state", headline=True, unbounded=True)
    return [*(daily_outputs(setup, _STATES) if "water" in setup.given else ()), baf]


def _curves(x: Inputs, _: Results) -> Iterator[Curves]:
    if "water" in x:
        yield from course_curves(x, _course, _STATES, ("water", "µg/L"))


MODEL = Model(
    "food-chain",
    [
        Input("k1", "L/g/d", "the animal's uptake rate from water", NOT_NEGATIVE),
        Input("k2", "1/d", "its elimination rate of metal from water", NOT_NEGATIVE),
        Input("k2_food", "1/d", "its elimination rate of metal from food", NOT_NEGATIVE),
        Input("growth", "1/d", "its growth rate", NOT_NEGATIVE, default=0),
        Input("assimilation", "", "share of ingested metal that is assimilated", FRACTION),
        Input("grazing", "g/g/d", "grazing rate", NOT_NEGATIVE),
        Input("k1_alga", "L/g/d", "the alga's uptake rate from water", NOT_NEGATIVE),
        Input("k2_alga", "1/d", "its elimination rate", NOT_NEGATIVE),
        Input("growth_alga", "1/d", "its growth rate", NOT_NEGATIVE, default=0),
        Input("initial", "µg/g", "the animal's level at the start", NOT_NEGATIVE, default=0),
        Input("initial_food", "µg/g", "the alga's level at the start", NOT_NEGATIVE, default=0),
        Input("water", "µg/L", "metal in water", NOT_NEGATIVE, optional=True, series="holds"),
    ],
    _outputs,
    _results,
    summary="An alga and its grazer through time",
    source="Liao & Chou 2005",
    equations="""\
d food/dt   = k1_alga · water − (k2_alga + assimilation · grazing + growth_alga) · food
d tissue/dt = k1 · water + assimilation · grazing · food − (k2 + k2_food + growth) · tissue""",
    options=[Option("days", Days, [30.0], "the days to report")],
    curves=_curves,
    closed_form=_steady,
    states=_STATES,
    course=_course,
)
