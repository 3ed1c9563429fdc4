"""The tables of a run, and their columns."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from eqc.analysis.indices import COLUMNS as _INDICES

Row = dict[str, Any]

COLUMNS = {
    "percentiles": ("output", "unit", "percentile", "value", "mc_error"),
    "summary": ("output", "unit", "mean", "sd", "gm", "gsd", "unbounded"),
    "exceedance": ("criterion", "probability"),
    "sensitivity": ("output", "parameter", "spearman", "contribution", "prcc", *_INDICES, "note"),
    "convergence": ("output", "unit", "draws", "percentile", "value", "mc_error"),
    "morris": ("output", "unit", "parameter", "mu", "mu_star", "sigma", "mu_star_conf", "note"),
    "swing": (
        "output",
        "unit",
        "parameter",
        "input_low",
        "input_high",
        "at_low",
        "at_median",
        "at_high",
        "swing",
        "note",
    ),
}
ALWAYS = ("percentiles", "summary", "exceedance", "sensitivity", "convergence")
"""Written even when they have no rows."""
_TEXT = ("scenario", "output", "unit", "criterion", "parameter", "note")


def frame(name: str, rows: Iterable[Row]) -> pd.DataFrame:
    table = pd.DataFrame(list(rows), columns=["scenario", *COLUMNS[name]] if name in COLUMNS else None)
    for column in table.columns:
        if column in _TEXT:
            table[column] = table[column].astype(object).fillna("").astype(str)
        elif table[column].dtype == object:
            table[column] = table[column].astype(float)
    return table
