"""Writing small workbooks, in which text stays text and a number is a number."""

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import xlsxwriter
from django.http import HttpResponse
from django.utils.http import content_disposition_header

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
COLUMN_WIDTH = 24
ROWS_WITH_CHOICES = 10_000

# A float is a share, and is shown in percent.
Cell = str | int | float | date | None


@dataclass(frozen=True)
class Sheet:
    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    # A drop-down list under a heading.
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # write_string takes such text for markup of its own and does not escape it.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    elif text:
        sheet.write_string(row, column, text, style)


def download(sheets: Iterable[Sheet], filename: str) -> HttpResponse:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for sheet in sheets:
            _write(book, sheet)
    headers = {"Content-Disposition": content_disposition_header(True, filename)}
    return HttpResponse(file.getvalue(), content_type=XLSX, headers=headers)


def _write(book: Any, table: Sheet) -> None:
    formats = {str: "@", int: "#,##0", float: "0.0%", date: "yyyy/m/d"}
    styles = {kind: book.add_format({"num_format": code}) for kind, code in formats.items()}
    sheet = book.add_worksheet(table.name)
    # What is typed into these columns later keeps its leading zeros.
    sheet.set_column(0, len(table.headings) - 1, COLUMN_WIDTH, styles[str])
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, table.headings, book.add_format({"bold": True, "bg_color": "#E8F1FE"}))
    for heading, words in table.choices.items():
        at, rule = table.headings.index(heading), {"validate": "list", "source": list(words)}
        sheet.data_validation(1, at, ROWS_WITH_CHOICES, at, rule)
    for row, cells in enumerate(table.rows, 1):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                write_text(sheet, row, column, cell, styles[str])
            elif cell is not None:
                sheet.write(row, column, cell, styles[type(cell)])
