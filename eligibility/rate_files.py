"""A spreadsheet of fuel units, other monthly units and the levy, as retailers lay it out."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import IO, TypeVar

from django.core.exceptions import ValidationError

from denki_site.japanese.dates import parse_month
from denki_site.japanese.text import compact
from denki_site.spreadsheets import (
    Column,
    Row,
    RowError,
    RowErrors,
    SpreadsheetError,
    Table,
    parse_decimal,
    read_table,
)
from eligibility.models import FuelUnit, Levy, MonthlyUnit, Offer, Rate
from eligibility.tariff import LEVY

T = TypeVar("T")

_FUEL = [
    f"{name}{ending}"
    for name in ("燃料費調整", "燃料費等調整", "燃料調整", "燃料調整費", "燃調", "燃調費")
    for ending in ("単価", "", "額", "額単価")
]
_BLOCK = ("最低料金分", "最低料金部分", "最低料金適用分", "最低料金適用電力量分")
_LEVY = ("賦課金", "再エネ賦課金", "再エネ発電賦課金", "再エネ発電促進賦課金", LEVY)
COLUMNS = (
    Column(
        "month",
        (
            "年月",
            "ご使用月",
            "使用月",
            "使用年月",
            "対象月",
            "対象年月",
            "適用月",
            "適用年月",
            "月分",
            "月",
            "month",
        ),
    ),
    Column("offer", ("商品", "商品コード", "商品名", "offer"), required=False),
    Column("per_kwh", (*_FUEL, "per_kwh", "fuel", "fuel_per_kwh"), required=False),
    Column(
        "first_block",
        (
            *_BLOCK,
            *(f"{fuel}({block})" for fuel in _FUEL for block in (*_BLOCK, "最低料金")),
            *("first_block", "fuel_first_block"),
        ),
        required=False,
    ),
    Column(
        "levy",
        (
            *(f"{name}{ending}" for name in _LEVY for ending in ("単価", "")),
            "再生可能エネルギー賦課金",
            "levy",
        ),
        required=False,
    ),
)
HEADINGS = {column.key: column.headings[0] for column in COLUMNS}
LIMITS = {"per_kwh": 100, "first_block": 10_000, "levy": 100}
NOT_APPLICABLE = ("", "-", "－", "ー", "―", "—")

_FOOTNOTE = re.compile(r"[(\[【]?(?:[※*#]|注|備考|出典|出所|参考|以上)")
_UNIT = re.compile(r"[(\[]?円(?:/(?:kWh|契約))?[)\]]?")
_FOOTNOTE_MARK = re.compile(r"\s*[(（]?(?:[※*＊]|注)\s*\d?[)）]?$")


@dataclass
class RateFile:
    """`notes` say what was passed over or assumed."""

    rates: list[Rate] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_rates(file: IO[bytes]) -> RateFile:
    """Raises RowErrors or SpreadsheetError. Nothing is saved."""
    offers = list(Offer.objects.all())
    lines = _line_columns(offers)
    table = read_table(file, [*COLUMNS, *lines], other_workbooks=True)
    _check_headings(table)
    footnotes = [row for row in table if _is_footnote(row)]
    notes = [f"列「{heading}」は読み込んでいません。" for heading in table.ignored]
    notes += [
        f"{row.number}行目は注記として読み飛ばしました（{_text(row)[:40]}）。" for row in footnotes
    ]
    found: dict[tuple[object, ...], tuple[int, Rate]] = {}
    errors = []
    for row in _with_months([row for row in table if not _is_footnote(row)], notes):
        try:
            for rate in _rates_in(row, offers, lines):
                number, first = found.setdefault(tuple(rate.period.values()), (row.number, rate))
                if first.amounts != rate.amounts:
                    raise ValueError(
                        f"{rate}の単価が{number}行目と違います。どちらかに揃えてください。"
                    )
        except ValueError as error:
            errors.append(RowError(row.number, str(error)))
    if errors:
        ignored = "".join(f"「{heading}」" for heading in table.ignored)
        if ignored:
            errors.append(RowError(table.heading_row, f"列{ignored}は読み込んでいません。"))
        raise RowErrors(errors)
    if not found:
        raise SpreadsheetError("見出しの下に単価の行がありません。")
    rates = [rate for _, rate in found.values()]
    remarks = "".join([table.headings.get("per_kwh", ""), *map(_text, footnotes)])
    return RateFile(rates, [*notes, *_tax_notes(rates, remarks)])


def _line_columns(offers: list[Offer]) -> list[Column]:
    """One for each name of a monthly line, headed by that name or by its code."""
    taken = {compact(heading) for column in COLUMNS for heading in column.headings}
    codes: dict[str, list[str]] = {}
    for offer in offers:
        for code, line in offer.monthly_lines().items():
            codes.setdefault(compact(line.label), [line.label]).append(code)
    columns = []
    for name, (label, *own) in codes.items():
        headings = [one for one in (label, f"{label}単価", *own) if compact(one) not in taken]
        taken.update(map(compact, headings))
        if headings:
            columns.append(Column(f"line:{name}", headings, required=False))
    return columns


def _check_headings(table: Table) -> None:
    for key, heading in table.headings.items():
        if key not in ("month", "offer") and "銭" in heading and "円" not in heading:
            raise SpreadsheetError(f"列「{heading}」は、単位を円に直してください。")
    like_fuel = [heading for heading in table.ignored if re.search("燃料?.?調|燃料費", heading)]
    if like_fuel and "per_kwh" not in table.headings:
        raise SpreadsheetError(
            f"列「{like_fuel[0]}」を読み取れません。燃料費調整単価であれば、"
            "見出しを「燃料費調整単価」に直してください。"
        )


def _text(row: Row) -> str:
    return " ".join(filter(None, row.cells.values()))


def _is_footnote(row: Row) -> bool:
    """It starts with a mark, is one sentence or names units, and no cell of it is an amount."""
    first, *rest = filter(None, map(compact, row.cells.values()))
    if any(re.fullmatch(r"[-▲△(]?[0-9][0-9.,円銭)]*", cell) for cell in (first, *rest)):
        return False
    if all(_UNIT.fullmatch(cell) for cell in (first, *rest)):
        return True
    return bool(_FOOTNOTE.match(first)) or (not rest and first.endswith(("。", "です", "ます")))


def _with_months(rows: list[Row], notes: list[str]) -> Iterator[Row]:
    """A month merged down several offers' rows is left on the first alone in a CSV."""
    month, last = "", 0
    offers: set[str] = set()
    for row in rows:
        offer = row.cells["offer"]
        if row.cells["month"]:
            month, offers = row.cells["month"], set()
        elif month and offer and offer not in offers and row.number == last + 1:
            notes.append(f"{row.number}行目の年月は空欄のため、上の行と同じ「{month}」としました。")
            row = Row(row.number, row.cells | {"month": month})
        offers.add(offer)
        last = row.number
        yield row


def _tax_notes(rates: list[Rate], remarks: str) -> Iterator[str]:
    stated = [word for word in ("税込", "税抜") if word in remarks]
    offers = dict.fromkeys(rate.offer for rate in rates if isinstance(rate, FuelUnit))
    for offer in offers if len(stated) == 1 else ():
        edition = offer.newest_edition
        own = "税込" if edition and edition.tariff.tax_included else "税抜"
        if own != stated[0]:
            yield (
                f"ファイルに「{stated[0]}」とありますが、{offer}の燃料費調整単価は{own}として使います。"
                f"{stated[0]}の額であれば、{own}に直して取り込み直してください。"
            )


def _rates_in(row: Row, offers: list[Offer], lines: list[Column]) -> Iterator[Rate]:
    headings = HEADINGS | {column.key: column.headings[0] for column in lines}

    def cell(key: str, parse: Callable[[str], T]) -> T:
        try:
            return parse(_FOOTNOTE_MARK.sub("", row.cells[key]))
        except ValueError as error:
            raise ValueError(f"「{headings[key]}」{error}") from None

    month = cell("month", lambda text: parse_month(re.sub(r"(ご?使用)?分$", "", text)))
    per_kwh, first_block, levy = (
        cell(key, partial(_amount, below=limit)) for key, limit in LIMITS.items()
    )
    units = {
        column.key: unit
        for column in lines
        if (unit := cell(column.key, partial(_amount, below=100))) is not None
    }
    if per_kwh is None and first_block is not None:
        raise ValueError("「燃料費調整単価」が空欄です。最低料金分と一緒に入力してください。")
    if per_kwh is None and levy is None and not units:
        raise ValueError(
            "「燃料費調整単価」も「賦課金単価」も空欄です。値と見出しを確かめてください。"
        )
    if per_kwh is not None or units:
        offer = cell("offer", lambda text: _offer(text, offers))
    if per_kwh is not None:
        fuel = FuelUnit(offer=offer, month=month, per_kwh=per_kwh, first_block=first_block)
        yield _checked(fuel, HEADINGS)
    for key, unit in units.items():
        own = offer.monthly_lines()
        if not (codes := [code for code in own if key == f"line:{compact(own[code].label)}"]):
            raise ValueError(
                f"「{headings[key]}」{offer}にこの項目はありません。空欄にしてください。"
            )
        yield from (MonthlyUnit(offer=offer, code=c, month=month, per_kwh=unit) for c in codes)
    if levy is not None:
        named = {"year": HEADINGS["month"], "per_kwh": HEADINGS["levy"]}
        yield _checked(Levy(year=Levy.year_of(month), per_kwh=levy), named)


def _amount(text: str, *, below: int) -> Decimal | None:
    if text in NOT_APPLICABLE:
        return None
    amount = parse_decimal(text)
    if amount != round(amount, 2):
        raise ValueError("小数は2桁（銭）までで入力してください。")
    if abs(amount) >= below:
        raise ValueError(
            f"{below:,}円未満で入力してください。小数点が抜けていないか確かめてください。"
        )
    return round(amount, 2) + 0


def _offer(text: str, offers: list[Offer]) -> Offer:
    for attribute in ("code", "name"):
        wanted = compact(text).casefold()
        named = [one for one in offers if compact(getattr(one, attribute)).casefold() == wanted]
        if len(named) == 1:
            return named[0]
    raise ValueError(f"{'、'.join(offer.code for offer in offers)} のどれかを入力してください。")


def _checked(rate: Rate, headings: dict[str, str]) -> Rate:
    try:
        rate.full_clean(exclude=["offer"], validate_unique=False, validate_constraints=False)
    except ValidationError as error:
        faults = (f"「{headings[key]}」{' '.join(why)}" for key, why in error.message_dict.items())
        raise ValueError(" ".join(faults)) from None
    return rate
