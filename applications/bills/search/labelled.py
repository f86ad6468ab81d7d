"""Values beside, under or over their labels, and in the rows and columns of tables."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from applications.bills import values
from applications.bills.pieces import Piece
from applications.bills.search import labels
from applications.bills.search.candidate import DIGITS, Candidate, digit_count, extent
from applications.bills.search.sheet import Sheet

TOTAL = re.compile("合計|計|総計|全日")
SERVICE = re.compile("電気料金|ガス料金")
BY_THE_MONTH = ("kwh", "amount", "reading_day", "month")


def find(sheet: Sheet, field: str) -> Iterator[Candidate]:
    for cell in sheet.labelled(field):
        label = sheet.labels[cell]
        if field in ("plan", "discount", "amount", "kwh") and sheet.is_advertised(cell):
            continue
        for found in _values_of(sheet, field, cell):
            yield replace(found, rank=label.rank, names_electricity=label.names_electricity)


def has_lost_its_value(sheet: Sheet, field: str) -> bool:
    """Whether the most trusted label stands by a blank, which a lesser one must not fill."""
    return any(
        sheet.labels[cell].rank == 0
        and not sheet.right_of(cell)
        and not _values_of(sheet, field, cell)
        for cell in sheet.labelled(field)
    )


def _values_of(sheet: Sheet, field: str, label: Piece) -> list[Candidate]:
    following = sheet.right_of(label)
    if following and values.NOT_APPLIED.search(following.compact) and len(following.compact) < 6:
        return []
    beside = _run(sheet, field, label, following, in_a_row=True)
    under = _run(sheet, field, label, _under(sheet, label), in_a_row=False)
    if under and _belongs_to_its_row(sheet, under[0].parts[0]):
        under = []
    over = _over(sheet, field, label)
    if beside and not (under and _is_likelier(under[0], beside[0], label)):
        return _of_this_bill(sheet, beside, in_a_row=True)
    return over or _of_this_bill(sheet, under, in_a_row=False)


def _under(sheet: Sheet, label: Piece) -> Piece | None:
    before = sheet.left_of(label)
    if before and before.overlap(label) > -label.height and re.search("月分?の?$", before.text):
        label = replace(label, left=before.left)
    under = sheet.below(label)
    if under and re.fullmatch(r"\(.*\)", under.compact):
        under = sheet.below(under)
    if under and labels.is_qualifier(under.text):
        return _under_a_title(sheet, label, under)
    if under and not (under in sheet.labels and under.y - label.y > 2.5 * label.height):
        return under
    # Headings need not be aligned like their values, but a table has as many of each.
    headings = sheet.row_of(label)
    across = replace(label, left=headings[0].left - 3 * label.height, right=headings[-1].right)
    row = sheet.row_of(first) if (first := sheet.below(across, within=1.2)) else []
    if len(row) == len(headings) > 1 and label in headings:
        return row[headings.index(label)]
    neighbour = sheet.right_of(label)
    edge = min(neighbour.left if neighbour else math.inf, label.right + 16 * label.height)
    under = sheet.below(replace(label, right=edge - label.height), within=1.2)
    return under if under and under.right < edge + label.height else None


def _under_a_title(sheet: Sheet, label: Piece, heading: Piece) -> Piece | None:
    """The label is the title of a small table, whose rows or columns are 今月, 前月 and so on."""
    following = sheet.right_of(heading)
    if following and not sheet.is_heading(following):
        return following
    ours = [c for c in sheet.row_of(heading) if re.match("今|当", c.text) and c.x > label.left]
    return sheet.below(ours[0]) if ours else None


def _over(sheet: Sheet, field: str, label: Piece) -> list[Candidate]:
    """A figure with its caption underneath, as on a member page."""
    cell = sheet.above(label, within=0.8) if field in ("kwh", "amount") else None
    if not cell or cell in sheet.labels:
        return []
    is_centred = abs(cell.x - label.x) < label.height or abs(cell.left - label.left) < label.height
    owners = (sheet.left_of(cell), sheet.above(cell, within=1.5))
    if not is_centred or any(owner and sheet.is_heading(owner) for owner in owners):
        return []
    candidate = Candidate(field, (cell,))
    under = sheet.below(label)
    is_nearer = not under or label.y - cell.y < under.y - label.y or under in sheet.labels
    return [candidate] if is_nearer and _fits(sheet, candidate, label) else []


def _run(
    sheet: Sheet, field: str, label: Piece, cell: Piece | None, *, in_a_row: bool
) -> list[Candidate]:
    """The values that follow a label one after another, as in a table's row or column."""
    run: list[Candidate] = []
    while cell and cell not in sheet.labels:
        candidate = Candidate(field, extent(sheet, field, cell, label))
        if _fits(sheet, candidate, label):
            run.append(candidate)
        elif run or not _may_be_passed(sheet, cell):
            break
        taken = [cell, *(c for c in sheet.cells if any(p.covers(c) for p in candidate.parts))]
        if in_a_row:
            cell = sheet.right_of(max(taken, key=lambda c: c.x))
        else:
            cell = sheet.below(max(taken, key=lambda c: c.y))
    return run


def _may_be_passed(sheet: Sheet, cell: Piece) -> bool:
    text = cell.compact
    if re.fullmatch(r"\(.*\)|[〒T]?[0-9]{3}-[0-9]{4}|今回|今月|当月", text):
        return not labels.means_another_bill(text)
    return bool(values.CUBIC_METRES.search(text)) and sheet.services.has_another


def _fits(sheet: Sheet, candidate: Candidate, label: Piece) -> bool:
    """Whether the place is worth a closer reading."""
    text, cell = candidate.text, candidate.parts[0]
    match candidate.field:
        case "supply_point" | "customer_number":
            return digit_count(text) > 0 and bool(DIGITS.fullmatch(text))
        case "kwh":
            around = [cell, label, sheet.below(label), sheet.above(cell, within=6)]
            has_unit = any(c and values.has_unit(c.text) for c in around)
            return bool((has_unit and candidate.value) or re.fullmatch("[0-9, ]+k.{1,3}", text))
        case "amount":
            return bool(candidate.value and re.search(r"[円¥\\Y,.]", text + label.text))
        case "plan" if sheet.labels[label].rank:
            return bool(values.PLAN_WORDS.search(candidate.value or ""))
    return bool(candidate.value) and not labels.is_qualifier(text)


def _belongs_to_its_row(sheet: Sheet, cell: Piece) -> bool:
    owner = sheet.left_of(cell)
    if not owner or owner not in sheet.labels:
        return False
    return not TOTAL.fullmatch(owner.compact) and not SERVICE.fullmatch(owner.compact)


def _is_likelier(under: Candidate, beside: Candidate, label: Piece) -> bool:
    if under.field == "plan":
        is_plan = [bool(values.PLAN_WORDS.search(c.value or "")) for c in (under, beside)]
        if is_plan[0] != is_plan[1]:
            return is_plan[0]
    return beside.parts[0].left - label.right > 4 * (under.parts[0].y - label.y)


def _of_this_bill(sheet: Sheet, run: list[Candidate], *, in_a_row: bool) -> list[Candidate]:
    """Drop the values that a heading across the run gives to another month or time of day."""
    headed = [(c, _cross_heading(sheet, c.parts[0], upwards=in_a_row)) for c in run]
    kept = [(c, heading) for c, heading in headed if not labels.means_another_bill(heading)]
    totals = [c for c, heading in kept if TOTAL.fullmatch(heading)]
    if sheet.services.has_another:
        return [c for c, _ in kept if c not in totals] or totals
    if named := totals or [c for c, heading in kept if heading]:
        return named
    is_history = len(kept) > 1 and run[0].field in BY_THE_MONTH
    return [] if is_history else [c for c, _ in kept[:1]]


def _cross_heading(sheet: Sheet, cell: Piece, *, upwards: bool) -> str:
    """What heads the cell's column or row, if that is 今月, 前年, 合計 or the like."""
    if upwards:
        heading = sheet.column_heading(cell, among=_is_cross_heading)
    else:
        heading = sheet.left_of(cell)
        while heading and not _is_cross_heading(heading) and heading not in sheet.labels:
            heading = sheet.left_of(heading)
    return heading.compact if heading and _is_cross_heading(heading) else ""


def _is_cross_heading(cell: Piece) -> bool:
    return labels.is_qualifier(cell.text) or bool(TOTAL.fullmatch(cell.compact))
