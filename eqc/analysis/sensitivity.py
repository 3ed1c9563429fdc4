"""The sensitivity table: rank measures from the run's own draws, and Sobol' indices beside them."""

from collections.abc import Iterator, Mapping

import numpy as np

from eqc.analysis import indices
from eqc.analysis.ranks import Ranks, partial, spearman
from eqc.analysis.tables import Row
from eqc.arrays import Array
from eqc.study.scenario import Scenario
from eqc.study.schema import Settings

NO_EFFECT = "no effect"
INTERMEDIATE = "an output, not an input"


def sensitivity(
    scenario: Scenario, settings: Settings, input_ranks: Mapping[str, Ranks], output_ranks: Mapping[str, Ranks]
) -> Iterator[Row]:
    """`output_ranks` leaves out the outputs that are constant."""
    names = list(input_ranks)
    if not names:
        return
    design = indices.sobol(scenario, settings)
    matrix = spearman([*input_ranks.values(), *output_ranks.values()])
    position = {name: index for index, name in enumerate(output_ranks, len(names))}
    for output in scenario.outputs:
        if output not in position:
            yield from ({"output": output, "parameter": name, "note": "the output is constant"} for name in names)
            continue
        count = len(next(iter(input_ranks.values())))
        rows = _rows(
            scenario,
            names,
            matrix[: len(names), : len(names)],
            matrix[position[output], : len(names)],
            design[output],
            count,
        )
        for name in settings.sensitivity.against:
            if name in position and name != output:
                rows.append(
                    {"parameter": name, "spearman": matrix[position[output], position[name]], "note": INTERMEDIATE}
                )
        yield from ({"output": output, **row} for row in rows)


def _rows(
    scenario: Scenario, names: list[str], among: Array, correlation: Array, design: indices.Effects, count: int
) -> list[Row]:
    group_of = {name: group for group in scenario.sampler.groups for name in group}
    active = np.array([name not in design.inert for name in names]) & np.isfinite(correlation)
    squares = np.where(active, correlation**2, 0)
    prcc = np.zeros(len(names))
    if active.any():
        enough = count > active.sum() + 2
        prcc[active] = partial(among[np.ix_(active, active)], correlation[active]) if enough else np.nan
    rows = []
    for index, name in enumerate(names):
        group = group_of[name]
        row = {
            "parameter": name,
            "spearman": correlation[index],
            "prcc": prcc[index],
            **design.by_group.get((name,), {}),
        }
        row["contribution"] = 100 * squares[index] / squares.sum() if squares.any() else np.nan
        notes = [design.note] if design.note else []
        if set(group) <= design.inert:
            # What the draws show of it is sampling noise.
            row["spearman"], notes = 0.0, [NO_EFFECT]
        elif name in design.inert:
            notes = [
                f"{NO_EFFECT} of its own: its correlation comes through {', '.join(n for n in group if n != name)}"
            ]
        elif len(group) > 1:
            notes.append(f"not independent: Sobol' indices are given for the group {' + '.join(group)}")
        rows.append(row | {"note": "; ".join(notes)})
    rows.sort(key=lambda row: -np.nan_to_num(row["contribution"]))
    for group, values in design.by_group.items():
        if len(group) > 1:
            note = "; ".join(filter(None, ("correlated or joint inputs, as a group", design.note)))
            rows.append({"parameter": " + ".join(group), **values, "note": note})
    return rows


def overall(rows: list[Row]) -> list[Row]:
    """Each input's total Sobol' index across all outputs: its mean, and its largest with that output."""
    totals: dict[str, dict[str, float]] = {}
    for row in rows:
        if "sobol_total" in row:
            totals.setdefault(row["parameter"], {})[row["output"]] = row["sobol_total"]
    ranking: list[Row] = []
    for name, found in totals.items():
        top, mean = max(found, key=found.__getitem__), np.mean(list(found.values()))
        ranking.append({"parameter": name, "mean_total": mean, "max_total": found[top], "output": top if mean else ""})
    return sorted(ranking, key=lambda row: -row["mean_total"])
