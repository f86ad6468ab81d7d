from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from denki_site.japanese.dates import age, long_date, parse_date, parse_month, wareki
from tests.arbitrary import any_text, gives_value_or_clear_refusal, seeded


@pytest.mark.parametrize(
    "text",
    [
        *("19800401", "１９８０ー０４ー０１", "1980.4.1", "1980 4 1", "１９８０・４・１"),
        *("西暦1980年 4月 1日", "1980年4月1日（火）", "1980/4/1 0:00", "1980-04-01T09:30:00"),
        *("s55/4/1", "S550401", "Ｓ．５５．４．１", "昭55.4.1", "㍼55年4月1日生"),
        *("昭和五十五年四月一日", "一九八〇年四月一日"),
    ],
)
def test_a_date_is_read_however_it_is_written(text):
    assert parse_date(text) == date(1980, 4, 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("550401", "年・月・日の順"),
        ("1980111", "年・月・日の順"),
        ("4/1/1980", "年・月・日の順"),
        ("55/4/1", "元号を付けて"),
        ("46376", "Excel"),
        ("1980/13/1", "13月はありません"),
        ("1981/2/29", "28日まで"),
        ("平成31年5月1日", "令和元年5月1日"),
        ("令和元年4月30日", "平成31年4月30日"),
        ("H0.1.1", "元号のあとの年"),
        ("9999/12/31", "9999年"),
    ],
)
def test_a_wrong_or_ambiguous_date_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_date(text)


@pytest.mark.parametrize(
    "text",
    [
        *("2026/12", "2026-12", "202612", "2026.12", "２０２６年１２月分", "令和8年12月", "R8.12"),
        *("R0812", "2026/12/15", "20261215", "2026-12-01 00:00:00", "Dec-26", "dec 2026"),
    ],
)
def test_a_month_is_read_as_its_first_day(text):
    assert parse_month(text) == date(2026, 12, 1)


def test_the_month_in_which_an_era_changed_belongs_to_both():
    assert parse_month("昭和64年1月") == parse_month("平成元年1月") == date(1989, 1, 1)


@pytest.mark.parametrize("text", ["2026", "26/12", "26-Dec", "2026/13", "平成31年5月", "2026.1"])
def test_a_wrong_or_ambiguous_month_is_refused(text):
    with pytest.raises(ValueError, match="ください"):
        parse_month(text)


def test_the_first_year_of_an_era_is_called_gannen():
    assert wareki(date(1989, 1, 7)) == "昭和64年1月7日"
    assert wareki(date(1989, 1, 8)) == "平成元年1月8日"


@pytest.mark.parametrize(
    ("born", "on", "years"),
    [
        (date(1980, 4, 1), date(2026, 3, 31), 45),
        (date(1980, 4, 1), date(2026, 4, 1), 46),
        (date(2008, 2, 29), date(2026, 2, 28), 17),
        (date(2008, 2, 29), date(2026, 3, 1), 18),
    ],
)
def test_age_rises_on_the_birthday(born, on, years):
    assert age(born, on) == years


@seeded
@given(st.dates(date(1868, 1, 1), date(2100, 12, 31)))
def test_a_date_reads_back_from_both_calendars(day):
    assert parse_date(wareki(day)) == parse_date(long_date(day)) == day


@pytest.mark.parametrize("parse", [parse_date, parse_month])
@seeded
@given(text=any_text)
def test_any_text_gives_a_date_or_a_clear_refusal(parse, text):
    assert gives_value_or_clear_refusal(parse, text, date)
