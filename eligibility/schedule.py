"""When supply is planned to start, and the dates that follow from it."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal

import jpholiday

from eligibility.edition import Edition
from eligibility.edition.supply import Schedule

Meter = Literal["smart", "analog", "unknown"]

DAY = timedelta(days=1)
READING_DAYS = range(1, 32)
YEARS = range(2000, 2100)
COOLING_OFF_DAYS = 8


class ScheduleError(ValueError):
    pass


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """Supply starts on a reading between `soonest` and `latest`; `start` is set if they agree.

    No reading before `earliest` can start it. `term_end` and `first_bill_month` follow from the
    soonest start, and their `latest_` twins from the latest.
    """

    switch_request: date | None
    earliest: date
    soonest: date
    latest: date
    term_end: date
    latest_term_end: date
    first_bill_month: date | None
    latest_first_bill_month: date | None
    move_in: bool

    @property
    def start(self) -> date | None:
        return self.soonest if self.soonest == self.latest else None


def timeline(
    edition: Edition,
    *,
    received: date,
    meter: Meter,
    reading_day: int | None,
    move_in_on: date | None = None,
) -> Timeline:
    if reading_day is not None and reading_day not in READING_DAYS:
        raise ScheduleError("検針日は1〜31の数字で入力してください。")
    if received.year not in YEARS or (move_in_on or received).year not in YEARS:
        raise ScheduleError(f"日付は{YEARS[0]}年から{YEARS[-1]}年の間で入力してください。")
    schedule = edition.schedule
    if move_in_on:
        request, earliest, soonest, latest = None, move_in_on, move_in_on, move_in_on
    else:
        request, ready = _ready_dates(schedule, received, meter)
        days = [reading_day] if reading_day else READING_DAYS
        starts = [_next_reading(since, day) for since in ready for day in days]
        earliest, soonest, latest = min(ready), min(starts), max(starts)
    return Timeline(
        switch_request=request,
        earliest=earliest,
        soonest=soonest,
        latest=latest,
        term_end=_fiscal_year_end(soonest),
        latest_term_end=_fiscal_year_end(latest),
        first_bill_month=_first_bill(schedule, soonest),
        latest_first_bill_month=_first_bill(schedule, latest),
        move_in=move_in_on is not None,
    )


def business_days_between(edition: Edition, start: date, end: date) -> int:
    """Business days after `start`, up to and including `end`."""
    days = (start + DAY * offset for offset in range(1, (end - start).days + 1))
    return sum(_is_business_day(edition.schedule, day) for day in days)


def cooling_off_last_day(received: date) -> date:
    """The day the documents are received is the first of eight (特定商取引法 9条, 24条)."""
    return received + DAY * (COOLING_OFF_DAYS - 1)


def _ready_dates(
    schedule: Schedule, received: date, meter: Meter
) -> tuple[date | None, list[date]]:
    """The switch request, and the first day that supply could start with each possible meter."""
    switch = schedule.switch
    if switch is None:
        return None, [received + DAY]
    request = _nth_business_day(schedule, received + DAY * switch.request_after_days, 1)
    waits = {"smart": switch.business_days, "analog": switch.analog_business_days}
    return request, [
        _nth_business_day(schedule, request, wait) + DAY * switch.extra_days
        for kind, wait in waits.items()
        if meter in (kind, "unknown")
    ]


def _nth_business_day(schedule: Schedule, since: date, count: int) -> date:
    day = since - DAY
    while count:
        day += DAY
        count -= _is_business_day(schedule, day)
    return day


def _is_business_day(schedule: Schedule, day: date) -> bool:
    years = schedule.known_years
    if years and day.year not in years:
        raise ScheduleError(
            f"{day.year}年の{schedule.closed_dates_name}の日付が登録されていないため、"
            f"日程を計算できません（登録は{years[0]}〜{years[-1]}年）。管理者にご連絡ください。"
        )
    return not (
        day.weekday() >= 5
        or f"{day.month:02}-{day.day:02}" in schedule.closed_every_year
        or day in schedule.closed_dates
        or _is_national_holiday(day)
    )


@lru_cache(maxsize=8192)
def _is_national_holiday(day: date) -> bool:
    return bool(jpholiday.is_holiday(day))


def _next_reading(since: date, reading_day: int) -> date:
    reading = _reading_in(since, reading_day)
    return reading if reading >= since else _reading_in(_months_later(since, 1), reading_day)


def _reading_in(month: date, reading_day: int) -> date:
    return month.replace(day=min(reading_day, monthrange(month.year, month.month)[1]))


def _months_later(day: date, months: int) -> date:
    years, month = divmod(day.month - 1 + months, 12)
    return date(day.year + years, month + 1, 1)


def _first_bill(schedule: Schedule, start: date) -> date | None:
    months = schedule.first_bill_after_months
    return None if months is None else _months_later(start, months)


def _fiscal_year_end(day: date) -> date:
    return date(day.year + (day.month > 3), 3, 31)
