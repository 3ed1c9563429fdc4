"""The five kinds of fit, and their result."""

import datetime
import os
from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from eqc import bundled, limits
from eqc.errors import EqcError, at, nearest
from eqc.fitting import columns, distribution, dose_response, factors
from eqc.fitting.findings import Findings
from eqc.fitting.model import diagnosis, setup
from eqc.fitting.model import fit as model_fit
from eqc.fitting.ssd import fit as ssd_fit
from eqc.fitting.ssd import species as ssd_species
from eqc.models.formulas.syntax import check_name
from eqc.report import fit_views, provenance
from eqc.report.deliverable import Deliverable, PathLike
from eqc.report.page import Page
from eqc.report.view import Picture
from eqc.study.gathering import DEFAULT
from eqc.study.registry import COLUMNS
from eqc.study.schema import Settings, validate
from eqc.study.source import StudyLike, open_source
from eqc.tables.read import Files
from eqc.tables.table import Table
from eqc.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _begin(
    kind: str,
    title: str,
    data: PathLike,
    wanted: Sequence[str | None],
    seed: int,
    reading: dict[str, Any],
    **settings: Any,
) -> tuple[Findings, Table]:
    validate(Settings, {"seed": seed}, lambda key: f"--{key[0]}")
    if settings.get("name") is not None:
        with at("--name"):
            check_name(settings["name"])
    found = Findings(kind, f"{title}: {Path(data).name}", Files(), seed, settings=settings | reading)
    return found, columns.open_table(found.files, data, wanted, reading)


def _percents(option: str, values: Sequence[float]) -> list[float]:
    return validate(Settings, {"percentiles": list(values)}, lambda _: f"--{option}").percentiles


def fit_distribution(
    data: PathLike,
    *,
    column: str | None = None,
    by: str | None = None,
    unit: str | None = None,
    family: str | None = None,
    flag: str | None = None,
    name: str | None = None,
    seed: int = 1,
    **reading: Any,
) -> "Fit":
    """Fit five families to a column of measurements, for each group in `by`, and rank them by AICc.

    Non-detects are written like `<5`, or marked in the column `flag`. The registry takes `family`, or else the best
    one, under `name`. `reading` may hold `sheet`, `decimal` and `encoding`, here as in the other fits of a table.
    """
    options = {"column": column, "by": by, "unit": unit, "family": family, "flag": flag, "name": name}
    found, table = _begin(
        "distribution", "Fitted distributions", data, [column, by, flag, *distribution.USUAL], seed, reading, **options
    )
    distribution.fit(found, table, **options)
    return Fit(found)


def fit_factors(
    data: PathLike,
    *,
    water: str | None = None,
    food: str | None = None,
    tissue: str | None = None,
    by: str | None = None,
    water_unit: str | None = None,
    food_unit: str | None = None,
    tissue_unit: str | None = None,
    seed: int = 1,
    **reading: Any,
) -> "Fit":
    """Bioconcentration and biomagnification factors from paired samples, for each site in `by`."""
    asked, stated = (
        {"water": water, "food": food, "tissue": tissue},
        {"water": water_unit, "food": food_unit, "tissue": tissue_unit},
    )
    wanted = [*asked.values(), by, *factors.USUAL]
    found, table = _begin(
        "factors", "Accumulation factors", data, wanted, seed, reading, by=by, columns=asked, units=stated
    )
    factors.fit(found, table, asked, stated, by)
    return Fit(found)


def fit_dose_response(
    data: PathLike,
    *,
    dose: str | None = None,
    response: str | None = None,
    total: str | None = None,
    by: str | None = None,
    unit: str | None = None,
    effects: Sequence[float] = (),
    control_mortality: bool = False,
    parameters: int = 4,
    name: str = "lc50",
    seed: int = 1,
    **reading: Any,
) -> "Fit":
    """Fit the Hill curve, for each group in `by`. With `total`, the response is a count out of it.

    A continuous response takes 4 `parameters`, or 3 if it falls to zero. `effects` adds to EC5, EC10 and EC50.
    """
    if parameters not in (3, 4):
        raise EqcError("--parameters: a continuous response takes 3 or 4. Choose one of them.")
    asked = {"dose": dose, "response": response, "total": total}
    options = {
        "effects": _percents("effect", list({5, 10, 50, *effects})),
        "control_mortality": control_mortality,
        "parameters": parameters,
        "name": name,
    }
    wanted = [*asked.values(), by, *(usual for names in dose_response.USUAL.values() for usual in names)]
    found, table = _begin(
        "dose-response", "Dose and response", data, wanted, seed, reading, by=by, columns=asked, **options
    )
    unit = columns.unit_of(table, columns.choose(table, dose, "dose", dose_response.USUAL["dose"]), unit)
    choices = dose_response.Choices(**options, unit=unit, source=f"eqc fit dose-response: {table.label}")  # type: ignore[arg-type]
    dose_response.fit(found, table, asked, by, choices)
    return Fit(found)


def fit_ssd(
    data: PathLike,
    *,
    column: str | None = None,
    species: str | None = None,
    unit: str | None = None,
    group: str | None = None,
    genus: str | None = None,
    flag: str | None = None,
    water: str | None = None,
    percents: Sequence[float] = (),
    distributions: Sequence[str] = (),
    level: float = 95,
    samples: int = 10_000,
    name: str = "hc5",
    seed: int = 1,
    **reading: Any,
) -> "Fit":
    """Fit a species sensitivity distribution: the AICc-weighted average of six, or of the `distributions` named.

    `percents` adds to HC1, HC5, HC10 and HC20. Intervals hold `level` percent of `samples` bootstrap samples. `water`,
    a level or a distribution with its unit, adds the fraction of species affected.
    """
    if not 100 <= samples <= limits.BOOTSTRAP:
        raise EqcError(
            f"--samples: {samples} is outside the limits of 100 to {limits.BOOTSTRAP:,}. Choose a number within them."
        )
    if not 1 <= level < 100:
        raise EqcError(f"--level: {level:g} is not a percentage from 1 to under 100. Write 95 for a 95% interval.")
    asked = {"column": column, "species": species, "group": group, "genus": genus}
    choices = ssd_fit.Choices(
        _percents("percent", list({1, 5, 10, 20, *percents})), level, samples, list(distributions), water, name
    )
    wanted = [*asked.values(), *(usual for names in ssd_species.USUAL.values() for usual in names)]
    found, table = _begin("ssd", "Species sensitivity", data, wanted, seed, reading, columns=asked, **vars(choices))
    folder = next(iter(found.files.checksums)).parent
    ssd_fit.fit(found, ssd_species.read(found, table, folder, asked, unit, flag), table.label, choices)
    return Fit(found)


def fit_model(
    study: StudyLike, *, seed: int | None = None, posterior: bool | None = None, design: bool = False
) -> "Fit":
    """Fit a time-course model as the study's `[fit]` table says.

    `posterior=False` stops at the best fit and its profile intervals. `design=True` fits nothing, and says what the
    measurements planned under `[fit.design]` could identify.
    """
    if isinstance(study, str) and not os.path.exists(study):  # noqa: PTH110
        study = bundled.fit_examples().get(study, study)
    source = open_source(study)
    if design and isinstance(source.data.get("fit"), dict):
        source.data["fit"] = {key: value for key, value in source.data["fit"].items() if key != "observed"}
    fit = setup.load(source, None, seed)
    found = Findings(
        "model", fit.study.title, source.files, fit.study.keys.seed, settings={"study": provenance.resolved(fit.study)}
    )
    if design or not any(scenario.observed for scenario in fit.study.scenarios):
        diagnosis.design(found, fit)
    else:
        model_fit.run(fit, found, fit.keys.posterior if posterior is None else posterior)
    return Fit(found)


class Fit(Deliverable):
    """The estimates, registry and figures of a fit. `save` writes them so that `eqc.run` can take them."""

    def __init__(self, found: Findings) -> None:
        self._found, self._files = found, found.files
        bare = [row["parameter"] for row in found.registry if not row["unit"]]
        unitless = found.kind not in ("model", "factors") and len(bare) == len(found.registry) > 0
        advice = [f"{bare[0]} has no unit. If it needs one, give it with --unit."] if unitless else []
        self.warnings = list(dict.fromkeys([*found.warnings, *found.files.notes, *advice]))

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its CSV file."""
        found, estimates = self._found, pd.DataFrame(self._found.estimates)
        notes = estimates.pop("note").astype(object).fillna("") if "note" in estimates else ""
        tables = {
            "estimates": estimates.assign(note=notes),
            "registry": pd.DataFrame(found.registry, columns=list(COLUMNS)),
        }
        tables |= {name: pd.DataFrame(rows) for name, rows in found.tables.items()}
        return tables | ({"posterior": pd.DataFrame(found.posterior)} if found.posterior else {})

    @property
    def estimates(self) -> pd.DataFrame:
        return self.tables["estimates"]

    @property
    def registry(self) -> pd.DataFrame:
        return self.tables["registry"]

    @property
    def posterior(self) -> pd.DataFrame:
        """The joint draws that the registry refers to; empty if it refers to none."""
        return self.tables.get("posterior", pd.DataFrame())

    def plot(self, name: str | None = None) -> "Figure":
        """A figure, by the name of its file; by default the first."""
        from eqc.report.figures.canvas import styled

        pictures = {picture.name: picture for picture in self._pictures()}
        if (name := name or next(iter(pictures), "")) not in pictures:
            raise EqcError(f"This fit has no figure '{name}'. {nearest(name, pictures)}")
        with styled():
            return pictures[name].draw()

    def _attachments(self) -> dict[str, bytes]:
        return self._found.attachments | ({"study.toml": self._found.study.encode()} if self._found.study else {})

    def _record(self) -> dict[str, Any]:
        return provenance.record(
            f"fit {self._found.kind}", self._files, self._found.seed, self.warnings, settings=self._found.settings
        )

    @property
    def _answers(self) -> list[tuple[str, list[str]]]:
        return [
            ("" if name == DEFAULT else name, paragraphs) for name, paragraphs in list(self._found.answers.items())[:20]
        ]

    def _page(self) -> Page:
        others = [name for name in self.tables if name not in ("estimates", "posterior", "predictions")]
        return Page(
            self._found.title,
            f"eqc {__version__} · fit {self._found.kind} · {datetime.date.today()}",
            self._answers,
            self.warnings,
            [fit_views.estimates(self.estimates, brief=True)],
            [fit_views.view(name.capitalize(), self.tables[name]) for name in [*others[1:], others[0]]],
            self._found.method,
            checksums=provenance.checksums(self._files),
        )

    def _pictures(self) -> list[Picture]:
        from eqc.report.figures import charts

        def part(count: int, most: int) -> str:
            return f" The first {most} of {count}." if count > most else ""

        return [
            Picture(
                item.name,
                item.caption + part(len(item.panels), charts.MOST_PANELS) + part(len(item.corner), charts.MOST_CORNER),
                partial(charts.chart, item),
            )
            for item in self._found.charts
            if item.panels or item.corner
        ]

    def _write_workbook(self, path: Path) -> None:
        from eqc.report import sheets

        book = sheets.new_workbook(self._found.title)
        tables = {name: table.astype(object) for name, table in self.tables.items()}
        for column in ("lower", "upper"):
            tables["estimates"][column] = [
                fit_views.limit_text(end, column) if abs(end) == float("inf") else end for end in self.estimates[column]
            ]
        sheets.add_summary(book, self._found.title, self._answers, self.warnings, tables["estimates"].iloc[:200, :6])
        for name, table in tables.items():
            note = f"The first 2,000 of {len(table):,} rows. {name}.csv has them all." if len(table) > 2000 else ""
            sheets.add_frame(book, name.capitalize(), table.head(2000), note=note)
        sheets.add_about(book, self._record(), self._found.method)
        book.save(path)
