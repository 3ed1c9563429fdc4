"""The study itself, as sheets."""

from openpyxl import Workbook

from eqc.report import sheets
from eqc.study.loading import Study
from eqc.study.registry import COLUMNS


def add_study(book: Workbook, study: Study) -> None:
    rows = [
        [name, entry.name, item.text, item.unit, item.kind, item.source]
        for entry in study.entries
        for name, item in entry.parameters.items()
        if item
    ]
    sheets.put_table(sheets.add_sheet(book, "Inputs"), COLUMNS, rows)
