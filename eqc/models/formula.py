"""The user's own equations: a model with nothing in it but the study's `[formulas]`."""

from eqc.models.declaration import Inputs, Model, Results


def _nothing_built_in(_: Inputs) -> Results:
    return {}


MODEL = Model(
    "formula",
    [],
    [],
    _nothing_built_in,
    summary="Your own equations, written in the study's [formulas] table",
    closed_form=_nothing_built_in,
)
