"""What to do differently, for a photograph whose retaking would give more."""

import re
from collections.abc import Mapping
from dataclasses import replace
from statistics import median

from applications.bills import glare, guards
from applications.bills.findings import Advice, Found
from applications.bills.ink import Ink
from applications.bills.page import Page
from applications.bills.pieces import Piece
from applications.bills.search import Sheet

SMALL_LINE = 24  # pixels
CLEAR_SCORE = 0.9
NEEDED = ("supply_point", "customer_number", "kwh", "reading_day", "amount")


def for_a_bill(
    results: Mapping[str, Found | Advice | None], sheet: Sheet, page: Page
) -> tuple[Advice, ...]:
    """A value that a clear photograph lacks is taken not to be on the bill."""
    causes = {
        results[field] or _why_missing(field, sheet, page)
        for field in NEEDED
        if not isinstance(results[field], Found)
    }
    for certain in (Advice.CUT_OFF, Advice.GLARE):
        if certain in causes:
            return (certain,)
    if causes and _runs_out_of_the_frame(sheet, page):
        return (Advice.CUT_OFF,)
    if causes and (illegible := _illegible(sheet)):
        return (illegible,)
    return (Advice.BLURRED,) if Advice.BLURRED in causes else ()


def for_another_paper(sheet: Sheet, page: Page) -> Advice:
    """It is called no bill only if it could be read."""
    may_be_one = re.search("電|でんき|供給地点|kWh", sheet.text)
    if may_be_one and _runs_out_of_the_frame(sheet, page):
        return Advice.CUT_OFF
    return _illegible(sheet) or Advice.NOT_A_BILL


def _why_missing(field: str, sheet: Sheet, page: Page) -> Advice | None:
    for label in sheet.labelled(field):
        beside = sheet.right_of(label)
        for cell in (beside, sheet.below(label)):
            is_remnant = cell and cell not in sheet.labels and re.search("[0-9]", cell.text)
            if cell and is_remnant and guards.is_at_the_edge(cell, page):
                return Advice.CUT_OFF
            if cell and is_remnant and glare.spoils_number(Ink(cell, page, is_digits=True)):
                return Advice.GLARE
        room = replace(label, right=label.right + 4 * label.height)
        if not beside and guards.is_at_the_edge(room, page):
            return Advice.CUT_OFF
        if sheet.labels[label].rank < 2 and _is_blank(beside, sheet.below(label), sheet):
            return Advice.GLARE
    return None


def _is_blank(beside: Piece | None, under: Piece | None, sheet: Sheet) -> bool:
    """Whether a clear page has at most a stump where a label's value should be."""
    stump = re.compile("k?W?h|円|¥?[0-9]{1,3},[0-9]{0,2} ?円?")
    is_empty = not beside and under in sheet.labels
    has_stump = any(cell and stump.fullmatch(cell.text) for cell in (beside, under))
    return (is_empty or has_stump) and not _illegible(sheet)


def _runs_out_of_the_frame(sheet: Sheet, page: Page) -> bool:
    return sum(not page.holds(page.corners(line, ends=0.1)) for line in sheet.lines) >= 2


def _illegible(sheet: Sheet) -> Advice | None:
    if not sheet.lines:
        return None
    if median(line.height for line in sheet.lines) < SMALL_LINE:
        return Advice.TOO_FAR
    return Advice.BLURRED if median(line.score for line in sheet.lines) < CLEAR_SCORE else None
