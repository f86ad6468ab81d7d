"""Rates that can be stored, but that a slip explains better than the market does."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.utils.timezone import localdate

from eligibility.models import FuelUnit, Levy, MonthlyUnit, Rate
from eligibility.wording import year_month

# All in yen a kWh.
MOST_FUEL = 20
MOST_OTHER = 10
MOST_STEP = 5
USUAL_LEVY = 1, 8
MOST_LEVY_CORRECTION = Decimal("0.5")
NEAR = timedelta(days=92)
MOST_AHEAD = timedelta(days=366)
RETAIL_OPENED = date(2016, 4, 1)
POINT = "小数点の位置を確かめてください。"


def doubts(rate: Rate, *, stored: Rate | None, beside: Sequence[Rate] = ()) -> list[str]:
    """`stored` is what it would replace, and `beside` what is being loaded with it."""
    if stored and stored.amounts == rate.amounts:
        return []
    if isinstance(rate, Levy):
        found = list(_of_the_levy(rate, stored))
    else:
        found = list(_of_its_size(rate)) or list(_of_its_step(rate, stored, beside))
    return [f"{rate}：{doubt}" for doubt in [*_of_its_period(rate), *found]]


def _of_its_period(rate: Rate) -> Iterator[str]:
    first = date(rate.year, Levy.FIRST_MONTH, 1) if isinstance(rate, Levy) else rate.month
    if first > localdate() + MOST_AHEAD:
        yield "1年より先の単価です。年を確かめてください。"
    elif first < RETAIL_OPENED:
        yield f"{year_month(RETAIL_OPENED)}より前の単価です。年を確かめてください。"


def _of_the_levy(levy: Levy, stored: Rate | None) -> Iterator[str]:
    least, most = USUAL_LEVY
    if not least <= levy.per_kwh <= most:
        yield f"{levy.per_kwh}円は、通常の範囲（{least}〜{most}円）の外です。{POINT}"
    elif stored and abs(levy.per_kwh - stored.per_kwh) > MOST_LEVY_CORRECTION:
        yield (
            f"登録済みの{stored.per_kwh}円を{levy.per_kwh}円に書き換えます。"
            "賦課金の年度は5月に替わります。年月を確かめてください。"
        )


def _of_its_size(rate: FuelUnit | MonthlyUnit) -> Iterator[str]:
    if isinstance(rate, FuelUnit) and rate.first_block is not None:
        edition = rate.offer.newest_edition
        blocks = {plan.block_kwh for plan in edition.tariff.plans} - {0} if edition else set()
        expected = [rate.per_kwh * kwh for kwh in sorted(blocks)]
        # The block has a base unit of its own, so it is only near the unit times its kWh.
        if expected and all(
            abs(rate.first_block - e) > max(abs(e) / 4, Decimal(1)) for e in expected
        ):
            yield (
                f"単価が{rate.per_kwh}円なら、最低料金分は{expected[0]}円ほどのはずですが、"
                f"{rate.first_block}円です。2つが入れ替わっていないか確かめてください。"
            )
            return
    most = MOST_FUEL if isinstance(rate, FuelUnit) else MOST_OTHER
    if abs(rate.per_kwh) > most:
        yield f"{rate.per_kwh}円は、通常の範囲（±{most}円）の外です。{POINT}"


def _of_its_step(
    rate: FuelUnit | MonthlyUnit, stored: Rate | None, beside: Sequence[Rate]
) -> Iterator[str]:
    """A lost ▲ shows as a leap from the months around it."""
    if not isinstance(rate, FuelUnit):
        return
    near = FuelUnit.objects.filter(
        offer=rate.offer, month__range=(rate.month - NEAR, rate.month + NEAR)
    )
    earlier = (u for u in beside if isinstance(u, FuelUnit) and u.month < rate.month)
    known = {unit.month: unit for unit in near} | {
        unit.month: unit
        for unit in earlier
        if unit.offer_id == rate.offer_id and rate.month - unit.month <= NEAR
    }
    if not known:
        return
    other = known[min(known, key=lambda month: (abs(month - rate.month), month))]
    if abs(rate.per_kwh - other.per_kwh) > MOST_STEP:
        which = "登録済み" if stored else year_month(other.month)
        yield (
            f"{rate.per_kwh}円は、{which}の{other.per_kwh}円と大きく違います。"
            "マイナス（▲）の有無と、小数点の位置を確かめてください。"
        )
