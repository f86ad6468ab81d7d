"""Figures and dates as Japanese documents print them."""

from datetime import date
from decimal import Decimal

WEEKDAYS = "月火水木金土日"


def yen(amount: Decimal | int) -> str:
    """Whole yen stay whole; anything else shows its sen."""
    amount = Decimal(amount) + 0
    if amount.as_tuple().exponent == 0:
        return f"{amount:,}円"
    sen = amount.quantize(Decimal("0.01"))
    return f"{sen if sen == amount else amount.normalize():,f}円"


def percent(rate: Decimal) -> str:
    return f"{rate.normalize():f}%"


def year_month(day: date) -> str:
    return f"{day.year}年{day.month}月"


def full_date(day: date) -> str:
    return f"{year_month(day)}{day.day}日（{WEEKDAYS[day.weekday()]}）"


def kwh_range(above: int, up_to: int | None) -> str:
    if up_to is None:
        return f"{above}kWhを超える分" if above else "すべてのご使用量"
    return f"{above}kWhを超え{up_to}kWhまで" if above else f"最初の{up_to}kWhまで"


def energy_label(*parts: str) -> str:
    """電力量料金（昼間時間・夏季・最初の90kWhまで）"""
    return f"電力量料金（{'・'.join(filter(None, parts))}）"


def month_span(first: date | None, last: date | None) -> str:
    if first == last:
        return f"{year_month(first)}のご使用分" if first else ""
    since, until = (year_month(month) if month else "" for month in (first, last))
    return f"{since and since + 'から'}{until and until + 'まで'}のご使用分"
