"""An edition's prices, points and fees."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field

from eligibility.conditions import NEVER, Condition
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


class MinimumBlock(Part):
    kwh: Count
    yen: Price


class PerKva(Part):
    yen: Price
    minimum: Count
    maximum: Count


class Tier(Part):
    up_to: Count | None = None
    yen: Price


class BandPrice(Part):
    yen: Price
    summer: Price | None = None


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
    tiers: list[Tier] = []
    bands: dict[Key, BandPrice] = {}
    monthly_minimum: Price | None = None

    @authoring_rule
    def _is_one_kind_of_plan(self) -> Self:
        fixed = [self.minimum_block, self.basic, self.basic_by_amperes or None, self.basic_per_kva]
        if sum(charge is not None for charge in fixed) != 1:
            raise ValueError(
                "minimum_block、basic、basic_by_amperes、basic_per_kva のどれか1つが必要です。"
            )
        if bool(self.tiers) == bool(self.bands):
            raise ValueError("tiers と bands のどちらか一方を書いてください。")
        if self.bands and self.minimum_block:
            raise ValueError("時間帯別（bands）のプランに minimum_block は使えません。")
        if self.starts and self.starts.day != 1:
            raise ValueError("starts は月の1日にしてください。")
        limits = [self.block_kwh, *(tier.up_to or 0 for tier in self.tiers[:-1])]
        if self.tiers and (self.tiers[-1].up_to or any(a >= b for a, b in pairwise(limits))):
            raise ValueError(
                "tiers は up_to の小さい順に並べ、最後の段だけ up_to を省いてください。"
            )
        return self

    @property
    def block_kwh(self) -> int:
        return self.minimum_block.kwh if self.minimum_block else 0

    def steps(self) -> Iterator[tuple[int, Tier]]:
        """Each tier with the kWh above which it begins."""
        above = self.block_kwh
        for tier in self.tiers:
            yield above, tier
            above = tier.up_to or above


class Discount(Part):
    label: Text
    percent: Percent
    cap: WholeYen | None = None
    when: Condition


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
    linked_au_id: bool = False
    all_electric: bool = False
    fuel_per_kwh: Number
    fuel_first_block: Number | None = None
    levy: Price


class Tariff(Part):
    tax_included: bool = False
    tax_percent: Percent = Decimal(10)
    rounding: Roundings = Roundings()
    time_bands: list[TimeBand] = []
    summer_months: list[Annotated[int, Field(ge=1, le=12)]] = []
    plans: Annotated[list[Plan], Field(min_length=1)]
    discount: Discount | None = None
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
            if not self.summer_months and any(band.summer for band in plan.bands.values()):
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

    def history(self, code: str) -> list[Plan]:
        """A plan's price tables, oldest first."""
        tables = (plan for plan in self.plans if plan.code == code)
        return sorted(tables, key=lambda plan: plan.starts or date.min)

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
