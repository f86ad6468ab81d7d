"""A page as cells: its lines, cut where a label or a column ends and joined where one was split."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from applications.bills import labels, pieces, values
from applications.bills.labels import Label
from applications.bills.pieces import Piece

COLUMN_GAP = 1.9  # between the middles of two characters, in heights of the line
UNIT = re.compile(rf"(?:円|{values.KWH}|m[3³]?)(?:\(.*)?")
DATE_PART = re.compile("(?:令和|[0-9 年月日分])+")
ELECTRICITY = re.compile("電気|でんき|電力")
OTHER_SERVICE = re.compile("ガス|水道|通信|携帯|インターネット")
HEADING = re.compile(
    r"\W*(?:都市|LP)?(電気|でんき|ガス|水道|通信)の?(?:ご?(?:契約|使用|利用|請求|料金)?(?:分|内容|情報|明細|内訳|状況|量?のお知らせ)?)\W*"
)


class Sheet:
    def __init__(self, lines: list[Piece]) -> None:
        self.lines = lines
        self.labels: dict[Piece, Label] = {}
        parts = [part for line in lines for part in _columns(line)]
        cells = [cell for part in _unwrapped(_rejoined(parts)) for cell in self._cells(part)]
        self.cells = [cell for cell in cells if re.search(r"[\w¥]", cell.text)]
        self.text = "\n".join(line.compact for line in lines)
        self._signs = [
            (cell, sign) for cell in self.cells if (sign := self._sign(cell)) is not None
        ]
        self.covers_another_service = any(not sign for _, sign in self._signs)

    def labelled(self, field: str) -> list[Piece]:
        return [
            cell for cell in self.cells if cell in self.labels and self.labels[cell].field == field
        ]

    def is_heading(self, cell: Piece) -> bool:
        return cell in self.labels or labels.is_qualifier(cell.text)

    def right_of(self, cell: Piece) -> Piece | None:
        return pieces.right_of(cell, self.cells)

    def left_of(self, cell: Piece) -> Piece | None:
        return pieces.left_of(cell, self.cells)

    def below(self, cell: Piece, *, within: float = 2.2) -> Piece | None:
        return pieces.below(cell, self.cells, within=within)

    def above(self, cell: Piece, *, within: float = 2.2) -> Piece | None:
        return pieces.above(cell, self.cells, within=within)

    def row_of(self, cell: Piece) -> list[Piece]:
        return sorted(filter(cell.shares_row_with, self.cells), key=lambda other: other.x)

    def column_heading(self, cell: Piece, *, among: Callable[[Piece], bool]) -> Piece | None:
        """From the nearest row of such headings above. They need not be aligned like the values."""
        higher = [c for c in self.cells if 0.6 < (cell.y - c.y) / cell.height < 12 and among(c)]
        rows = [list(filter(heading.shares_row_with, higher)) for heading in higher]
        row = max((row for row in rows if len(row) > 1), key=lambda row: row[0].y, default=[])
        if not row:
            return None
        pitch = min(b - a for a, b in pairwise(sorted(heading.x for heading in row)))
        heading = min(row, key=lambda heading: _offset(heading, cell))
        return heading if _offset(heading, cell) < pitch / 2 else None

    def is_for_electricity(self, cell: Piece) -> bool | None:
        """Which part of a combined bill a cell is in, or None if it is in neither."""
        if not self.covers_another_service:
            return True
        headings = [(c, sign) for c, sign in self._signs if HEADING.fullmatch(c.compact)]
        ours, theirs = ([c for c, sign in self._signs if sign is side] for side in (True, False))
        if not ours:
            return False
        starts = [min(side, key=lambda c: c.y) for side in (ours, theirs)]
        if cell.y < min(start.y for start in starts) - 0.7 * cell.height and headings:
            return None
        if len({sign for _, sign in headings}) == 2:
            pairs = [
                (a, b) for a, is_ours in headings if is_ours for b, other in headings if not other
            ]
            is_side_by_side = any(a.shares_row_with(b) for a, b in pairs)
        else:
            is_side_by_side = any(a.shares_row_with(b) for a in ours for b in theirs)
        if is_side_by_side:
            paired = [
                (c, sign)
                for c, sign in self._signs
                if any(sign != other and abs(c.y - d.y) < 2 * c.height for d, other in self._signs)
            ]
            return min(paired, key=lambda pair: _offset(pair[0], cell))[1]
        before = [
            (c, sign) for c, sign in headings or self._signs if c.y < cell.y + 0.5 * cell.height
        ]
        return max(before, key=lambda pair: pair[0].y)[1] if before else None

    def _sign(self, cell: Piece) -> bool | None:
        """True for what only electricity has, and False for what only another service has."""
        text = cell.compact
        if HEADING.fullmatch(text) or (cell in self.labels and "番号" not in text):
            is_ours, is_theirs = bool(ELECTRICITY.search(text)), bool(OTHER_SERVICE.search(text))
            if is_ours != is_theirs:
                return is_ours
        if len(text) < 12 and values.CUBIC_METRES.search(text):
            return False
        if values.supply_point(text) or (values.has_unit(text) and values.kwh(text)):
            return True
        return None

    def _cells(self, line: Piece) -> Iterator[Piece]:
        position = 0
        for start, end, label in labels.find(line.text):
            if line.text[position:start].strip():
                yield line.part(position, start)
            cell = line.part(start, end)
            self.labels[cell] = label
            yield cell
            position = end
        if line.text[position:].strip():
            yield line.part(position, len(line.text))


def _offset(one: Piece, other: Piece) -> float:
    """How far two cells are from being aligned, by either edge or by their middles."""
    return min(abs(one.left - other.left), abs(one.x - other.x), abs(one.right - other.right))


def _columns(line: Piece) -> Iterator[Piece]:
    start = 0
    shown = [index for index, character in enumerate(line.text) if character != " "]
    for one, other in pairwise(shown):
        if line.places[other] - line.places[one] > COLUMN_GAP * line.height:
            yield line.part(start, one + 1)
            start = other
    yield line.part(start, len(line.text))


def _rejoined(parts: list[Piece]) -> list[Piece]:
    """Join a number to its unit, the parts of a date, and a label that is spaced out."""
    waiting, rejoined = sorted(parts, key=lambda part: part.left), []
    while waiting:
        run = [waiting.pop(0)]
        while (following := pieces.right_of(run[-1], waiting)) and _continues(run, following):
            run.append(following)
            waiting.remove(following)
        rejoined.append(pieces.joined(run))
    return sorted(rejoined, key=lambda part: part.y)


def _continues(run: list[Piece], following: Piece) -> bool:
    last, text, more = run[-1], "".join(part.compact for part in run), following.compact
    gap = -last.overlap(following) / max(last.height, following.height)
    if text[-1].isdigit() and UNIT.fullmatch(more):
        return gap < 5
    if text in ("¥", "\\"):
        return gap < 3
    if (
        DATE_PART.fullmatch(more)
        and DATE_PART.fullmatch(last.compact[-2:])
        and text[-1] not in "日分"
    ):
        return gap < 2.5 and text[-1].isdigit() != more[0].isdigit()
    if re.search("[0-9]", text + more):
        return gap < 0.5 and (text[-1] == "," or more[0] == ",")
    if len(last.compact) == len(more) == 1:
        return gap < 2.5
    return gap < 1 and not labels.whole(text) and bool(labels.whole(text + more))


def _unwrapped(parts: list[Piece]) -> list[Piece]:
    """Join the two lines of a label that is too long for its cell."""
    parts = list(parts)
    for upper in list(parts):
        lower = pieces.below(upper, parts, within=0.15) if upper in parts else None
        if not lower or HEADING.fullmatch(upper.compact):
            continue
        if not labels.whole(text := upper.compact + lower.compact):
            continue
        left, right = min(upper.left, lower.left), max(upper.right, lower.right)
        parts.remove(lower)
        parts[parts.index(upper)] = replace(
            upper,
            text=text,
            places=((left + right) / 2,) * len(text),
            left=left,
            right=right,
            y=(upper.y + lower.y) / 2,
            height=lower.y - upper.y + upper.height,
        )
    return parts
