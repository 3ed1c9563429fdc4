"""What every kind of fit ends in."""

import math
import re
from dataclasses import dataclass, field
from typing import Any, Literal

import tomli_w

from eqc.analysis.tables import Row
from eqc.arrays import Array
from eqc.digits import rough
from eqc.models.declaration import Axis
from eqc.study.gathering import DEFAULT
from eqc.tables.read import Files
from eqc.version import FORMAT

DRAWS = 8192
"""Rows of `posterior.csv`."""


@dataclass
class Layer:
    kind: Literal["points", "hollow", "line", "thin", "band", "bars", "guide", "names"]
    x: Any
    y: Any
    """For a band, its lower and upper edges; for bars, the heights between the edges `x`."""
    label: str = ""
    colour: int = 0
    names: list[str] = field(default_factory=list)


@dataclass
class Panel:
    title: str
    x: Axis
    y: Axis
    layers: list[Layer]


@dataclass
class Chart:
    """What to draw, as data."""

    name: str
    caption: str
    panels: list[Panel] = field(default_factory=list)
    corner: dict[str, Array] = field(default_factory=dict)
    """In place of panels: joint draws, by label."""


@dataclass
class Findings:
    kind: str
    title: str
    files: Files
    seed: int
    estimates: list[Row] = field(default_factory=list)
    registry: list[Row] = field(default_factory=list)
    posterior: dict[str, Array] = field(default_factory=dict)
    study: str = ""
    attachments: dict[str, bytes] = field(default_factory=dict)
    """Files that the study refers to."""
    tables: dict[str, list[Row]] = field(default_factory=dict)
    answers: dict[str, list[str]] = field(default_factory=dict)
    """Paragraphs in plain words, by scenario."""
    warnings: list[str] = field(default_factory=list)
    method: list[str] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)

    def estimate(
        self,
        scenario: str,
        name: str,
        unit: str,
        value: float,
        low: float = math.nan,
        high: float = math.nan,
        **more: Any,
    ) -> Row:
        row = {"scenario": scenario, "name": name, "unit": unit, "estimate": value, "lower": low, "upper": high, **more}
        self.estimates.append(row)
        return row

    def register(
        self, scenario: str, name: str, unit: str, value: str | Array, source: str, kind: str = "uncertainty"
    ) -> None:
        """Add a row to the registry: a distribution's notation, or draws that go to `posterior.csv`."""
        if not isinstance(value, str):
            column = name if scenario == DEFAULT else f"{name}_{identifier(scenario, '')}"
            column += f"_{len(self.posterior)}" * (column.casefold() in map(str.casefold, self.posterior))
            self.posterior[column], value = value, f"draws(posterior.csv, {column})"
        scenario = "" if scenario == DEFAULT else scenario
        self.registry.append(
            {
                "parameter": name,
                "scenario": scenario,
                "distribution": value,
                "unit": unit,
                "kind": kind,
                "source": source,
            }
        )

    def say(self, scenario: str, text: str) -> None:
        self.answers.setdefault(scenario, []).append(text)

    def warn(self, scenario: str, text: str) -> None:
        self.warnings.append(text if scenario == DEFAULT else f"{scenario}: {text}")

    def add(self, table: str, scenario: str, **row: Any) -> None:
        self.tables.setdefault(table, []).append({"scenario": scenario, **row})

    def start_study(self, advice: str, formulas: dict[str, str], **more: Any) -> None:
        """A study that runs as it is, and that says how to go on from there."""
        keys = {"format": FORMAT, "title": self.title, "model": "formula", "registry": "registry.csv"}
        comment = "".join(f"# {line}\n" for line in advice.splitlines())
        self.study = comment + tomli_w.dumps(keys | more | {"formulas": formulas})


def identifier(text: str, start: str = "x") -> str:
    """A header or a group's name as a name that a study can use."""
    name = re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")
    return name if name[:1].isalpha() else start + name


def with_interval(row: Row, level: float = 95) -> str:
    """`3.06 mg/L (95% interval 2.7 to 3.5)`"""
    low, high = rough(row["lower"]), rough(row["upper"])
    ends = f"from {low}, with no upper limit" if row["upper"] == math.inf else f"{low} to {high}"
    ends = "open at both ends" if (row["lower"], row["upper"]) == (0, math.inf) else ends
    value = "not reached" if row["estimate"] == math.inf else f"{rough(row['estimate'])} {row['unit']}".strip()
    return value + (f" ({level:g}% interval {ends})" if low and high and row["lower"] < math.inf else "")
