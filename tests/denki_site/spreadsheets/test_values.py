from decimal import Decimal

import pytest
from hypothesis import given

from denki_site.spreadsheets import parse_decimal, refuse_exponent
from tests.arbitrary import any_text, gives_value_or_clear_refusal, seeded


@pytest.mark.parametrize(
    "text",
    [
        "-1.23",
        "▲1.23",
        "△ 1.23",
        "−1.23円",
        "ー１．２３",
        "(1.23)",
        "（1.23）円/kWh",
        "\\-1.23",
        "-￥1.23",
    ],
)
def test_every_way_of_writing_a_negative_is_read(text):
    assert parse_decimal(text) == Decimal("-1.23")


@pytest.mark.parametrize(
    ("text", "amount"), [("１，２３４円", "1234"), ("+.50", "0.50"), ("▲0.00", "0.00")]
)
def test_an_amount_keeps_its_digits(text, amount):
    assert str(parse_decimal(text)) == amount


@pytest.mark.parametrize(
    "text", ["", "-", "1,23", "0,123", "1 23", "1.2.3", "▲-1", "(-1)", "NaN", "#N/A", "5%", "1_0"]
)
def test_a_doubtful_amount_is_refused(text):
    with pytest.raises(ValueError, match="数値は"):
        parse_decimal(text)


@pytest.mark.parametrize("text", ["1.0E+21", "1E+21", "1.00123e21", "３．００１１１Ｅ＋２０"])
def test_a_number_that_lost_its_digits_is_blamed_on_excel(text):
    with pytest.raises(ValueError, match="Excel"):
        refuse_exponent(text)


@pytest.mark.parametrize("text", ["0300111222333444555666", "12E345", "12E-345", ""])
def test_a_code_with_an_e_in_it_is_not_an_exponent(text):
    assert refuse_exponent(text) == text


@seeded
@given(any_text)
def test_any_text_gives_an_amount_or_a_clear_refusal(text):
    assert gives_value_or_clear_refusal(parse_decimal, text, Decimal)
