"""What a new edition does to a customer's bill, and which of its changes look like slips."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from eligibility.edition import Edition
from eligibility.price_tables import plan_prices
from eligibility.quote import scaled, usable
from eligibility.tariff import Estimate, EstimateError, Rates, Usage, estimate, plan_in_force
from eligibility.wording import percent, year_month, yen

LARGE = Decimal("0.2")
SAMPLE_KWH = (0, 100, 260, 400, 800)
USUAL_AMPERES = 30
# Yen a kWh. Outside this a decimal point has probably slipped.
USUAL_UNIT_PRICES = Decimal(8), Decimal(80)


@dataclass(frozen=True)
class Figure:
    label: str
    value: Decimal
    is_percent: bool = False
    is_unit_price: bool = False
    is_monthly: bool = False

    def __str__(self) -> str:
        if self.is_monthly:
            return "月ごとの単価"
        return percent(self.value) if self.is_percent else yen(self.value)


@dataclass(frozen=True)
class FigureChange:
    label: str
    before: Figure | None
    after: Figure | None

    def __str__(self) -> str:
        if self.before and self.after:
            ratio = _ratio(self.before.value, self.after.value)
            return f"{self.label}：{self.before} → {self.after}{ratio}"
        return f"{self.label}：{self.before or 'なし'} → {self.after or 'なし'}"

    @property
    def is_large(self) -> bool:
        return not (self.before and self.after) or _is_large(self.before.value, self.after.value)

    @property
    def is_rise(self) -> bool:
        return self.after is not None and (not self.before or self.after.value > self.before.value)


@dataclass(frozen=True)
class Sample:
    before: Estimate | None
    after: Estimate

    @property
    def difference(self) -> str:
        if not self.before:
            return ""
        gap = self.after.total - self.before.total
        return f"{gap:+,}円{_ratio(self.before.total, self.after.total)}" if gap else "同じ"

    @property
    def is_large(self) -> bool:
        return self.before is not None and _is_large(self.before.total, self.after.total)


@dataclass(frozen=True)
class Samples:
    title: str
    rows: list[Sample]


def figure_changes(old: Edition, new: Edition, month: date) -> list[FigureChange]:
    """In `month`, and in each later one in which a price table or a line starts."""
    found = {}
    for each in months_to_compare(old, new, month):
        before, after = _figures(old, each), _figures(new, each)
        for key in after | before:
            was, now = before.get(key), after.get(key)
            if not (was and now and was.value == now.value):
                change = FigureChange((now or before[key]).label, was, now)
                found[str(change)] = change
    return list(found.values())


def months_to_compare(old: Edition | None, new: Edition, month: date) -> list[date]:
    tariffs = [edition.tariff for edition in (old, new) if edition]
    starts = [plan.starts for tariff in tariffs for plan in tariff.plans]
    starts += [line.starts for tariff in tariffs for line in tariff.lines]
    first = month.replace(day=1)
    return sorted({first, *(day for day in starts if day and day > first)})


def samples(old: Edition | None, new: Edition, month: date, rates: Rates) -> Iterator[Samples]:
    """Each plan at several uses, for a customer who meets no condition."""
    for code in new.tariff.plan_codes:
        try:
            plan = plan_in_force(new.tariff, code, month)
        except EstimateError:
            continue
        usage, terms = Usage(plan=code, month=month), [plan.name]
        if offered := plan.basic_by_amperes:
            amperes = min(offered, key=lambda each: abs(each - USUAL_AMPERES))
            usage, terms = replace(usage, amperes=amperes), [*terms, f"{amperes}A"]
        if plan.by_size:
            size, price = plan.by_size
            usage = replace(usage, kva=price.minimum, kw=price.minimum)
            terms.append(f"{price.minimum}{size.unit}")
        rows = [
            Sample(_bill(old, usage, kwh, rates) if old else None, after)
            for kwh in SAMPLE_KWH
            if (after := _bill(new, usage, kwh, rates))
        ]
        yield Samples(f"{'、'.join(terms)}（{year_month(month)}のご使用分）", rows)


def to_confirm(old: Edition | None, new: Edition, month: date) -> dict[str, str]:
    """Each large change as a sentence, under a key that is another if the sentence is."""
    months = months_to_compare(old, new, month)
    changed = figure_changes(old, new, month) if old else []
    named = [str(change) for change in changed if change.is_large]
    low, high = USUAL_UNIT_PRICES
    if old:
        unseen = [change.after for change in changed if change.after and not change.is_large]
    else:
        unseen = [figure for each in months for figure in _figures(new, each).values()]
    named += [
        f"{figure.label}：{figure}（通常は{low}〜{high}円）"
        for figure in unseen
        if figure.is_unit_price and not low <= figure.value <= high
    ]
    if not named:
        # No one figure explains it: a tax setting, say, or a line's condition.
        named = [
            f"{table.title}、{row.after.usage.total_kwh}kWh：{row.difference}"
            for each in months
            for table in samples(old, new, each, Rates())
            for row in [row for row in table.rows if row.is_large][-1:]
        ]
    return keyed(named)


def keyed(sentences: Iterable[str]) -> dict[str, str]:
    return {hashlib.sha256(text.encode()).hexdigest()[:16]: text for text in sentences}


def has_large_rise(old: Edition, new: Edition, month: date) -> bool:
    """Of a figure, or of a sample bill."""
    return any(one.is_large and one.is_rise for one in figure_changes(old, new, month)) or any(
        row.before and row.is_large and row.after.total > row.before.total
        for each in months_to_compare(old, new, month)
        for table in samples(old, new, each, Rates())
        for row in table.rows
    )


def _bill(edition: Edition, usage: Usage, kwh: int, rates: Rates) -> Estimate | None:
    bands = dict.fromkeys((band.code for band in edition.tariff.time_bands), 0)
    try:
        return estimate(
            edition.tariff, scaled(replace(usage, kwh_by_band=bands), kwh), usable(edition, rates)
        )
    except EstimateError:
        return None


def _figures(edition: Edition, month: date) -> dict[tuple[object, ...], Figure]:
    tariff = edition.tariff
    found: dict[tuple[object, ...], Figure] = {}

    def add(key: tuple[object, ...], label: str, value: Decimal | int | None, **kind: bool) -> None:
        if value is not None:
            found[key] = Figure(label, Decimal(value), **kind)

    for code in tariff.plan_codes:
        try:
            plan = plan_in_force(tariff, code, month)
        except EstimateError:
            continue
        for label, _, price in plan_prices(tariff, plan):
            is_unit_price = label.startswith("電力量料金")
            add(("plan", code, label), f"{plan.name}の{label}", price, is_unit_price=is_unit_price)
    lines = {("line", line.code, line.kind): line for line in tariff.lines}
    if tariff.discount:
        lines["tariff", "discount", "discount"] = tariff.discount.as_line
    for key, line in lines.items():
        name = f"{line.label}（割引）" if line.kind == "discount" else line.label
        add((*key, "yen"), name, line.yen)
        add((*key, "per_kwh"), f"{name}の1kWhあたりの額", line.per_kwh)
        add((*key, "percent"), name, line.percent, is_percent=True)
        add((*key, "monthly"), name, 0 if line.monthly_per_kwh else None, is_monthly=True)
        add((*key, "cap"), f"{name}の上限", line.cap)
    for fee in edition.fees:
        add(("fee", fee.code), f"{fee.label}（税込）", fee.with_tax(tariff))
    if points := tariff.points:
        for step, band in enumerate(points.bands, start=1):
            name = f"{points.label} 第{step}段の"
            add(("points", step, "from"), f"{name}対象金額", band.from_yen)
            add(("points", step), f"{name}{points.column}", band.percent, is_percent=True)
            linked = f"{name}{points.linked_column}"
            add(("points", step, "linked"), linked, band.linked_percent, is_percent=True)
    return found


def _is_large(before: Decimal | int, after: Decimal | int) -> bool:
    return before != after and abs(Decimal(after - before)) >= LARGE * abs(Decimal(before))


def _ratio(before: Decimal | int, after: Decimal | int) -> str:
    if before <= 0:
        return ""
    times = Decimal(after) / Decimal(before)
    return f"（約{times:,.0f}倍）" if times >= 5 else f"（{(times - 1) * 100:+.1f}%）"
