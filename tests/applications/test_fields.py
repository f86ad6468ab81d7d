import json
from datetime import date, datetime
from pathlib import Path

import pytest
from django import forms
from django.core.exceptions import ValidationError
from django.utils import translation
from hypothesis import given

from applications import fields
from applications.fields import (
    CustomerNumberField,
    EmailAddressField,
    JapaneseDateField,
    KanaField,
    NameField,
    PhoneField,
    PostalCodeField,
    PrintableField,
    SupplyPointField,
    WholeNumberField,
)
from denki_site.japanese.text import DASHES
from tests.arbitrary import any_text, is_clear, seeded

CASES_FILE = Path(__file__).parents[1] / "cases" / "fields.jsonl"
CASES = [json.loads(line) for line in CASES_FILE.read_text(encoding="utf-8").splitlines()]
every_field = pytest.mark.parametrize(
    "field_class",
    [
        CustomerNumberField,
        EmailAddressField,
        JapaneseDateField,
        KanaField,
        NameField,
        PhoneField,
        PostalCodeField,
        PrintableField,
        SupplyPointField,
        WholeNumberField,
    ],
)


def refusal(field, text):
    with translation.override("en"), pytest.raises(ValidationError) as caught:
        field.clean(text)
    (message,) = caught.value.messages
    assert is_clear(message)
    return message


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["field"])
def test_the_reference_cases_pass(case):
    field = getattr(fields, case["field"])()
    if case["expect"] is None:
        assert refusal(field, case["input"])
    else:
        assert str(field.clean(case["input"])) == case["expect"]


@pytest.mark.parametrize(
    ("field_class", "typed", "cleaned"),
    [
        (NameField, "\ufa19田\t一\u200b", "\ufa19田 一"),
        (NameField, "ﾋｶﾞ　ＴＡＲＯ", "ﾋｶﾞ ＴＡＲＯ"),
        (NameField, "O'Neil-Dvořák\xa0José", "O'Neil-Dvořák José"),
        (KanaField, "う゛ぃくとりあ･ほ゜ーる", "ヴィクトリア・ポール"),
        (KanaField, "いすゞ ゔぁん", "イスヾ ヴァン"),
        (KanaField, "ジャン=ポール", "ジャン＝ポール"),
        (PostalCodeField, "〒 060 0000", "0600000"),
        (PhoneField, "（０９８）８７７－２３４１", "0988772341"),
        (PhoneField, "\u202d+81 (0)90 1234 5678\u202c", "09012345678"),
        (PhoneField, "0120.123.456", "0120123456"),
        (PhoneField, "0800-123-4567", "08001234567"),
        (CustomerNumberField, "００１２ ー ３４Ａ", "0012-34A"),
        (CustomerNumberField, "12E345", "12E345"),
        (EmailAddressField, " Ｔａｒｏーｈ＠Ｅｘａｍｐｌｅ。ｊｐ", "Taro-h@example.jp"),
        (PrintableField, "牧港１ー２−３　コーポ②\n101", "牧港１ー２−３ コーポ② 101"),
        (WholeNumberField, "１，２００ ｋＷｈ", 1200),
        (WholeNumberField, "15日", 15),
        (WholeNumberField, 0, 0),
        (JapaneseDateField, date(1980, 4, 1), date(1980, 4, 1)),
        (JapaneseDateField, datetime.fromisoformat("1980-04-01T09:00+09:00"), date(1980, 4, 1)),
    ],
)
def test_input_is_taken_as_people_type_it(field_class, typed, cleaned):
    assert field_class().clean(typed) == cleaned


@pytest.mark.parametrize("dash", DASHES)
def test_every_dash_is_understood(dash):
    assert PostalCodeField().clean(f"901{dash}2131") == "9012131"
    assert PhoneField().clean(f"090{dash}1234{dash}5678") == "09012345678"
    assert KanaField().clean(f"マ{dash}ク") == "マーク"
    assert JapaneseDateField().clean(f"1980{dash}4{dash}1") == date(1980, 4, 1)


@pytest.mark.parametrize(
    ("field_class", "typed", "cause"),
    [
        (NameField, "比嘉😀", "「😀」"),
        (NameField, "比嘉\ue000", "U+E000"),
        (NameField, "比\0嘉", "U+0000"),
        (NameField, "ーー", "お名前は"),
        (KanaField, "ヒガ 太ロウ", "「太」"),
        (KanaField, "・", "カタカナ"),
        (PostalCodeField, "901-213", "現在6桁"),
        (PostalCodeField, "٩٠١٢١٣١", "7桁の数字"),
        (PhoneField, "090-1234-567", "11桁"),
        (PhoneField, "098-877-23411", "10桁"),
        (PhoneField, "877-2341", "市外局番"),
        (PhoneField, "+1 202 555 0100", "日本国内"),
        (SupplyPointField, "1234-5678-9012-3456-7", "ガス"),
        (SupplyPointField, "1.0E+21", "Excel"),
        (SupplyPointField, "１ｅ＋２１", "Excel"),
        (SupplyPointField, "300111222333444555666", "現在21桁"),
        (CustomerNumberField, "1.23457E+12", "Excel"),
        (CustomerNumberField, "わからない", "数字"),
        (EmailAddressField, "taro..h@example.jp", "ピリオド"),
        (EmailAddressField, "taro.@example.jp", "ピリオド"),
        (EmailAddressField, "taro@localhost", "taro@example.jp"),
        (EmailAddressField, "a@example.jp,b@example.jp", "taro@example.jp"),
        (EmailAddressField, "a@example.jp\nBcc: b@example.jp", "空白"),
        (WholeNumberField, "1.5", "整数"),
        (WholeNumberField, "1.000", "整数"),
        (WholeNumberField, "1,5", "整数"),
    ],
)
def test_a_refusal_names_its_cause(field_class, typed, cause):
    assert cause in refusal(field_class(), typed)


@pytest.mark.parametrize("typed", ["0", "32", "−1"])
def test_a_number_out_of_range_is_told_the_range(typed):
    assert "1から31まで" in refusal(WholeNumberField(1, 31), typed)


def test_a_note_keeps_its_lines():
    field = PrintableField(max_length=20, multiline=True)
    assert field.clean("\r\n名義が　違う \r\n\r\n確認済み\r\n") == "名義が 違う\n\n確認済み"
    assert isinstance(field.widget, forms.Textarea)
    assert "20文字以内" in refusal(field, "あ" * 21)


def test_a_stored_date_is_shown_in_a_form_that_reads_back():
    field = JapaneseDateField()
    assert not field.has_changed(date(1980, 4, 1), field.prepare_value(date(1980, 4, 1)))


def test_a_form_can_choose_its_own_keyboard():
    field = CustomerNumberField(widget=forms.TextInput(attrs={"inputmode": "text"}))
    assert field.widget.attrs["inputmode"] == "text"


@every_field
@pytest.mark.parametrize("blank", [None, "", "　 \u200b"])
def test_a_blank_is_refused_only_where_an_answer_is_required(field_class, blank):
    assert field_class(required=False).clean(blank) in ("", None)
    assert "入力して" in refusal(field_class(), blank)


@every_field
def test_a_long_paste_is_refused_and_not_cut_short(field_class):
    assert "文字以内" in refusal(field_class(), "1" * 5000)
    assert "maxlength" not in field_class().widget.attrs


@every_field
def test_the_tablet_does_not_remember_a_customer(field_class):
    assert 'autocomplete="off"' in field_class().widget.render("answer", "")


@every_field
@seeded
@given(text=any_text)
def test_any_text_gives_a_settled_value_or_a_clear_refusal(field_class, text):
    field = field_class()
    try:
        value = field.clean(text)
    except ValidationError:
        assert refusal(field, text)
    else:
        assert field.clean(value) == value


@pytest.mark.parametrize(
    ("field", "typed", "stored"),
    [
        (NameField, "山田 太郎　様", "山田 太郎"),
        (NameField, "山田太郎様", "山田太郎"),
        (NameField, "山田 殿", "山田 殿"),
        (KanaField, "やまだ たろう さま", "ヤマダ タロウ"),
        (KanaField, "ムハンマド オサマ", "ムハンマド オサマ"),
    ],
)
def test_an_honorific_is_no_part_of_a_name(field, typed, stored):
    assert field().clean(typed) == stored
