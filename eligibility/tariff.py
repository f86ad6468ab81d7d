"""One whole month's bill, line by line."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from typing import TYPE_CHECKING

from eligibility.wording import energy_label, kwh_range, percent, year_month, yen

if TYPE_CHECKING:
    from eligibility.edition.prices import LineRule, Plan, Stage, Tariff, Tier

MAX_KWH = 99_999
FUEL = "燃料費調整額"
LEVY = "再生可能エネルギー発電促進賦課金"
BASES = {"basic": "基本料金", "energy": "電力量料金", "fuel": FUEL}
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
    units: Mapping[str, Decimal] = field(default_factory=dict)  # by the code of a tariff's line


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
    kw: int | None = None
    answers: Mapping[str, object] = field(default_factory=dict)  # for the lines' conditions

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
    omitted: tuple[str, ...]  # "fuel", "levy", or the code of a line
    omitted_labels: tuple[str, ...] = ()


def estimate(tariff: Tariff, usage: Usage, rates: Rates) -> Estimate:
    plan = plan_in_force(tariff, usage.plan, usage.month)
    _check_use(tariff, usage)
    fixed, energy = _fixed_charge(plan, usage), list(_energy_charges(tariff, plan, usage))
    rules = _rules_that_apply(tariff, usage)
    bases = {"basic": fixed.yen, "energy": _sum(energy)}

    def lines_at(stage: Stage, so_far: list[Line]) -> list[Line]:
        added: list[Line] = []
        for rule in rules:
            if rule.place == stage and (priced := _price(rule, plan, usage, rates, bases)):
                added.append(_line(rule, *priced, left=_sum(so_far + added)))
        return added

    parts = [fixed, *energy]
    parts += lines_at("subtotal", parts)
    minimum = plan.monthly_minimum or Decimal(0)
    at_minimum = _sum(parts) < minimum
    working = f"最低月額料金 {yen(minimum)} を適用" if at_minimum else "ここまでの合計"
    subtotal = _rounded("小計", working, max(_sum(parts), minimum), tariff.rounding.subtotal)
    fuel = [] if at_minimum else list(_fuel(tariff, plan, usage, rates.fuel))
    bases["fuel"] = _sum(fuel)
    charge = [subtotal, *fuel]
    charge += lines_at("before_tax", charge)
    charge += _fraction(tariff, _sum(charge))
    levy = list(_levy(tariff, plan, usage, rates.levy))
    tax = list(_tax(tariff, _sum(charge)))
    payable = [*charge, *levy, *tax]
    payable += lines_at("after_tax", payable)
    points, points_working = _points(tariff, usage, subtotal.yen)
    omitted = _omitted(rules, rates)
    return Estimate(
        usage=usage,
        plan=plan,
        lines=(*parts, *payable),
        subtotal=subtotal.yen,
        fuel=_sum(fuel),
        levy=int(_sum(levy)),
        tax=int(_sum(tax)),
        total=int(_sum(payable)),
        points=points,
        points_working=points_working,
        omitted=tuple(omitted),
        omitted_labels=tuple(omitted.values()),
    )


def worked_example(tariff: Tariff) -> Estimate | None:
    if (example := tariff.example) is None:
        return None
    rates = {"fuel_per_kwh", "fuel_first_block", "levy", "units"}
    usage = Usage(**example.model_dump(exclude=rates))
    fuel = Fuel(example.fuel_per_kwh, example.fuel_first_block)
    return estimate(tariff, usage, Rates(fuel, example.levy, example.units))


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


def contract_problem(plan: Plan, usage: Usage) -> tuple[str, str] | None:
    """The key of the answer that this plan has no basic charge for, and what it does offer."""
    if plan.by_size:
        size, price = plan.by_size
        if not price.minimum <= (getattr(usage, size.key) or 0) <= price.maximum:
            span = f"{price.minimum}〜{price.maximum}{size.unit}"
            return size.key, f"{size.label}は{span}で入力してください。"
    if plan.basic_by_amperes and usage.amperes not in plan.basic_by_amperes:
        offered = "、".join(f"{amperes}A" for amperes in plan.basic_by_amperes)
        return "amperes", f"契約アンペアは {offered} から選んでください。"
    return None


def _fixed_charge(plan: Plan, usage: Usage) -> Line:
    if block := plan.minimum_block:
        return Line("最低料金", kwh_range(0, block.kwh), block.yen, in_subtotal=True)
    working, amount = _basic_charge(plan, usage)
    if plan.half_basic_at_zero_use and usage.total_kwh == 0:
        working, amount = f"{working}、{yen(amount)} の半額（ご使用がないため）", amount / 2
    return Line("基本料金", working, amount, in_subtotal=True)


def _basic_charge(plan: Plan, usage: Usage) -> tuple[str, Decimal]:
    if problem := contract_problem(plan, usage):
        raise EstimateError(problem[1])
    if plan.basic is not None:
        return "1契約", plan.basic
    if not plan.by_size:
        return f"{usage.amperes}A", plan.basic_by_amperes[usage.amperes or 0]
    size, price = plan.by_size
    units = max(getattr(usage, size.key) - (price.first.up_to if price.first else 0), 0)
    working, amount = f"{yen(price.yen)} × {units}{size.unit}", price.yen * units
    if first := price.first:
        flat = f"{yen(first.yen)}（最初の{first.up_to}{size.unit}まで）"
        return (f"{flat}＋ {working}", first.yen + amount) if units else (flat, first.yen)
    return working, amount


def _energy_charges(tariff: Tariff, plan: Plan, usage: Usage) -> Iterator[Line]:
    def line(unit: Decimal, kwh: int, *names: str) -> Line:
        return Line(energy_label(*names), _times(unit, kwh), unit * kwh, in_subtotal=True)

    def tiered(tiers: list[Tier], used: int, *names: str) -> Iterator[Line]:
        for above, tier in plan.steps(tiers):
            if (kwh := min(used, tier.up_to or used) - above) > 0:
                yield line(tier.yen, kwh, *names, kwh_range(above, tier.up_to))

    is_summer = usage.month.month in tariff.summer_months
    if is_summer and plan.summer_tiers:
        yield from tiered(plan.summer_tiers, usage.total_kwh, tariff.summer_label)
    else:
        yield from tiered(plan.tiers, usage.total_kwh)
    for band in tariff.time_bands:
        prices, kwh = plan.bands[band.code], usage.kwh_by_band[band.code]
        summer = is_summer and prices.has_summer
        price, season = prices.of_season(summer=summer), tariff.summer_label if summer else ""
        if isinstance(price, list):
            yield from tiered(price, kwh, band.label, season)
        else:
            yield line(price, kwh, band.label, season)


def _rules_that_apply(tariff: Tariff, usage: Usage) -> list[LineRule]:
    answers = {**usage.answers, "plan": usage.plan}
    if usage.amperes:
        answers["amperes"] = str(usage.amperes)
    rules = [tariff.discount.as_line] if tariff.discount and usage.all_electric else []
    return rules + [
        rule
        for rule in tariff.lines
        if rule.runs_in(usage.month) and rule.when.holds(answers) and not rule.unless.holds(answers)
    ]


def _price(
    rule: LineRule, plan: Plan, usage: Usage, rates: Rates, bases: Mapping[str, Decimal]
) -> tuple[str, Decimal] | None:
    """The working and the amount. None in a month whose unit is nil, or is not known."""
    if rule.yen is not None:
        return "1か月", rule.yen
    if rule.percent is not None:
        base = max(sum((bases[name] for name in set(rule.of)), Decimal(0)), Decimal(0))
        return f"{yen(base)} × {percent(rule.percent)}", base * rule.percent / 100
    if not (unit := rates.units.get(rule.code) if rule.monthly_per_kwh else rule.per_kwh):
        return None
    # A subsidy is announced as 2.5円 or as ▲2.5円, and lowers the bill either way.
    unit = abs(unit) if rule.kind == "discount" else unit
    kwh = max(usage.total_kwh, plan.block_kwh if rule.whole_block else 0)
    return _times(unit, kwh), unit * kwh


def _line(rule: LineRule, working: str, amount: Decimal, *, left: Decimal) -> Line:
    if rule.cap is not None and amount > rule.cap:
        amount, working = Decimal(rule.cap), f"{working}（上限 {yen(rule.cap)}）"
    if rule.kind == "discount" and amount > left:
        amount, working = max(left, Decimal(0)), f"{working}（ここまでの料金が上限）"
    rounding = rule.rounding
    if rule.place == "after_tax" and rounding == "exact" and amount != int(amount):
        rounding = "down"
    line = _rounded(rule.label, working, -amount if rule.kind == "discount" else amount, rounding)
    return replace(line, in_subtotal=rule.place == "subtotal")


def _omitted(rules: list[LineRule], rates: Rates) -> dict[str, str]:
    own = {"fuel": FUEL, "levy": LEVY}
    return {name: label for name, label in own.items() if getattr(rates, name) is None} | {
        rule.code: rule.label
        for rule in rules
        if rule.monthly_per_kwh and rule.code not in rates.units
    }


def _fuel(tariff: Tariff, plan: Plan, usage: Usage, fuel: Fuel | None) -> Iterator[Line]:
    if fuel is None:
        return
    if plan.minimum_block and fuel.first_block is None:
        raise EstimateError("このプランには、最低料金分の燃料費調整額（first_block）も必要です。")
    given = flat, unit = fuel.first_block or Decimal(0), fuel.per_kwh
    if cap := plan.fuel_cap:
        unit = min(unit, cap.per_kwh)
        flat = flat if cap.first_block is None else min(flat, cap.first_block)
    label = FUEL if (flat, unit) == given else f"{FUEL}（上限を適用）"
    yield _metered(label, plan, usage, flat, unit, tariff.rounding.fuel)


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
