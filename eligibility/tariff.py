"""One whole month's bill, line by line."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from typing import TYPE_CHECKING

from eligibility.wording import kwh_range, percent, year_month, yen

if TYPE_CHECKING:
    from eligibility.edition.prices import Plan, Tariff

MAX_KWH = 99_999
FUEL = "燃料費調整額"
LEVY = "再生可能エネルギー発電促進賦課金"
ROUNDINGS = {
    "down": (ROUND_DOWN, "切り捨て"),
    "half_up": (ROUND_HALF_UP, "四捨五入"),
    "up": (ROUND_UP, "切り上げ"),
}


class EstimateError(ValueError):
    pass


@dataclass(frozen=True)
class Fuel:
    per_kwh: Decimal
    first_block: Decimal | None = None


@dataclass(frozen=True)
class Rates:
    """The month's own units. One that is not known is left out, never borrowed."""

    fuel: Fuel | None = None
    levy: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Usage:
    plan: str
    month: date
    kwh: int | None = None
    kwh_by_band: Mapping[str, int] = field(default_factory=dict)
    amperes: int | None = None
    kva: int | None = None
    all_electric: bool = False
    linked_au_id: bool = False
    earns_points: bool = True

    @property
    def total_kwh(self) -> int:
        return sum(self.kwh_by_band.values()) + (self.kwh or 0)


@dataclass(frozen=True)
class Line:
    """The lines that are not `in_subtotal`, the subtotal among them, add up to the total."""

    label: str
    working: str
    yen: Decimal
    in_subtotal: bool = False


@dataclass(frozen=True, kw_only=True)
class Estimate:
    usage: Usage
    plan: Plan
    lines: tuple[Line, ...]
    subtotal: Decimal
    fuel: Decimal
    levy: int
    tax: int
    total: int
    points: int | None
    points_working: str
    omitted: tuple[str, ...]


def estimate(tariff: Tariff, usage: Usage, rates: Rates) -> Estimate:
    plan = plan_in_force(tariff, usage.plan, usage.month)
    _check_use(tariff, usage)
    parts = [_fixed_charge(plan, usage), *_energy_charges(tariff, plan, usage)]
    parts += _discount(tariff, usage, _sum(parts))

    minimum = plan.monthly_minimum or Decimal(0)
    at_minimum = _sum(parts) < minimum
    working = f"最低月額料金 {yen(minimum)} を適用" if at_minimum else "ここまでの合計"
    subtotal = _rounded("小計", working, max(_sum(parts), minimum), tariff.rounding.subtotal)
    fuel = [] if at_minimum else list(_fuel(tariff, plan, usage, rates.fuel))
    charge = [subtotal, *fuel]
    charge += _fraction(tariff, _sum(charge))
    levy = list(_levy(tariff, plan, usage, rates.levy))
    tax = list(_tax(tariff, _sum(charge)))
    points, points_working = _points(tariff, usage, subtotal.yen)
    return Estimate(
        usage=usage,
        plan=plan,
        lines=(*parts, *charge, *levy, *tax),
        subtotal=subtotal.yen,
        fuel=_sum(fuel),
        levy=int(_sum(levy)),
        tax=int(_sum(tax)),
        total=int(_sum(charge + levy + tax)),
        points=points,
        points_working=points_working,
        omitted=tuple(name for name in ("fuel", "levy") if getattr(rates, name) is None),
    )


def worked_example(tariff: Tariff) -> Estimate | None:
    if (example := tariff.example) is None:
        return None
    usage = Usage(**example.model_dump(exclude={"fuel_per_kwh", "fuel_first_block", "levy"}))
    fuel = Fuel(example.fuel_per_kwh, example.fuel_first_block)
    return estimate(tariff, usage, Rates(fuel, example.levy))


def plan_in_force(tariff: Tariff, code: str, month: date) -> Plan:
    tables = tariff.history(code)
    if not tables:
        raise EstimateError(f"料金プランは {'、'.join(tariff.plan_codes)} から選んでください。")
    for plan in reversed(tables):
        if plan.starts is None or plan.starts <= month:
            return plan
    first = year_month(tables[0].starts or month)
    raise EstimateError(
        f"{year_month(month)}の料金表はありません。{first}以降の月を選んでください。"
    )


def _check_use(tariff: Tariff, usage: Usage) -> None:
    codes = {band.code for band in tariff.time_bands}
    if codes and (usage.kwh is not None or set(usage.kwh_by_band) != codes):
        bands = "、".join(band.label for band in tariff.time_bands)
        raise EstimateError(f"ご使用量は、{bands}のそれぞれに入力してください。")
    if not codes and (usage.kwh is None or usage.kwh_by_band):
        raise EstimateError("1か月のご使用量（kWh）を、時間帯に分けずに入力してください。")
    if min(usage.kwh_by_band.values(), default=usage.total_kwh) < 0 or usage.total_kwh > MAX_KWH:
        raise EstimateError(f"ご使用量は0以上で、1か月の合計を{MAX_KWH:,}kWhまでにしてください。")


def _fixed_charge(plan: Plan, usage: Usage) -> Line:
    if block := plan.minimum_block:
        return Line("最低料金", kwh_range(0, block.kwh), block.yen, in_subtotal=True)
    if plan.basic is not None:
        return Line("基本料金", "1契約", plan.basic, in_subtotal=True)
    if price := plan.basic_per_kva:
        if usage.kva is None or not price.minimum <= usage.kva <= price.maximum:
            raise EstimateError(
                f"契約容量は{price.minimum}〜{price.maximum}kVAで入力してください。"
            )
        working = f"{yen(price.yen)} × {usage.kva}kVA"
        return Line("基本料金", working, price.yen * usage.kva, in_subtotal=True)
    if usage.amperes is None or usage.amperes not in plan.basic_by_amperes:
        offered = "、".join(f"{amperes}A" for amperes in plan.basic_by_amperes)
        raise EstimateError(f"契約アンペアは {offered} から選んでください。")
    basic = plan.basic_by_amperes[usage.amperes]
    return Line("基本料金", f"{usage.amperes}A", basic, in_subtotal=True)


def _energy_charges(tariff: Tariff, plan: Plan, usage: Usage) -> Iterator[Line]:
    def line(label: str, unit: Decimal, kwh: int) -> Line:
        return Line(f"電力量料金（{label}）", _times(unit, kwh), unit * kwh, in_subtotal=True)

    for above, tier in plan.steps():
        if (kwh := min(usage.total_kwh, tier.up_to or usage.total_kwh) - above) > 0:
            yield line(kwh_range(above, tier.up_to), tier.yen, kwh)
    for band in tariff.time_bands:
        price, kwh = plan.bands[band.code], usage.kwh_by_band[band.code]
        if price.summer is not None and usage.month.month in tariff.summer_months:
            yield line(f"{band.label}・夏季", price.summer, kwh)
        else:
            yield line(band.label, price.yen, kwh)


def _discount(tariff: Tariff, usage: Usage, base: Decimal) -> Iterator[Line]:
    if (discount := tariff.discount) and usage.all_electric:
        amount = base * discount.percent / 100
        working = f"{yen(base)} × {percent(discount.percent)}"
        if discount.cap is not None and amount > discount.cap:
            amount, working = Decimal(discount.cap), f"{working}（上限 {yen(discount.cap)}）"
        yield Line(discount.label, working, -amount, in_subtotal=True)


def _fuel(tariff: Tariff, plan: Plan, usage: Usage, fuel: Fuel | None) -> Iterator[Line]:
    if fuel is None:
        return
    if plan.minimum_block and fuel.first_block is None:
        raise EstimateError("このプランには、最低料金分の燃料費調整額（first_block）も必要です。")
    flat = fuel.first_block or Decimal(0)
    yield _metered(FUEL, plan, usage, flat, fuel.per_kwh, tariff.rounding.fuel)


def _levy(tariff: Tariff, plan: Plan, usage: Usage, unit: Decimal | None) -> Iterator[Line]:
    if unit is not None:
        yield _metered(LEVY, plan, usage, unit * plan.block_kwh, unit, tariff.rounding.levy)


def _metered(
    label: str, plan: Plan, usage: Usage, flat: Decimal, unit: Decimal, rounding: str
) -> Line:
    """A minimum block is charged whole, and the unit only on the use above it."""
    kwh = max(usage.total_kwh - plan.block_kwh, 0)
    working, amount = _times(unit, kwh), unit * kwh
    if plan.minimum_block:
        working = f"{yen(flat)}（{kwh_range(0, plan.block_kwh)}）＋ {working}"
        amount += flat
    return _rounded(label, working, amount, rounding)


def _fraction(tariff: Tariff, charge: Decimal) -> Iterator[Line]:
    mode, words = ROUNDINGS[tariff.rounding.charge]
    if difference := charge.quantize(Decimal(1), mode) - charge:
        yield Line("端数処理", f"{yen(charge)} の1円未満を{words}", difference)


def _tax(tariff: Tariff, charge: Decimal) -> Iterator[Line]:
    if not tariff.tax_included:
        working = f"{yen(charge)}（賦課金を除く額）× {percent(tariff.tax_percent)}"
        amount = charge * tariff.tax_percent / 100
        yield _rounded("消費税等相当額", working, amount, tariff.rounding.tax)


def _points(tariff: Tariff, usage: Usage, subtotal: Decimal) -> tuple[int | None, str]:
    if tariff.points is None or not usage.earns_points:
        return None, ""
    band = next(band for band in reversed(tariff.points.bands) if band.from_yen <= subtotal)
    rate = band.percent
    if usage.linked_au_id and band.linked_percent is not None:
        rate = band.linked_percent
    mode, words = ROUNDINGS[tariff.rounding.points]
    points = (subtotal * rate / 100).quantize(Decimal(1), mode)
    return int(points), f"小計 {yen(subtotal)} × {percent(rate)}、小数点以下{words}"


def _rounded(label: str, working: str, amount: Decimal, rounding: str) -> Line:
    if rounding == "exact":
        return Line(label, working, amount)
    mode, words = ROUNDINGS[rounding]
    return Line(label, f"{working}（1円未満{words}）", amount.quantize(Decimal(1), mode))


def _times(unit: Decimal, kwh: int) -> str:
    return f"{yen(unit)} × {kwh:,}kWh"


def _sum(lines: list[Line]) -> Decimal:
    return sum((line.yen for line in lines), Decimal(0))
