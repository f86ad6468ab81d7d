"""The old Excel format (.xls) and OpenDocument (.ods), read by calamine in a process of its own.

A few bytes of either can describe billions of cells, and calamine then aborts its process.
It gives no number formats, so a code shown as 0012 is read as 12: this suits amounts and dates.
"""

import io
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from denki_site.spreadsheets.errors import SpreadsheetError
from denki_site.spreadsheets.sheets import MAX_COLUMNS, Column, Table, filled, read_sheets

SECONDS = 30
MEMORY = 512 * 1024 * 1024
INHERITED = ("PATH", "PYTHONHOME", "LD_LIBRARY_PATH", "SYSTEMROOT")


def read_other_workbook(content: bytes, columns: Sequence[Column], *, refusal: str) -> Table:
    variables = {name: os.environ[name] for name in INHERITED if name in os.environ}
    try:
        output = subprocess.run(
            [sys.executable, "-P", "-W", "ignore", "-m", __name__],
            env=variables | {"PYTHONPATH": os.pathsep.join(sys.path)},
            input=content,
            capture_output=True,
            timeout=SECONDS,
            check=True,
        ).stdout
    except subprocess.SubprocessError:
        raise SpreadsheetError(refusal) from None
    sheets: dict[str, list[list[str]]] = json.loads(output) or {"": []}
    return read_sheets(
        sheets,
        columns,
        lines=lambda title: filled(sheets[title]),
        lines_under=lambda title, header: filled(sheets[title][header.number :], header.number + 1),
    )


def _rows(sheet: CalamineSheet) -> list[list[str]]:
    rows = [list(map(_text, row[:MAX_COLUMNS])) for row in sheet.to_python(skip_empty_area=False)]
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if column < len(row):
                row[column] = rows[top][column]
    return rows


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{Decimal(f'{value:.15g}'):f}"
    return str(value.date() if isinstance(value, datetime) else value)


def _main() -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    visible = [
        each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible
    ]
    json.dump({name: _rows(book.get_sheet_by_name(name)) for name in visible}, sys.stdout)


if __name__ == "__main__":
    _main()
