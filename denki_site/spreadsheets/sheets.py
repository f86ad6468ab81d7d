"""What the CSV and xlsx readers share: limits, and finding the headings on a sheet."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from denki_site.japanese.text import compact, single_spaced
from denki_site.spreadsheets.errors import SpreadsheetError

MAX_BYTES = 20 * 1024 * 1024
MAX_UNPACKED_BYTES = 200 * 1024 * 1024
MAX_ROWS = 100_000
MAX_COLUMNS = 256
LAST_EXCEL_ROW = 1_048_576
# The headings are looked for in this many rows that have anything in them.
HEADING_ROWS = 50
LONGEST_HEADING = 100

TOO_MANY_ROWS = f"{MAX_ROWS:,}行を超えるファイルは読み込めません。ファイルを分けてください。"

_REMARK = re.compile(
    r"\([^()]*\)|\[[^\[\]]*\]|【[^【】]*】|[*※]必須|[*※][0-9]?|:|円(?:/(?:kwh|契約))?$"
)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')

Line = tuple[int, list[str]]


@dataclass(frozen=True)
class Column:
    """A column to read, under any of its headings. Messages name it by the first."""

    key: str
    headings: Sequence[str]
    required: bool = True


@dataclass(frozen=True)
class Row:
    """`number` is the one shown in Excel. `cells` has every key, empty for an absent column."""

    number: int
    cells: dict[str, str]


class Table(list[Row]):
    """The rows, with the `headings` that were read, by key, and those that were `ignored`."""

    def __init__(self, header: "Header") -> None:
        super().__init__()
        cells = [single_spaced(cell[:LONGEST_HEADING]) for cell in header.cells[:MAX_COLUMNS]]
        read = {key: index for key, (index,) in header.positions.items()}
        self.heading_row = header.number
        self.headings = {key: cells[index] for key, index in read.items()}
        self.ignored = [cell for n, cell in enumerate(cells) if cell and n not in read.values()]


@dataclass(frozen=True)
class Header:
    """The row that looks most like the headings, and where it has each column."""

    number: int
    cells: list[str]
    positions: dict[str, list[int]]
    missing: list[Column]

    @property
    def is_complete(self) -> bool:
        return bool(self.positions) and not self.missing

    @property
    def likeness(self) -> tuple[bool, int]:
        return self.is_complete, len(self.positions)


def filled(rows: Iterable[Sequence[str]], start: int = 1) -> Iterator[Line]:
    """Number the rows as Excel does, and pass on those that hold anything."""
    for number, cells in enumerate(rows, start):
        if number > LAST_EXCEL_ROW:
            raise SpreadsheetError(TOO_MANY_ROWS)
        if "".join(cells).strip():
            yield number, list(cells)


def find_header(lines: Iterable[Line], columns: Sequence[Column]) -> Header:
    candidates = (_as_header(line, columns) for line in islice(lines, HEADING_ROWS))
    return max(candidates, key=lambda header: header.likeness, default=_as_header((0, []), columns))


def check_header(header: Header, columns: Sequence[Column]) -> None:
    if not header.positions:
        raise SpreadsheetError(
            f"見出しの行が見つかりません。表の最初の行に{_named(header.missing or columns)}の"
            "見出しを付け、xlsxか「CSV UTF-8」で保存してください。"
        )
    if header.missing:
        raise SpreadsheetError(
            f"{header.number}行目の見出しに{_named(header.missing)}の列がありません。"
            "列を追加するか、見出しを直してください。"
        )
    if doubled := [column for column in columns if len(header.positions.get(column.key, ())) > 1]:
        raise SpreadsheetError(
            f"{header.number}行目の見出しに{_named(doubled)}の列が複数あります。"
            "読み込む列を1つだけ残してください。"
        )


def rows_under(header: Header, lines: Iterable[Line], columns: Sequence[Column]) -> Table:
    """The rows of data, less repeats of the headings and rows with only other columns filled."""
    headings = _pick(header, header.cells, columns)
    rows = Table(header)
    unnamed = {n for n, cell in enumerate(header.cells) if not cell.strip()}
    for count, (number, line) in enumerate(lines, 1):
        if count > MAX_ROWS:
            raise SpreadsheetError(TOO_MANY_ROWS)
        cells = _pick(header, line, columns)
        if any(cells.values()) and cells != headings:
            rows.append(Row(number, cells))
        for index in sorted(n for n in unnamed if n < len(line) and line[n].strip()):
            unnamed.remove(index)
            rows.ignored.append(f"見出しのない{index + 1}列目")
    return rows


def read_sheets(
    titles: Iterable[str],
    columns: Sequence[Column],
    *,
    lines: Callable[[str], Iterable[Line]],
    lines_under: Callable[[str, Header], Iterable[Line]],
) -> Table:
    """A workbook's one table. With none, the fault named is that of the likeliest sheet."""
    headers = {title: find_header(lines(title), columns) for title in titles}
    check_header(max(headers.values(), key=lambda header: header.likeness), columns)
    tables = {}
    for title, header in headers.items():
        if header.is_complete:
            check_header(header, columns)
            tables[title] = rows_under(header, lines_under(title, header), columns)
    return the_one_table(tables)


def the_one_table(tables: Mapping[str, Table]) -> Table:
    """Of a workbook's sheets, by title, the only one that has rows."""
    with_rows = {title: table for title, table in tables.items() if table}
    if len(with_rows) > 1:
        titles = "".join(f"「{title}」" for title in with_rows)
        raise SpreadsheetError(
            f"読み込める表が複数のシート（{titles}）にあります。"
            "読み込むシートだけを残し、ほかは削除するか非表示にしてください。"
        )
    return next(iter((with_rows or tables).values()))


def _as_header(line: Line, columns: Sequence[Column]) -> Header:
    number, cells = line
    exact = [_heading_key(cell[:LONGEST_HEADING]) for cell in cells[:MAX_COLUMNS]]
    accepted = {column.key: set(map(_heading_key, column.headings)) for column in columns}
    known = set().union(*accepted.values())
    # 単価（円/kWh） stands for 単価, unless that is a heading in its own right.
    loose = [None if key in known else _REMARK.sub("", key) for key in exact]
    positions = {}
    for key, names in accepted.items():
        found = [index for index, name in enumerate(exact) if name in names]
        if found := found or [index for index, name in enumerate(loose) if name in names]:
            positions[key] = found
    missing = [column for column in columns if column.required and column.key not in positions]
    return Header(number, cells, positions, missing)


def _heading_key(heading: str) -> str:
    return compact(_unguarded(heading)).casefold().replace("_", "")


def _pick(header: Header, line: list[str], columns: Sequence[Column]) -> dict[str, str]:
    cells = dict.fromkeys((column.key for column in columns), "")
    for key, (index,) in header.positions.items():
        if index < len(line):
            cells[key] = _unguarded(line[index])
    return cells


def _unguarded(cell: str) -> str:
    """Undo ="0012" and '0012, the two ways of making Excel leave a value alone."""
    text = cell.strip()
    formula = _TEXT_FORMULA.fullmatch(text)
    return (formula[1] if formula else text.removeprefix("'")).strip()


def _named(columns: Sequence[Column]) -> str:
    return "".join(f"「{column.headings[0]}」" for column in columns)
