"""A small table, and ways to save and read it."""

import io

import xlsxwriter

from denki_site.spreadsheets import Column, read_table

COLUMNS = [
    Column("month", ("年月", "month")),
    Column("unit", ("単価",)),
    Column("note", ("備考",), required=False),
]
HEADINGS = ["年月", "単価"]


def read(content):
    """Each row as its number followed by its cells."""
    if isinstance(content, str):
        content = content.encode()
    return [(row.number, *row.cells.values()) for row in read_table(io.BytesIO(content), COLUMNS)]


def workbook(sheets, *, hidden=(), number_format=None, **options):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, **options}) as book:
        style = book.add_format({"num_format": number_format or 0})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row, style)
            if title in hidden:
                sheet.hide()
    return output.getvalue()
