"""An edition's prices, points and fees."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field

from eligibility.conditions import ALWAYS, NEVER, Condition
from eligibility.edition.base import (
    Key,
    Number,
    NumberKey,
    OptionalText,
    Part,
    Percent,
    Price,
    Text,
    Value,
    authoring_rule,
)

Count = Annotated[int, Field(gt=0, le=99_999)]
WholeYen = Annotated[int, Field(ge=0, le=9_999_999)]
Rounding = Literal["down", "half_up", "up"]
RoundingOrExact = Literal["down", "half_up", "up", "exact"]
Stage = Literal["subtotal", "before_tax", "after_tax"]
Base = Literal["basic", "energy", "fuel"]


class Size(NamedTuple):
    """A measure of a contract, and the key of the question that asks it."""

    key: str
    unit: str
    label: str


KVA = Size("kva", "kVA", "契約容量")
KW = Size("kw", "kW", "契約電力")


class MinimumBlock(Part):
    kwh: Count
    yen: Price


class FirstUnits(Part):
    up_to: Count
    yen: Price


class PerKva(Part):
    """A basic charge by the contract's size, in kVA or in kW."""

    yen: Price
    minimum: Count
    maximum: Count
    first: FirstUnits | None = None


class FuelCap(Part):
    per_kwh: Number
    first_block: Number | None = None


class Tier(Part):
    up_to: Count | None = None
    yen: Price


def _check_order(key: str, tiers: Sequence[Tier], above: int = 0) -> None:
    limits = [above, *(tier.up_to or 0 for tier in tiers[:-1])]
    if tiers and (tiers[-1].up_to or any(a >= b for a, b in pairwise(limits))):
        raise ValueError(f"{key} は up_to の小さい順に並べ、最後の段だけ up_to を省いてください。")


class BandPrice(Part):
    yen: Price | None = None
    tiers: list[Tier] = []
    summer: Price | None = None
    summer_tiers: list[Tier] = []

    @authoring_rule
    def _has_one_price_a_season(self) -> Self:
        if (self.yen is None) != bool(self.tiers):
            raise ValueError("yen と tiers のどちらか一方を書いてください。")
        if self.summer is not None and self.summer_tiers:
            raise ValueError("summer と summer_tiers は、どちらか一方にしてください。")
        _check_order("tiers", self.tiers)
        _check_order("summer_tiers", self.summer_tiers)
        return self

    @property
    def has_summer(self) -> bool:
        return self.summer is not None or bool(self.summer_tiers)

    def of_season(self, *, summer: bool) -> Decimal | list[Tier]:
        yen, tiers = (self.summer, self.summer_tiers) if summer else (self.yen, self.tiers)
        return tiers if yen is None else yen


class TimeBand(Part):
    code: Key
    label: Text


class Plan(Part):
    """One plan's prices from one month on. A later table with the same code replaces it."""

    code: Value
    name: Text
    note: OptionalText = ""
    starts: date | None = None
    minimum_block: MinimumBlock | None = None
    basic: Price | None = None
    basic_by_amperes: dict[NumberKey, Price] = {}
    basic_per_kva: PerKva | None = None
    basic_per_kw: PerKva | None = None
    half_basic_at_zero_use: bool = False
    tiers: list[Tier] = []
    summer_tiers: list[Tier] = []
    bands: dict[Key, BandPrice] = {}
    monthly_minimum: Price | None = None
    fuel_cap: FuelCap | None = None

    @authoring_rule
    def _is_one_kind_of_plan(self) -> Self:
        fixed = [self.minimum_block, self.basic, self.basic_by_amperes or None]
        if (
            sum(charge is not None for charge in [*fixed, self.basic_per_kva, self.basic_per_kw])
            != 1
        ):
            raise ValueError(
                "minimum_block、basic、basic_by_amperes、basic_per_kva、basic_per_kw の"
                "どれか1つが必要です。"
            )
        if bool(self.tiers) == bool(self.bands):
            raise ValueError("tiers と bands のどちらか一方を書いてください。")
        if self.bands and self.minimum_block:
            raise ValueError("時間帯別（bands）のプランに minimum_block は使えません。")
        if self.starts and self.starts.day != 1:
            raise ValueError("starts は月の1日にしてください。")
        if self.bands and self.summer_tiers:
            raise ValueError("時間帯別のプランでは、summer_tiers は bands の中に書きます。")
        if self.minimum_block and self.half_basic_at_zero_use:
            raise ValueError("最低料金（minimum_block）は半額にできません。")
        if self.fuel_cap and (self.fuel_cap.first_block is None) == bool(self.minimum_block):
            raise ValueError(
                "燃料費調整の上限（fuel_cap）には、最低料金のあるプランに限り、"
                "最低料金分（first_block）も書きます。"
            )
        _check_order("tiers", self.tiers, self.block_kwh)
        _check_order("summer_tiers", self.summer_tiers, self.block_kwh)
        return self

    @property
    def block_kwh(self) -> int:
        return self.minimum_block.kwh if self.minimum_block else 0

    @property
    def by_size(self) -> tuple[Size, PerKva] | None:
        if self.basic_per_kw:
            return KW, self.basic_per_kw
        return (KVA, self.basic_per_kva) if self.basic_per_kva else None

    @property
    def has_summer(self) -> bool:
        return bool(self.summer_tiers) or any(band.has_summer for band in self.bands.values())

    def steps(self, tiers: Sequence[Tier] | None = None) -> Iterator[tuple[int, Tier]]:
        """Each tier, of the plan's own by default, with the kWh above which it begins."""
        above = self.block_kwh
        for tier in self.tiers if tiers is None else tiers:
            yield above, tier
            above = tier.up_to or above


class LineRule(Part):
    """A charge or a discount beside the plan's own. A bill carries every one that applies."""

    code: Key
    label: Text
    note: OptionalText = ""
    kind: Literal["charge", "discount"] = "charge"
    yen: Price | None = None
    per_kwh: Price | None = None
    monthly_per_kwh: bool = False
    percent: Percent | None = None
    of: Annotated[list[Base], Field(min_length=1)] = ["basic", "energy"]
    whole_block: bool = False
    cap: WholeYen | None = None
    stage: Stage | None = None
    rounding: RoundingOrExact = "exact"
    starts: date | None = None
    ends: date | None = None
    when: Condition = ALWAYS
    unless: Condition = NEVER

    @authoring_rule
    def _has_one_amount(self) -> Self:
        if self.code in ("fuel", "levy"):
            raise ValueError(
                f"code「{self.code}」はシステムが使う名前です。別の名前にしてください。"
            )
        amounts = [self.yen, self.per_kwh, self.monthly_per_kwh or None, self.percent]
        if sum(amount is not None for amount in amounts) != 1:
            raise ValueError("yen、per_kwh、monthly_per_kwh、percent のどれか1つが必要です。")
        if "of" in self.model_fields_set and self.percent is None:
            raise ValueError("of は、percent と一緒に書きます。")
        if self.whole_block and not self.is_metered:
            raise ValueError("whole_block は、per_kwh か monthly_per_kwh と一緒に書きます。")
        if "fuel" in self.of and self.stage == "subtotal":
            raise ValueError(
                "燃料費調整額（fuel）にかかる割合は、小計（subtotal）に入れられません。"
            )
        if self.percent is not None and self.stage == "after_tax":
            raise ValueError("percent は、消費税のあと（after_tax）には使えません。")
        if any(month and month.day != 1 for month in (self.starts, self.ends)):
            raise ValueError("starts と ends は、月の1日にしてください。")
        if self.starts and self.ends and self.starts > self.ends:
            raise ValueError("最後の月（ends）は、最初の月（starts）かそれより後にしてください。")
        return self

    @property
    def is_metered(self) -> bool:
        return self.monthly_per_kwh or self.per_kwh is not None

    @property
    def place(self) -> Stage:
        if self.stage:
            return self.stage
        is_off_the_plan = self.kind == "discount" and not self.is_metered and "fuel" not in self.of
        return "subtotal" if is_off_the_plan else "before_tax"

    def runs_in(self, month: date) -> bool:
        return (self.starts or date.min) <= month.replace(day=1) <= (self.ends or date.max)


class Discount(Part):
    """Short for a line that takes a percentage off the plan's charges."""

    label: Text
    percent: Percent
    cap: WholeYen | None = None
    when: Condition

    @property
    def as_line(self) -> LineRule:
        return LineRule(
            code="discount", label=self.label, kind="discount", percent=self.percent, cap=self.cap
        )


class PointsBand(Part):
    from_yen: WholeYen
    percent: Percent
    linked_percent: Percent | None = None


class Points(Part):
    label: Text
    currency: Text
    bands: Annotated[list[PointsBand], Field(min_length=1)]
    column: Text = "還元率"
    linked_column: OptionalText = ""
    linked_when: Condition = NEVER
    lost_when: Condition = NEVER

    @authoring_rule
    def _bands_rise_from_zero(self) -> Self:
        starts = [band.from_yen for band in self.bands]
        if starts[0] != 0 or any(a >= b for a, b in pairwise(starts)):
            raise ValueError("bands は from_yen = 0 から始め、小さい順に並べてください。")
        if any((band.linked_percent is None) == bool(self.linked_column) for band in self.bands):
            raise ValueError("linked_column と、すべての段の linked_percent は一緒に書きます。")
        return self


class Roundings(Part):
    """Where `subtotal` or `fuel` is exact, their sum is rounded once, by `charge`."""

    subtotal: RoundingOrExact = "down"
    fuel: RoundingOrExact = "half_up"
    charge: Rounding = "down"
    levy: Rounding = "down"
    tax: Rounding = "down"
    points: Rounding = "up"


class Example(Part):
    plan: Value
    month: date
    kwh: int | None = None
    kwh_by_band: dict[Key, int] = {}
    amperes: int | None = None
    kva: int | None = None
    kw: int | None = None
    answers: dict[Key, Value | list[Value]] = {}
    linked_au_id: bool = False
    all_electric: bool = False
    fuel_per_kwh: Number
    fuel_first_block: Number | None = None
    levy: Price
    units: dict[Key, Number] = {}


class Tariff(Part):
    tax_included: bool = False
    tax_percent: Percent = Decimal(10)
    rounding: Roundings = Roundings()
    time_bands: list[TimeBand] = []
    summer_months: list[Annotated[int, Field(ge=1, le=12)]] = []
    summer_label: Text = "夏季"
    other_season_label: Text = "その他季"
    plans: Annotated[list[Plan], Field(min_length=1)]
    discount: Discount | None = None
    lines: list[LineRule] = []
    points: Points | None = None
    example: Example | None = None

    @authoring_rule
    def _plans_agree(self) -> Self:
        if len({(plan.code, plan.starts) for plan in self.plans}) < len(self.plans):
            raise ValueError("plans に、code と starts が同じものが2つあります。")
        codes = sorted(band.code for band in self.time_bands)
        for plan in self.plans:
            if sorted(plan.bands) != codes:
                raise ValueError(
                    f"プラン「{plan.code}」の bands を time_bands と合わせてください。"
                )
            if not self.summer_months and plan.has_summer:
                raise ValueError("summer の単価を使うには summer_months が必要です。")
        return self

    @property
    def plan_codes(self) -> list[str]:
        return list(dict.fromkeys(plan.code for plan in self.plans))

    @property
    def only_plan(self) -> str | None:
        """The plan that need not be asked for."""
        return self.plans[0].code if len(self.plan_codes) == 1 else None

    @property
    def has_minimum_block(self) -> bool:
        return any(plan.minimum_block for plan in self.plans)

    def monthly_lines(self, month: date | None = None) -> list[LineRule]:
        """Those whose unit is loaded month by month, like the fuel's."""
        monthly = (line for line in self.lines if line.monthly_per_kwh)
        return [line for line in monthly if month is None or line.runs_in(month)]

    def history(self, code: str) -> list[Plan]:
        """A plan's price tables, oldest first."""
        tables = (plan for plan in self.plans if plan.code == code)
        return sorted(tables, key=lambda plan: plan.starts or date.min)

    def includes_tax(self, line: LineRule) -> bool:
        return self.tax_included or line.place == "after_tax"

    def plus_tax(self, amount: Decimal | int) -> Decimal:
        return amount * (100 + self.tax_percent) / 100


class FeeRule(Part):
    """A bill carries the first fee that applies. One with no `when` is only quoted in clauses."""

    code: Key
    label: Text
    yen: WholeYen
    plus_tax: bool = False
    when: Condition = NEVER
    unless: Condition = NEVER

    def with_tax(self, tariff: Tariff) -> int:
        return int(tariff.plus_tax(self.yen)) if self.plus_tax else self.yen
