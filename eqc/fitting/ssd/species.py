"""One value for each species, from a table whose cells may be numbers, limits, distributions or a run's draws."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eqc import bundled, units
from eqc.analysis.simulation import simulate
from eqc.arrays import Array, Indices
from eqc.distributions import notation
from eqc.distributions.families import Constant, Empirical, Uncertain
from eqc.errors import EqcError, at, listed, nearest
from eqc.fitting import columns
from eqc.fitting.findings import Findings
from eqc.models.declaration import Input
from eqc.study.binding import within_range
from eqc.study.loading import load
from eqc.study.parameters import from_draws
from eqc.study.schema import Draws
from eqc.study.source import locate
from eqc.tables.table import Table, as_text, key

USUAL = {
    "column": ("conc", "concentration", "value"),
    "species": ("species", "taxon"),
    "group": ("group",),
    "genus": ("genus",),
}
_FROM_ELSEWHERE = re.compile(r"(draws|run)\s*\(\s*([^,;]+?)\s*[,;]\s*([^,;]+?)\s*(?:[,;]\s*(.+?)\s*)?\)", re.IGNORECASE)


@dataclass
class Species:
    names: list[str]
    groups: list[str]
    genera: list[str]
    rows: list[list[Uncertain]]
    """Each species' values, whose geometric mean counts."""
    side: Indices
    unit: str

    def logs(self, shares: Array | None = None) -> tuple[Array, Indices]:
        """Logarithms and censoring, as samples × species, at `shares` of each value's distribution or at the medians.

        A draw at which no level has an effect is censored, above that value's highest finite draw.
        """
        shares = np.full((sum(map(len, self.rows)), 1), 0.5) if shares is None else shares
        each, logs, beyond = iter(shares), [], []
        for values in self.rows:
            drawn = np.array([value.quantile(next(each)) for value in values])
            highest = [
                [value.values[np.isfinite(value.values)].max() if isinstance(value, Empirical) else np.inf]
                for value in values
            ]
            logs.append(np.log(np.minimum(drawn, highest)).mean(axis=0))
            beyond.append(np.isinf(drawn).any(axis=0))
        return np.array(logs).T, np.where(np.array(beyond).T, 1, self.side)

    @property
    def uncertain(self) -> bool:
        return any(value.support[0] < value.support[1] for values in self.rows for value in values)


def read(
    found: Findings, table: Table, folder: Path, asked: dict[str, str | None], unit: str | None, flag: str | None
) -> Species:
    column = columns.choose(table, asked["column"], "column", USUAL["column"], alone=True)
    unit, cells = columns.unit_of(table, column, unit), table.texts(column)
    spread = [row for row, cell in enumerate(cells) if re.match(r"[A-Za-z-]+\s*\(|.*(±|\+/-)", cell)]
    data = columns.censored(table, column, flag, skip=spread)
    columns.require(
        table, column, ~(data.values <= 0), "is not above 0. Give the concentration itself, not its logarithm."
    )
    values: list[Uncertain] = [Constant(value) for value in data.values]
    for row in spread:
        with at(table.place(row, column)):
            values[row] = _distribution(found, table, folder, row, column, unit)
    labels = {
        name: table.texts(table.column(given) if (given := asked.get(name)) else table.find(*USUAL[name]))
        for name in ("species", "group", "genus")
    }
    if not any(labels["species"]):
        found.warnings.append("no column names the species, so each row counts as one. Name it with --species.")
    by_species: dict[str, list[int]] = {}
    names: dict[str, str] = {}
    for row in columns.groups(table, None, ~np.isnan(data.values) | np.isin(np.arange(len(cells)), spread))["default"]:
        genus, name = labels["genus"][row], labels["species"][row]
        if not name and any(labels["species"]):
            raise EqcError(f"{table.place(int(row))}: the species is missing. Fill it in on every row.")
        name = (
            " ".join((name if name.casefold().startswith(genus.casefold()) else f"{genus} {name}").split())
            if name
            else f"row {table.row_numbers[row]}"
        )
        by_species.setdefault(key(name), []).append(int(row))
        names.setdefault(key(name), name)
    for identity, rows in by_species.items():
        if np.ptp(data.side[rows]) == 2:
            raise EqcError(f"{table.place(rows[0], column)}: {names[identity]} has both < and > values. Keep one kind.")
    if several := [f"{names[identity]} ({len(rows)})" for identity, rows in by_species.items() if len(rows) > 1]:
        found.warnings.append(f"species with several rows count once, at their geometric mean: {listed(several)}.")
    # In the order of their names, so that the order of the rows cannot change the bootstrap.
    order = sorted(by_species)
    firsts = [by_species[identity][0] for identity in order]
    return Species(
        [names[identity] for identity in order],
        [labels["group"][row] for row in firsts],
        [labels["genus"][row] for row in firsts],
        [[values[row] for row in by_species[identity]] for identity in order],
        np.array([np.sign(data.side[by_species[identity]].sum()) for identity in order]),
        unit,
    )


def _distribution(found: Findings, table: Table, folder: Path, row: int, column: int, unit: str) -> Uncertain:
    text = as_text(table.rows[row][column])
    elsewhere = _FROM_ELSEWHERE.fullmatch(text)
    value: Uncertain
    if not elsewhere:
        value, own = notation.parse(text, table.decimal(column, text))
    elif elsewhere[1].lower() == "draws":
        parameter = from_draws(
            found.files,
            locate(folder, elsewhere[2]),
            Draws(draws=elsewhere[2], column=elsewhere[3]),
            "",
            unbounded=True,
        )
        value, own = parameter.value, parameter.unit  # type: ignore[assignment]
    else:
        value, own = _run(
            found,
            elsewhere[2] if elsewhere[2] in bundled.examples() else locate(folder, elsewhere[2]),
            elsewhere[3],
            elsewhere[4],
        )
    if own and not unit:
        raise EqcError(f"this value is in {own}, but its column has no unit. Give one with --unit.")
    value = value.scaled(units.conversion(own, unit) if own else 1)
    if isinstance(value, Empirical) and value.values.min() > 0 and np.isfinite(value.values).any():
        return value
    return within_range(value, Input(f"the value in row {table.row_numbers[row]}", unit), found.warnings)


def _run(found: Findings, study: str | Path, output: str, name: str | None) -> tuple[Empirical, str]:
    loaded = load(study)
    scenarios = {scenario.name: scenario for scenario in loaded.scenarios}
    if name not in scenarios and (name or len(scenarios) > 1):
        raise EqcError(
            f"name one of the study's scenarios, as in run(study.toml, {output}, SCENARIO). "
            f"{nearest(name or '', scenarios)}"
        )
    scenario = scenarios[name] if name else loaded.scenarios[0]
    if output not in scenario.outputs:
        raise EqcError(f"the study has no output '{output}'. {nearest(output, scenario.outputs)}")
    found.files.checksums |= loaded.source.files.checksums
    found.warnings += [f"{loaded.source.name}: {warning}" for warning in loaded.warnings]
    values = simulate(scenario, loaded.keys, loaded.keys.draws).outputs[output]
    if share := np.isinf(values).mean():
        found.warnings.append(
            f"{loaded.source.name}: {output} is not reached in {100 * share:.3g}% of draws, which count as censored."
        )
    return Empirical(values, loaded.source.name, output), scenario.outputs[output].unit
