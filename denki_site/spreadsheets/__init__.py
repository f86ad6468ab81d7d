"""The one reader of CSV files and workbooks, as Excel saves them. Nothing here needs Django."""

from denki_site.spreadsheets.errors import RowError, RowErrors, SpreadsheetError
from denki_site.spreadsheets.sheets import Column, Row, Table
from denki_site.spreadsheets.table import read_table
from denki_site.spreadsheets.values import parse_decimal, refuse_converted, refuse_exponent

__all__ = [
    "Column",
    "Row",
    "RowError",
    "RowErrors",
    "SpreadsheetError",
    "Table",
    "parse_decimal",
    "read_table",
    "refuse_converted",
    "refuse_exponent",
]
