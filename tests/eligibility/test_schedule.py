from datetime import date

import pytest
import time_machine
from django.core import checks
from hypothesis import given, settings
from hypothesis import strategies as st

from eligibility.schedule import (
    ScheduleError,
    business_days_between,
    cooling_off_last_day,
    timeline,
)
from eligibility.shipped import shipped_edition
from tests.eligibility.samples import OFFERS

OKINAWA = shipped_edition("au-okinawa")


@settings(derandomize=True, deadline=None)
@given(
    st.sampled_from(OFFERS),
    st.dates(date(2026, 1, 1), date(2028, 12, 31)),
    st.sampled_from(["smart", "analog"]),
    st.integers(1, 31),
)
def test_the_range_given_in_doubt_holds_the_real_start(offer, received, meter, reading_day):
    edition = shipped_edition(offer)
    start = timeline(edition, received=received, meter=meter, reading_day=reading_day).start
    doubt = timeline(edition, received=received, meter="unknown", reading_day=None)
    assert received < doubt.earliest <= start <= doubt.latest


def test_an_unknown_meter_gives_a_range_only_when_it_matters():
    def plan(day):
        return timeline(OKINAWA, received=date(2026, 10, 7), meter="unknown", reading_day=day)

    assert plan(15).start == date(2026, 11, 15)
    assert plan(25).start is None
    assert (plan(25).soonest, plan(25).latest) == (date(2026, 10, 25), date(2026, 11, 25))


def test_a_move_in_starts_on_the_first_day_of_use_even_a_past_one():
    dates = timeline(
        shipped_edition("shiki-tokyo"),
        received=date(2027, 4, 5),
        meter="unknown",
        reading_day=None,
        move_in_on=date(2027, 3, 28),
    )
    assert (dates.switch_request, dates.start) == (None, date(2027, 3, 28))
    assert (dates.first_bill_month, dates.term_end) == (date(2027, 5, 1), date(2027, 3, 31))


def test_business_days_skip_the_areas_own_holidays():
    week = date(2026, 6, 19), date(2026, 6, 26)
    assert business_days_between(OKINAWA, *week) == 4
    assert business_days_between(shipped_edition("shiki-tokyo"), *week) == 5


def test_the_day_of_receipt_is_the_first_of_eight_for_cooling_off():
    assert cooling_off_last_day(date(2026, 12, 28)) == date(2027, 1, 4)


def test_a_date_past_the_holiday_table_is_a_clear_error():
    with pytest.raises(ScheduleError, match="2041年の旧盆"):
        timeline(OKINAWA, received=date(2040, 12, 28), meter="smart", reading_day=1)


@pytest.mark.parametrize("databases", [None, ["default"]])
@pytest.mark.parametrize(("year", "warned"), [(2039, False), (2040, True)])
def test_a_system_check_warns_a_year_before_the_table_ends(editions, databases, year, warned):
    with time_machine.travel(date(year, 1, 2)):
        found = checks.run_checks(databases=databases)
    assert ("au-okinawa" in [one.obj for one in found if one.id == "eligibility.W001"]) == warned
