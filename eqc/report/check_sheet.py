"""The Check sheet: the closed forms again, as live Excel formulas over named cells, beside eqc's own values."""

import math
import re

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.worksheet import Worksheet

from eqc.analysis.study_run import Run
from eqc.digits import NOT_REACHED
from eqc.report import sheets
from eqc.report.tracing import Symbol, formula
from eqc.study.scenario import Scenario

_HEADERS = ("scenario", "name", "unit", "in Excel", "in eqc", "relative difference", "meaning")
_LONGEST = 8000
"""Excel's limit on a formula, less a margin."""
_NOTE = (
    "At the median inputs. Change a shaded cell to see the formulas follow; eqc reads the sheet Inputs, not this one."
)


def add_check(book: Workbook, run: Run) -> None:
    """Nothing, if no output of the model has a closed form."""
    sheet, row = sheets.add_sheet(book, "Check"), 2
    for number, name in enumerate(run.detailed, 1):
        row = _block(book, sheet, run.scenarios[name], row, f"_{number}" * (len(run.detailed) > 1))
    if row == 2:
        book.remove(sheet)
        return
    sheets.put_table(sheet, _HEADERS, [])
    sheets.put(sheet, 1, len(_HEADERS) + 1, _NOTE).font = Font(name="Calibri", size=11, italic=True)
    for letter, width in zip("ABCDEFGH", (20, 20, 11, 20, 20, 20, 62, 105), strict=True):
        sheet.column_dimensions[letter].width = width


def _block(book: Workbook, sheet: Worksheet, scenario: Scenario, row: int, suffix: str) -> int:
    """Writes one scenario from `row` on, and returns the next free row."""
    if scenario.model.closed_form is None:
        return row
    # k2 and lc50 are cell addresses, so names need a prefix. Excel ignores their letter case.
    cells: dict[str, str] = {}
    for prefix, names in (("in", scenario.sampled), ("out", scenario.outputs)):
        for name in names:
            cell = f"{prefix}_{re.sub(r'[^A-Za-z0-9_]', '_', name)[:200]}{suffix}"
            cells[name] = cell + f"_{len(cells)}" * (cell.lower() in map(str.lower, cells.values()))
    traced = scenario.model.closed_form(scenario.inputs({name: Symbol(cells[name]) for name in scenario.sampled}))
    traced = {name: traced[name] for name in traced if name in scenario.outputs}
    held: dict[int, str] = {}
    texts = {}
    for name, value in traced.items():
        factor = scenario.factors[name]
        text = held.get(id(value)) or formula(value, held)
        text = text if factor == 1 else f"({text})*{factor!r}"
        if len(text) < _LONGEST:
            texts[name] = f'IFERROR({text},"{NOT_REACHED}")' if scenario.outputs[name].unbounded else text
            if isinstance(value, Symbol) and value.parts:
                held.setdefault(id(value), cells[name] if factor == 1 else f"({cells[name]}/{factor!r})")
    if not texts:
        return row
    medians = scenario.medians()
    own, used = scenario.results(medians), set(re.findall(r"\w+", " ".join(texts.values())))
    for name in [*(name for name in scenario.sampled if cells[name] in used), *texts]:
        declared = scenario.outputs[name] if name in texts else scenario.sampled[name]
        for column, text in ((1, scenario.name), (2, name), (3, declared.unit), (7, declared.meaning)):
            sheets.put(sheet, row, column, text)
        sheet.cell(row, 7).alignment = Alignment(indent=1, horizontal="left")
        book.defined_names[cells[name]] = DefinedName(cells[name], attr_text=f"Check!$D${row}")
        if name in texts:
            value = float(np.ravel(own[name])[0]) * scenario.factors[name]
            sheet.cell(row, 4, f"={texts[name]}")
            sheets.put(sheet, row, 5, value, "General")
            if math.isfinite(value):
                sheet.cell(row, 6, f"=ABS(D{row}-E{row})" + f"/ABS(E{row})" * (value != 0)).number_format = "0.0E+00"
        else:
            sheets.mark_editable(sheets.put(sheet, row, 4, float(medians[name][0]), "General"), left=False)
        row += 1
    return row + 1
