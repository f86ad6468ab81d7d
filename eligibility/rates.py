"""Load fuel units and the levy from a spreadsheet."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import IO, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction

from denki_site.japanese.dates import parse_month
from denki_site.japanese.text import compact
from denki_site.spreadsheets import (
    Column,
    Row,
    RowError,
    RowErrors,
    SpreadsheetError,
    parse_decimal,
    read_table,
)
from eligibility.models import FuelUnit, Levy, Offer
from eligibility.tariff import LEVY

T = TypeVar("T")
Rate = FuelUnit | Levy

COLUMNS = (
    Column("month", ("年月", "ご使用月", "使用月", "対象月", "適用月", "月", "month")),
    Column("offer", ("商品", "商品コード", "商品名", "offer"), required=False),
    Column(
        "per_kwh",
        ("燃料費調整単価", "燃料費調整", "燃調単価", "per_kwh", "fuel", "fuel_per_kwh"),
        required=False,
    ),
    Column(
        "first_block",
        ("最低料金分", "最低料金部分", "first_block", "fuel_first_block"),
        required=False,
    ),
    Column(
        "levy",
        ("賦課金単価", "賦課金", "再エネ賦課金", "再エネ賦課金単価", LEVY, f"{LEVY}単価", "levy"),
        required=False,
    ),
)
HEADINGS = {column.key: column.headings[0] for column in COLUMNS}
LIMITS = {"per_kwh": 100, "first_block": 10_000, "levy": 100}
NOT_APPLICABLE = ("", "-", "－", "ー", "―", "—")


@dataclass
class Report:
    added: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    unchanged: int = 0

    @property
    def summary(self) -> str:
        return (
            f"単価を取り込みました（追加{len(self.added)}件、変更{len(self.changed)}件、"
            f"登録済み{self.unchanged}件）。"
        )


def import_rates(file: IO[bytes]) -> Report:
    """Save every row, or raise RowErrors or SpreadsheetError and save none."""
    rates, report = _read(file), Report()
    with transaction.atomic():
        for rate in rates:
            _save(rate, report)
    return report


def _read(file: IO[bytes]) -> list[Rate]:
    rows = read_table(file, COLUMNS)
    if not rows:
        raise SpreadsheetError("見出しの下に単価の行がありません。")
    offers = list(Offer.objects.all())
    found: dict[tuple[object, ...], tuple[int, Rate]] = {}
    errors = []
    for row in rows:
        try:
            for rate in _rates_in(row, offers):
                number, first = found.setdefault(tuple(rate.period.values()), (row.number, rate))
                if first.amounts != rate.amounts:
                    raise ValueError(
                        f"{rate}の単価が{number}行目と違います。どちらかに揃えてください。"
                    )
        except ValueError as error:
            errors.append(RowError(row.number, str(error)))
    if errors:
        raise RowErrors(errors)
    return [rate for _, rate in found.values()]


def _rates_in(row: Row, offers: list[Offer]) -> Iterator[Rate]:
    month = _cell(row, "month", parse_month)
    per_kwh, first_block, levy = (
        _cell(row, key, partial(_amount, below=limit)) for key, limit in LIMITS.items()
    )
    if per_kwh is None and first_block is not None:
        raise ValueError("「燃料費調整単価」が空欄です。最低料金分と一緒に入力してください。")
    if per_kwh is None and levy is None:
        raise ValueError(
            "「燃料費調整単価」も「賦課金単価」も空欄です。値と見出しを確かめてください。"
        )
    if per_kwh is not None:
        offer = _cell(row, "offer", lambda text: _offer(text, offers))
        fuel = FuelUnit(offer=offer, month=month, per_kwh=per_kwh, first_block=first_block)
        yield _checked(fuel, HEADINGS)
    if levy is not None:
        headings = {"year": HEADINGS["month"], "per_kwh": HEADINGS["levy"]}
        yield _checked(Levy(year=Levy.year_of(month), per_kwh=levy), headings)


def _cell(row: Row, key: str, parse: Callable[[str], T]) -> T:
    try:
        return parse(row.cells[key])
    except ValueError as error:
        raise ValueError(f"「{HEADINGS[key]}」{error}") from None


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


def _save(rate: Rate, report: Report) -> None:
    stored, created = type(rate).objects.get_or_create(**rate.period, defaults=rate.amounts)
    if created:
        report.added.append(f"追加: {rate} {_shown(rate)}")
    elif stored.amounts == rate.amounts:
        report.unchanged += 1
    else:
        type(rate).objects.filter(pk=stored.pk).update(**rate.amounts)
        report.changed.append(f"変更: {rate} {_shown(stored)} → {_shown(rate)}")


def _shown(rate: Rate) -> str:
    flat = rate.amounts.get("first_block")
    return f"{rate.per_kwh}円/kWh" + ("" if flat is None else f"（最低料金分 {flat}円）")
