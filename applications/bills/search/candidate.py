"""A place that holds a value, and how far the value reaches from the cell where it was found."""

import re
from dataclasses import dataclass

from applications.bills import pieces, values
from applications.bills.pieces import Piece
from applications.bills.search.sheet import Sheet

UNLABELLED = 5  # a rank behind that of every label
DIGITS = re.compile(r"(?:No\.)?[-ー—一0-9A-Za-z |.・:\[\]]+")
BUILDING = re.compile("[0-9]{3}$|号室?$|[0-9][F階]$|棟$|^[-0-9丁目番地号]+$")


@dataclass(frozen=True)
class Candidate:
    field: str
    parts: tuple[Piece, ...]  # one for each line that it takes
    rank: int = 0  # the lower, the more trusted
    names_electricity: bool = False  # whether its label does

    @property
    def text(self) -> str:
        return self.together([part.text for part in self.parts])

    @property
    def value(self) -> str | None:
        """By the first reading, which may be wrong or fail where a closer one will not."""
        return values.PARSERS[self.field](self.text)

    def together(self, lines: list[str]) -> str:
        return ("、" if self.field == "discount" else " ").join(lines)


def digit_count(text: str) -> int:
    return sum(map(str.isdigit, text))


def extent(sheet: Sheet, field: str, cell: Piece, label: Piece | None = None) -> tuple[Piece, ...]:
    """All of the value that stands at this cell."""
    if field in ("supply_point", "customer_number"):
        return _long_number(sheet, field, cell, label)
    if field in ("kwh", "amount") and len(cell.compact) == 1:
        return (_with_its_digits(sheet, cell, label),)
    if field == "name":
        return (_with_its_words(sheet, cell, gap=2),)
    if field not in ("address", "plan", "discount"):
        return (cell,)
    row = _with_its_words(sheet, cell, gap=0.8)
    under = second_line(sheet, field, row)
    return (row, _with_its_words(sheet, under, gap=0.8)) if under else (row,)


def second_line(sheet: Sheet, field: str, row: Piece) -> Piece | None:
    under = sheet.below(row, within=0.45)
    if not under or under in sheet.labels or not 0.75 < under.height / row.height < 1.3:
        return None
    is_aligned = min(abs(under.left - row.left), abs(under.x - row.x)) < 1.2 * row.height
    owner = sheet.left_of(under)
    is_owned = owner and owner != sheet.left_of(row) and owner.overlap(under) > -12 * row.height
    return under if is_aligned and not is_owned and _goes_on(field, row, under) else None


def _goes_on(field: str, row: Piece, under: Piece) -> bool:
    if field == "address":
        is_telephone = re.search("TEL|電話|[0-9]{3}-[0-9]{3}", under.text)
        return bool(BUILDING.search(under.compact)) and not is_telephone
    if field == "discount":
        return bool(values.discount(under.text)) and not values.NOT_APPLIED.search(row.text)
    is_short = len(under.compact) <= len(row.compact) and not re.search("[0-9割]", under.text)
    return is_short and bool(values.plan(row.text + under.text))


def _long_number(sheet: Sheet, field: str, cell: Piece, label: Piece | None) -> tuple[Piece, ...]:
    before_a_word = re.match(r"[-0-9A-Z ]{6,}(?=\(|\w{2})", cell.text)
    if before_a_word and not DIGITS.fullmatch(cell.text):
        return (cell.part(*before_a_word.span()),)
    row = _with_its_digits(sheet, cell, label)
    for direction, other in enumerate((sheet.below(row, within=0.8), sheet.above(row, within=0.8))):
        if other and other not in sheet.labels and DIGITS.fullmatch(other.text):
            rest = _with_its_digits(sheet, other, None)
            lines = (rest, row) if direction else (row, rest)
            if _is_wrapped(sheet, field, *lines):
                return lines
    return (row,)


def _is_wrapped(sheet: Sheet, field: str, upper: Piece, lower: Piece) -> bool:
    counts = [digit_count(line.text) for line in (upper, lower)]
    if field == "supply_point":
        return max(counts) < 21 and 20 <= sum(counts) <= 24
    owners = {sheet.left_of(line) for line in (upper, lower)} - {None}
    goes_on = upper.text.endswith("-") or lower.y - upper.y < 1.15 * upper.height
    return goes_on and len(owners) < 2 and sum(counts) <= 20


def _with_its_digits(sheet: Sheet, cell: Piece, label: Piece | None) -> Piece:
    """A number with those of its digits that stand apart, in boxes or in groups."""

    def continues(one: Piece, other: Piece) -> bool:
        is_digits = DIGITS.fullmatch(other.text) or re.fullmatch("[0-9, ]+円", other.text)
        reach = (8 if len(one.text + other.text) < 5 else 3) * one.height
        if other in sheet.labels or not is_digits or one.overlap(other) < -reach:
            return False
        heading = sheet.above(other) if label and not label.shares_row_with(cell) else None
        if heading != label and heading in sheet.labels:
            return False
        return 0.6 < other.height / one.height < 1.6 and digit_count(one.text + other.text) < 25

    run = [cell]
    while (following := sheet.right_of(run[-1])) and continues(run[-1], following):
        run.append(following)
    while (previous := sheet.left_of(run[0])) and continues(run[0], previous):
        run.insert(0, previous)
    return pieces.joined(run)


def _with_its_words(sheet: Sheet, cell: Piece, *, gap: float) -> Piece:
    run = [cell]
    while not values.HONORIFIC.search(run[-1].text) and (following := sheet.right_of(run[-1])):
        heading = sheet.above(following)
        is_another_column = heading in sheet.labels and heading != sheet.above(cell)
        is_far = run[-1].overlap(following) < -gap * cell.height
        if following in sheet.labels or is_far or is_another_column:
            break
        run.append(following)
    return pieces.joined(run)
