"""A page as cells: its lines, cut where a label or a column ends and joined where one was split."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from applications.bills import pieces, values
from applications.bills.pieces import Piece
from applications.bills.search import labels
from applications.bills.search.labels import Label
from applications.bills.search.services import HEADING, Services

COLUMN_GAP = 1.9  # between the middles of two characters, in heights of the line
UNIT = re.compile(rf"(?:円|{values.KWH}|m[3³]?)(?:\(.*)?")
DATE_PART = re.compile("(?:令和|[0-9 年月日分])+")
PITCH = re.compile(
    "おすすめ|オススメ|お勧め|ませんか|キャンペーン|新登場|モデル|試算|すると|場合$|なら$"
)


class Sheet:
    def __init__(self, lines: list[Piece]) -> None:
        self.lines = lines
        self.labels: dict[Piece, Label] = {}
        parts = [part for line in lines for part in _columns(line)]
        cells = [cell for part in _unwrapped(_rejoined(parts)) for cell in self._cells(part)]
        self.cells = [cell for cell in cells if re.search(r"[\w¥]", cell.text)]
        self.text = "\n".join(line.compact for line in lines)
        self.services = Services(self.cells, self.labels)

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
        heading = min(row, key=cell.offset)
        return heading if heading.offset(cell) < pitch / 2 else None

    def is_advertised(self, cell: Piece) -> bool:
        """Whether the cell stands right under, or after, the words of an advertisement."""
        neighbours = (self.above(cell, within=1.2), self.left_of(cell))
        return any(c and c not in self.labels and PITCH.search(c.compact) for c in neighbours)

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
        reach = (
            0.4 if labels.is_qualifier(upper.text) and not pieces.right_of(upper, parts) else 0.15
        )
        lower = pieces.below(upper, parts, within=reach) if upper in parts else None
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
