"""Values that bills print with no label, or that can be known when theirs is too faint to read."""

import re
from collections.abc import Callable, Iterator
from datetime import date

from applications.bills import pieces, values
from applications.bills.pieces import Piece
from applications.bills.search import labelled, labels
from applications.bills.search.candidate import (
    DIGITS,
    UNLABELLED,
    Candidate,
    digit_count,
    extent,
    second_line,
)
from applications.bills.search.sheet import Sheet

APPLIED = re.compile(r"[(:]?(適用中?|適用あり|あり|有|加入中?|契約中|[-−ー▲△¥]*[0-9,.]+円?)\)?")
ADDRESSEE = re.compile(
    r"(?:^.*(?:月分|ようこそ|こんにちは)[ 、,!]*)?(.*?(?:[様殿]|さま|サマ|御中))(?= |$|[0-9令])"
)
PERIOD_END = re.compile(r"[~〜](?:[0-9]+[年/])?([0-9]{1,2})[月/]([0-9]{1,2})")


def find(sheet: Sheet, field: str) -> Iterator[Candidate]:
    return SEARCHES[field](sheet) if field in SEARCHES else iter(())


def _supply_points(sheet: Sheet) -> Iterator[Candidate]:
    if re.search("受.地点|受電|発電地|受給|購入|買取|太陽光|売電", sheet.text):
        return
    for cell in sheet.cells:
        if 21 <= digit_count(cell.text) <= 23 and DIGITS.fullmatch(cell.text):
            owner = sheet.left_of(cell) or sheet.above(cell)
            if not owner or not labels.whole(owner.text):
                yield Candidate("supply_point", (cell,), UNLABELLED)


def _addressees(sheet: Sheet) -> Iterator[Candidate]:
    for cell in sheet.cells:
        if cell in sheet.labels or not (match := ADDRESSEE.match(cell.text)):
            continue
        run = [cell.part(*match.span(1))]
        is_bare = bool(values.HONORIFIC.fullmatch(run[0].compact))
        while not match.start(1) and (previous := sheet.left_of(run[0])):
            reach = (14 if is_bare and len(run) == 1 else 1.5) * previous.height
            is_other = sheet.is_heading(previous) or re.search("[0-9]{2}|-[0-9]|分$", previous.text)
            if is_other or previous.overlap(run[0]) < -reach or previous.compact == "ようこそ":
                break
            run.insert(0, previous)
        if not (run := run[:-1] if is_bare else run):
            continue
        owner = sheet.left_of(run[0])
        is_the_payer = owner and re.search("送付先|請求先|支払者|口座|検針員|担当", owner.text)
        candidate = Candidate("name", (pieces.joined(run),), UNLABELLED)
        if candidate.value and not is_the_payer:
            yield candidate


def _addresses(sheet: Sheet) -> Iterator[Candidate]:
    """The address beside the name, on a bill that names no other place of use."""
    if any(sheet.labels[cell].rank == 0 for cell in sheet.labelled("address")):
        return
    for addressee in _addressees(sheet):
        name = addressee.parts[0]
        for cell in sheet.cells:
            month = re.search(r"月分 ?(?=\D)", cell.text)
            place = cell.part(month.end(), len(cell.text)) if month else cell
            is_near = name.overlap(place) > 0 and abs(name.y - place.y) < 3.5 * name.height
            if (is_near or (month and name.shares_row_with(place))) and values.address(place.text):
                owners = (sheet.left_of(cell), sheet.above(cell, within=1))
                if not any(c and re.search("送付|請求先|会社|営業所", c.text) for c in owners):
                    yield Candidate("address", extent(sheet, "address", place), UNLABELLED)


def _plans(sheet: Sheet) -> Iterator[Candidate]:
    """The regulated plan's name in a cell of its own, which nobody advertises."""
    for cell in [] if sheet.labelled("plan") else sheet.cells:
        if "電灯" in cell.text and re.fullmatch("従量電灯[ABC]?", values.plan(cell.text) or ""):
            yield Candidate("plan", (cell,), UNLABELLED)


def _discounts(sheet: Sheet) -> Iterator[Candidate]:
    """A discount that is a line of the charges, or that is printed with the plan."""
    for cell in sheet.cells:
        if "割" not in cell.text or not values.discount(cell.text) or sheet.is_advertised(cell):
            continue
        following = sheet.right_of(cell)
        if not following or following in sheet.labels:
            following = sheet.below(cell, within=1)
        rest = re.sub(r"^.*割引?(プラン)?額?(\([^)]*%\))?", "", cell.compact)
        rest = rest or (following.compact if following else "")
        is_applied = APPLIED.fullmatch(rest) and not values.NOT_APPLIED.search(rest)
        if is_applied and cell not in sheet.labels:
            yield Candidate("discount", (cell,), UNLABELLED)
    for plan in labelled.find(sheet, "plan"):
        for line in (*plan.parts, second_line(sheet, "discount", plan.parts[-1])):
            if line and values.discount(line.text):
                yield Candidate("discount", (line,), UNLABELLED)


def _months(sheet: Sheet) -> Iterator[Candidate]:
    for cell in sheet.cells:
        shown = [index for index, character in enumerate(cell.text) if character != " "]
        match = values.MONTH.search(cell.compact + _label_after(sheet, cell))
        if not match or match.end() > len(shown):
            continue
        owner = sheet.left_of(cell)
        around = cell.compact[: match.end() + 4]
        around += owner.text if owner and sheet.is_heading(owner) else ""
        if not re.search("前[月回年]|次[回月]|翌|昨|先月|領収|調整|単価|から|より|まで", around):
            end = shown[match.end() - 1 + cell.compact.startswith(("分", "度"), match.end())] + 1
            part = cell.part(shown[match.start()], end)
            yield Candidate("month", (part,), UNLABELLED + (not values.year(match)))


def _label_after(sheet: Sheet, cell: Piece) -> str:
    following = sheet.right_of(cell) if "月" in cell.text else None
    is_close = following and following in sheet.labels and cell.overlap(following) > -cell.height
    return following.compact if following and is_close else ""


def _reading_days(sheet: Sheet) -> Iterator[Candidate]:
    """5月12日検針, or the day after the period of use if its label may be a blurred 検針日."""
    ends = {_day_of_year(*end) for end in PERIOD_END.findall(sheet.text)}
    for cell in sheet.cells:
        if not (match := values.DATE.match(cell.text)):
            continue
        owner, rest = sheet.left_of(cell), cell.text[match.end() :].strip()
        if rest == "検針" and not (owner and labels.means_another_bill(owner.text)):
            yield Candidate("reading_day", (cell.part(*match.span()),), UNLABELLED)
        is_blurred = (
            owner and re.fullmatch(r"\w{1,2}月?日", owner.compact) and not labels.whole(owner.text)
        )
        if is_blurred and not rest and _day_of_year(match["month"], match["day"]) - 1 in ends:
            yield Candidate("reading_day", (cell,), UNLABELLED)


def _day_of_year(month: str, day: str) -> int:
    try:
        return date(2025, int(month), int(day)).timetuple().tm_yday
    except ValueError:
        return -1


SEARCHES: dict[str, Callable[[Sheet], Iterator[Candidate]]] = {
    "supply_point": _supply_points,
    "name": _addressees,
    "address": _addresses,
    "plan": _plans,
    "discount": _discounts,
    "month": _months,
    "reading_day": _reading_days,
}
