"""Where on a sheet each value stands, judged by labels and geometry and by no layout."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from applications.bills import labels, pieces, values
from applications.bills.pieces import Piece
from applications.bills.sheet import Sheet

DIGITS = re.compile(r"(?:No\.)?[-ー—一0-9A-Za-z |.・:\[\]]+")
TOTAL = re.compile("合計|計|総計|全日")
UNLABELLED = 5  # a rank below that of every label


@dataclass(frozen=True)
class Candidate:
    """A place that holds a field's value: one piece for each line that it takes."""

    field: str
    parts: tuple[Piece, ...]
    rank: int = 0

    @property
    def text(self) -> str:
        return self.together([part.text for part in self.parts])

    @property
    def value(self) -> str | None:
        """By the first reading, which may be wrong or fail where a closer one will not."""
        return values.PARSERS[self.field](self.text)

    def together(self, lines: list[str]) -> str:
        return ("、" if self.field == "discount" else " ").join(lines)


def candidates(sheet: Sheet, field: str) -> list[Candidate]:
    """The places with the best claim to a field. If they differ in value, none can be offered."""
    found = [*_by_label(sheet, field), *UNLABELLED_SEARCHES.get(field, lambda _: ())(sheet)]
    ranked = [kept for candidate in found if (kept := _in_its_part(sheet, candidate))]
    if field == "discount":
        return ranked
    best = min((candidate.rank for candidate in ranked), default=0)
    return [candidate for candidate in ranked if candidate.rank == best]


def is_electricity_bill(sheet: Sheet) -> bool:
    """Something must be of electricity, and something of one customer."""
    found = {field: candidates(sheet, field) for field in values.PARSERS if field != "discount"}
    has_supply_point = any(
        place.rank < UNLABELLED and _digit_count(place.text) > 19 for place in found["supply_point"]
    )
    if has_supply_point:
        return True
    titles = [cell.compact for cell in sheet.cells if not values.ADVERTISING.search(cell.text)]
    if not sheet.labelled("supply_point") and re.search(
        "受電地点|購入電力|買取|受給電力", sheet.text
    ):
        return False
    is_named = any(
        re.search("(電気|でんき)の?ご?(使用量|料金|番号|契約)|電灯|電力量", t) for t in titles
    )
    is_hinted = sheet.labelled("supply_point") and not re.search("ガス", sheet.text)
    is_electric = found["kwh"] or (not sheet.covers_another_service and (is_named or is_hinted))
    is_personal = found["customer_number"] or found["reading_day"] or found["name"]
    is_statement = (
        found["month"] and found["amount"] and not re.search("モデル|試算|例", sheet.text)
    )
    return bool(is_electric and (is_personal or is_statement))


def _by_label(sheet: Sheet, field: str) -> Iterator[Candidate]:
    for cell in sheet.labelled(field):
        label = sheet.labels[cell]
        if field in ("plan", "discount", "amount", "kwh") and _is_advertised(sheet, cell):
            continue
        beside = _run(sheet, field, cell, sheet.right_of(cell), sheet.right_of)
        under = _run(sheet, field, cell, _under(sheet, cell), sheet.below)
        if under and _belongs_to_its_row(sheet, under[0].parts[0]):
            under = []
        is_beside = bool(beside) and not (under and _is_likelier(under[0], beside[0], cell))
        chosen = _of_this_bill(sheet, beside if is_beside else under, in_a_row=is_beside)
        for candidate in chosen:
            is_sure = label.names_electricity and sheet.covers_another_service
            yield replace(candidate, rank=label.rank - (100 if is_sure else 0))


def _under(sheet: Sheet, label: Piece) -> Piece | None:
    before = sheet.left_of(label)
    if before and before.overlap(label) > -label.height and re.search("月分?の?$", before.text):
        label = replace(label, left=before.left)
    under = sheet.below(label)
    if under and re.fullmatch(r"\(.*\)", under.compact):
        under = sheet.below(under)
    if under and not (under in sheet.labels and under.y - label.y > 2.5 * label.height):
        return under
    # Headings need not be aligned like their values, but a table has as many of each.
    headings = sheet.row_of(label)
    across = replace(label, left=headings[0].left - 3 * label.height, right=headings[-1].right)
    row = sheet.row_of(first) if (first := sheet.below(across, within=1.2)) else []
    if len(row) == len(headings) > 1 and label in headings:
        return row[headings.index(label)]
    neighbour = sheet.right_of(label)
    edge = min(neighbour.left if neighbour else float("inf"), label.right + 16 * label.height)
    under = sheet.below(replace(label, right=edge - label.height), within=1.2)
    return under if under and under.right < edge + label.height else None


def _run(
    sheet: Sheet,
    field: str,
    label: Piece,
    cell: Piece | None,
    step: Callable[[Piece], Piece | None],
) -> list[Candidate]:
    """The values that follow a label one after another, as in a table's row or column."""
    run: list[Candidate] = []
    while cell and cell not in sheet.labels:
        candidate = Candidate(field, _extent(sheet, field, cell, label))
        if _fits(sheet, candidate, label):
            run.append(candidate)
        elif run or not _may_be_passed(sheet, cell):
            break
        taken = [c for c in sheet.cells if any(_covers(part, c) for part in candidate.parts)]
        cell = step(max(taken or [cell], key=lambda c: c.x if step == sheet.right_of else c.y))
    return run


def _may_be_passed(sheet: Sheet, cell: Piece) -> bool:
    text = cell.compact
    if re.fullmatch(r"\(.*\)|[〒T]?[0-9]{3}-[0-9]{4}|今回|今月|当月|合計", text):
        return not labels.means_another_bill(text)
    is_of_gas = values.CUBIC_METRES.search(text) or _digit_count(text) == 17
    return bool(is_of_gas) and sheet.covers_another_service


def _covers(part: Piece, cell: Piece) -> bool:
    return part.left <= cell.x <= part.right and part.shares_row_with(cell)


def _extent(sheet: Sheet, field: str, cell: Piece, label: Piece | None) -> tuple[Piece, ...]:
    """All of a value that starts or stands at this cell."""
    if field in ("supply_point", "customer_number"):
        if not DIGITS.fullmatch(cell.text) and (match := re.match(r"[-0-9A-Z ]{6,}", cell.text)):
            return (cell.part(*match.span()),)
        row = _boxes(sheet, cell, label)
        under = sheet.below(row, within=0.8)
        if under and under not in sheet.labels and DIGITS.fullmatch(under.text):
            rest = _boxes(sheet, under, None)
            count = _digit_count(row.text)
            is_wrapped = count < 21 and 20 <= count + _digit_count(rest.text) <= 24
            if is_wrapped if field == "supply_point" else row.text.endswith("-"):
                return (row, rest)
        return (row,)
    if field in ("kwh", "amount"):
        return (_boxes(sheet, cell, label) if len(cell.compact) == 1 else cell,)
    if field not in ("name", "address", "plan", "discount"):
        return (cell,)
    row = _words(sheet, cell, gap=2 if field == "name" else 0.8)
    under = sheet.below(row, within=0.45)
    if field != "name" and under and _continues_below(sheet, field, row, under):
        return (row, _words(sheet, under, gap=0.8))
    return (row,)


def _boxes(sheet: Sheet, cell: Piece, label: Piece | None) -> Piece:
    """A number with those of its digits that stand apart, in boxes or in groups."""

    def continues(one: Piece, other: Piece) -> bool:
        is_digits = DIGITS.fullmatch(other.text) or re.fullmatch("[0-9, ]+円", other.text)
        if (
            other in sheet.labels
            or not is_digits
            or -one.overlap(other) > (8 if len(one.text + other.text) < 5 else 3) * one.height
        ):
            return False
        heading = sheet.above(other) if label and not label.shares_row_with(cell) else None
        if heading and heading != label and heading in sheet.labels:
            return False
        return 0.6 < other.height / one.height < 1.6 and _digit_count(one.text + other.text) < 25

    run = [cell]
    while (following := sheet.right_of(run[-1])) and continues(run[-1], following):
        run.append(following)
    while (previous := sheet.left_of(run[0])) and continues(run[0], previous):
        run.insert(0, previous)
    return pieces.joined(run)


def _words(sheet: Sheet, cell: Piece, *, gap: float) -> Piece:
    run = [cell]
    while (
        not values.HONORIFIC.search(run[-1].text)
        and (following := sheet.right_of(run[-1]))
        and following not in sheet.labels
        and -run[-1].overlap(following) < gap * cell.height
        and not (
            (heading := sheet.above(following)) in sheet.labels and heading != sheet.above(cell)
        )
    ):
        run.append(following)
    return pieces.joined(run)


def _continues_below(sheet: Sheet, field: str, row: Piece, under: Piece) -> bool:
    is_aligned = min(abs(under.left - row.left), abs(under.x - row.x)) < 1.2 * row.height
    if under in sheet.labels or not is_aligned or not 0.75 < under.height / row.height < 1.3:
        return False
    owner = sheet.left_of(under)
    if owner and owner != sheet.left_of(row) and -owner.overlap(under) < 12 * row.height:
        return False
    if field == "address":
        is_building = re.search(
            "[0-9]{3}$|号室?$|[0-9][F階]$|棟$|^[-0-9丁目番地号]+$", under.compact
        )
        return bool(is_building) and not re.search("TEL|電話|[0-9]{3}-[0-9]{3}", under.text)
    if field == "discount":
        return bool(values.discount(under.text))
    is_short = len(under.compact) <= len(row.compact) and not re.search("[0-9]", under.text)
    return is_short and bool(values.plan(row.text + under.text)) and "割" not in under.text


def _fits(sheet: Sheet, candidate: Candidate, label: Piece) -> bool:
    """Whether the place is worth a closer reading."""
    text, cell = candidate.text, candidate.parts[0]
    match candidate.field:
        case "supply_point":
            return _digit_count(text) > 0 and bool(DIGITS.fullmatch(text))
        case "customer_number":
            return _digit_count(text) > 0 and bool(DIGITS.fullmatch(text))
        case "kwh":
            headings = [label, sheet.below(label), sheet.above(cell, within=6)]
            has_unit = any(c and values.has_unit(c.text) for c in [cell, *headings])
            return has_unit and bool(candidate.value or re.fullmatch("[0-9,. ]+k.{1,3}", text))
        case "amount":
            return bool(candidate.value) and bool(re.search(r"[円¥\\Y,.]", text + label.text))
        case "plan" if sheet.labels[label].rank:
            return bool(values.PLAN_WORDS.search(candidate.value or ""))
    return bool(candidate.value) and not labels.is_qualifier(text)


def _belongs_to_its_row(sheet: Sheet, cell: Piece) -> bool:
    owner = sheet.left_of(cell)
    if not owner or owner not in sheet.labels or TOTAL.fullmatch(owner.compact):
        return False
    return not HEADS_A_ROW.fullmatch(owner.compact)


HEADS_A_ROW = re.compile("電気料金|ガス料金")


def _is_likelier(under: Candidate, beside: Candidate, label: Piece) -> bool:
    if under.field == "plan":
        is_plan = [bool(values.PLAN_WORDS.search(c.value or "")) for c in (under, beside)]
        if is_plan[0] != is_plan[1]:
            return is_plan[0]
    drop = under.parts[0].y - label.y
    return beside.parts[0].left - label.right > 4 * drop and not label.shares_row_with(
        under.parts[0]
    )


def _of_this_bill(sheet: Sheet, run: list[Candidate], *, in_a_row: bool) -> list[Candidate]:
    """Drop the values that a heading across the run gives to another month or time of day."""
    headed = [(c, _cross_heading(sheet, c.parts[0], upwards=in_a_row)) for c in run]
    kept = [(c, heading) for c, heading in headed if not labels.means_another_bill(heading)]
    totals = [c for c, heading in kept if TOTAL.fullmatch(heading)]
    named = totals or [c for c, heading in kept if heading]
    if named or sheet.covers_another_service:
        return named or [c for c, _ in kept]
    is_history = len(kept) > 1 and run[0].field in ("kwh", "amount", "reading_day", "month")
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


def _is_advertised(sheet: Sheet, cell: Piece) -> bool:
    """Whether the cell stands right under, or after, the words of an advertisement."""
    neighbours = (sheet.above(cell, within=1.2), sheet.left_of(cell))
    pitch = re.compile(
        "おすすめ|オススメ|お勧め|ませんか|キャンペーン|新登場|モデル|試算|すると|場合$|なら$"
    )
    return any(c and c not in sheet.labels and pitch.search(c.compact) for c in neighbours)


def _in_its_part(sheet: Sheet, candidate: Candidate) -> Candidate | None:
    """On a combined bill, electricity's own value comes before one that both services share."""
    if candidate.field in ("name", "address", "month") or candidate.rank < 0:
        return candidate
    if candidate.field == "supply_point":
        is_of_gas = _digit_count(candidate.text) < 20 and sheet.covers_another_service
        return None if is_of_gas else candidate
    match sheet.is_for_electricity(candidate.parts[0]):
        case _ if candidate.field == "kwh":
            return candidate
        case True if candidate.field == "amount" and sheet.covers_another_service:
            return candidate if _is_electricity_alone(sheet, candidate) else None
        case True:
            return candidate
        case None if candidate.field != "amount":
            return replace(candidate, rank=candidate.rank + 10)
    return None


def _is_electricity_alone(sheet: Sheet, candidate: Candidate) -> bool:
    """A total at the foot of a combined bill is no part of the section above it."""
    amounts = {
        int(amount)
        for cell in sheet.cells
        if re.search("[円¥,]", cell.text) and (amount := values.amount(cell.text))
    }
    total = int(candidate.value or 0)
    theirs = {
        int(amount)
        for cell in sheet.cells
        if sheet.is_for_electricity(cell) is False and (amount := values.amount(cell.text))
    }
    return bool(theirs) and not any(total - other in amounts for other in theirs & amounts)


def _digit_count(text: str) -> int:
    return sum(map(str.isdigit, text))


def _supply_points(sheet: Sheet) -> Iterator[Candidate]:
    """Twenty-two digits whose label is too faint to read, where nothing else could own them."""
    if re.search("受電|発電地|受給|購入|買取|太陽光|売電", sheet.text):
        return
    for cell in sheet.cells:
        owners = [sheet.left_of(cell) or sheet.above(cell)]
        is_owned = any(c and labels.whole(c.text) for c in owners)
        if 21 <= _digit_count(cell.text) <= 23 and DIGITS.fullmatch(cell.text) and not is_owned:
            yield Candidate("supply_point", (cell,), UNLABELLED)


def _addressees(sheet: Sheet) -> Iterator[Candidate]:
    for cell in sheet.cells:
        if cell in sheet.labels or not values.HONORIFIC.search(cell.text):
            continue
        run = [cell]
        while (previous := sheet.left_of(run[0])) and not sheet.is_heading(previous):
            is_bare = len(run) == 1 and values.HONORIFIC.fullmatch(cell.compact)
            is_far = -previous.overlap(run[0]) > (14 if is_bare else 1.5) * previous.height
            if is_far or re.search("[0-9]{2}|-[0-9]|分$", previous.text):
                break
            run.insert(0, previous)
        if run[-1] == cell and values.HONORIFIC.fullmatch(cell.compact):
            run.pop()
        owner = sheet.left_of(run[0]) if run else None
        if run and not (
            owner in sheet.labels and re.search("先|支払|口座", owner.text if owner else "")
        ):
            candidate = Candidate("name", (pieces.joined(run),), UNLABELLED)
            if candidate.value:
                yield candidate


def _addresses(sheet: Sheet) -> Iterator[Candidate]:
    """The address beside the name, on a bill that names no other place of use."""
    if any(sheet.labels[cell].rank == 0 for cell in sheet.labelled("address")):
        return
    for addressee in _addressees(sheet):
        name = addressee.parts[0]
        for cell in sheet.cells:
            start = re.search(r"分 ?(?=\D)", cell.text) if values.month(cell.text) else None
            place = cell.part(start.end(), len(cell.text)) if start else cell
            is_near = name.overlap(place) > 0 and abs(name.y - place.y) < 3.5 * name.height
            owners = (sheet.left_of(cell), sheet.above(cell, within=1))
            is_foreign = any(
                c and re.search("送付|請求先|会社|営業所|センター", c.text) for c in owners
            )
            is_close = is_near or (name.shares_row_with(place) and start)
            if is_close and not is_foreign and values.address(place.text):
                yield Candidate("address", _extent(sheet, "address", place, None), UNLABELLED)


def _plans(sheet: Sheet) -> Iterator[Candidate]:
    """A regulated plan's name in a cell of its own, which nobody advertises."""
    for cell in sheet.cells:
        if re.fullmatch("従量電灯[ABC]?", values.plan(cell.text) or "") and not sheet.labelled(
            "plan"
        ):
            yield Candidate("plan", (cell,), UNLABELLED)


def _discounts(sheet: Sheet) -> Iterator[Candidate]:
    """A discount that is a line of the charges, or that is printed with the plan."""
    applied = r"[(:]?(?:適用中?|適用あり|あり|有|加入中?|契約中|[-−ー▲△]?¥?[-−ー▲△]?[0-9,.]+円?)\)?"
    for cell in sheet.cells:
        name = values.discount(cell.text)
        if not name or cell in sheet.labels or _is_advertised(sheet, cell):
            continue
        rest = re.sub(r"^.*割引?(プラン)?額?(\([^)]*%\))?", "", cell.compact)
        following = sheet.right_of(cell)
        if not rest and (not following or following in sheet.labels):
            following = sheet.below(cell, within=1)
        rest = rest or (following.compact if following else "")
        if re.fullmatch(applied, rest) and not values.NOT_APPLIED.search(rest):
            yield Candidate("discount", (cell,), UNLABELLED)
    for plan in candidates(sheet, "plan"):
        under = sheet.below(plan.parts[-1], within=0.45)
        if under and _continues_below(sheet, "discount", plan.parts[-1], under):
            yield Candidate("discount", (under,), UNLABELLED)
        yield from (
            Candidate("discount", (p,), UNLABELLED) for p in plan.parts if values.discount(p.text)
        )


def _months(sheet: Sheet) -> Iterator[Candidate]:
    for cell in sheet.cells:
        shown = [index for index, character in enumerate(cell.text) if character != " "]
        match = values.MONTH.search(cell.compact + _label_after(sheet, cell))
        if not match or match.end() > len(shown):
            continue
        owner = sheet.left_of(cell)
        around = cell.compact[: match.end() + 4] + (
            owner.text if owner and sheet.is_heading(owner) else ""
        )
        if re.search("前|次|翌|昨|先月|領収|調整|単価|から|より|まで", around):
            continue
        end = shown[match.end() - 1 + cell.compact.startswith("分", match.end())] + 1
        part = cell.part(shown[match.start()] if values.year(match) else 0, end)
        yield Candidate("month", (part,), UNLABELLED + (not values.year(match)))


def _label_after(sheet: Sheet, cell: Piece) -> str:
    following = sheet.right_of(cell)
    is_close = following and following in sheet.labels and cell.overlap(following) > -cell.height
    return following.compact if following and is_close else ""


def _usages(sheet: Sheet) -> Iterator[Candidate]:
    """The only figure in kWh that no label claims, as in a member page's dial."""
    figures = [c for c in sheet.cells if values.has_unit(c.text) and values.kwh(c.text)]
    if (
        len(figures) == 1
        and sheet.labelled("kwh")
        and not re.search("前年|昨年|前月|先月", sheet.text)
    ):
        label = sheet.below(figures[0])
        if label in sheet.labelled("kwh"):
            yield Candidate("kwh", (figures[0],), UNLABELLED)


UNLABELLED_SEARCHES: dict[str, Callable[[Sheet], Iterator[Candidate]]] = {
    "supply_point": _supply_points,
    "name": _addressees,
    "address": _addresses,
    "plan": _plans,
    "discount": _discounts,
    "month": _months,
    "kwh": _usages,
}
