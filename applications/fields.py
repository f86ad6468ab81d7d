"""Form fields that take Japanese input as people type it.

The messages are written here in Japanese, so they do not depend on the active locale.
"""

import re
import unicodedata
from datetime import date, datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from denki_site.japanese.dates import parse_date
from denki_site.japanese.glyphs import undrawable
from denki_site.japanese.text import (
    compact,
    fold_dashes,
    fold_width,
    is_exponent,
    single_spaced,
    to_katakana,
)

SUPPLY_POINT_DIGITS = 22
GAS_SUPPLY_POINT_DIGITS = 17
MOST_CHARACTERS_NAMED = 5


class TypedField(forms.Field):
    """Text that is tidied, bounded and then read by `parse`."""

    default_error_messages = {"required": "この項目を入力してください。"}
    max_length = 100
    inputmode = "text"
    empty_value: str | None = ""

    def __init__(self, *, max_length: int | None = None, **kwargs: Any) -> None:
        self.max_length = max_length or self.max_length
        super().__init__(**kwargs)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        # The tablet is shared, so it must not offer one customer's details to the next.
        # There is no maxlength, which would cut pasted text short without a word.
        return {
            "inputmode": self.inputmode,
            "autocomplete": "off",
            "autocapitalize": "none",
            "autocorrect": "off",
            "spellcheck": "false",
            **widget.attrs,
        }

    def to_python(self, value: Any) -> Any:
        text = "" if value is None else self.tidy(str(value))
        if not text:
            return self.empty_value
        self.check_length(text)
        return self.parse(text)

    def tidy(self, text: str) -> str:
        return single_spaced(text)

    def parse(self, text: str) -> Any:
        raise NotImplementedError

    def check_length(self, text: str) -> None:
        if len(text) > self.max_length:
            raise ValidationError(
                f"{self.max_length}文字以内で入力してください（現在{len(text)}文字）。",
                code="max_length",
            )


class PrintableField(TypedField):
    """Free text that a PDF can show, kept as typed apart from its spaces."""

    max_length = 200
    advice = "削除するか、別の文字に置き換えてください。"

    def __init__(self, *, multiline: bool = False, **kwargs: Any) -> None:
        self.multiline = multiline
        if multiline:
            kwargs.setdefault("widget", forms.Textarea(attrs={"rows": 3}))
        super().__init__(**kwargs)

    def tidy(self, text: str) -> str:
        if self.multiline:
            return "\n".join(single_spaced(line) for line in text.splitlines()).strip()
        return single_spaced(text)

    def parse(self, text: str) -> str:
        if characters := undrawable(text):
            raise ValidationError(
                f"{_named(characters)}は書面に印字できません。{self.advice}", code="undrawable"
            )
        return text


class NameField(PrintableField):
    """A name exactly as typed: even NFC would rewrite some of its kanji."""

    max_length = 100
    advice = "削除するか、近い字体やカタカナに置き換えてください。"

    def parse(self, text: str) -> str:
        name = super().parse(text)
        if not any(character.isalpha() for character in fold_dashes(name)):
            raise _invalid("お名前は、漢字・かな・アルファベットで入力してください。")
        return name


class KanaField(TypedField):
    """The reading of a name, in full-width katakana."""

    MARKS = str.maketrans("-〜~·•=゠", "ーーー・・＝＝")

    def tidy(self, text: str) -> str:
        return fold_dashes(to_katakana(text)).translate(self.MARKS)

    def parse(self, text: str) -> str:
        if others := re.findall(r"[^ァ-ヺ・ーヽヾ＝ ]", text):
            raise _invalid(
                f"フリガナに{_named(others)}は使えません。カタカナかひらがなで入力してください。"
            )
        if not re.search(r"[ァ-ヺ]", text):
            raise _invalid("フリガナは、カタカナかひらがなで入力してください。")
        return text


class PostalCodeField(TypedField):
    """Seven digits. Whether the code exists is not checked: new ones appear every month."""

    inputmode = "numeric"

    def parse(self, text: str) -> str:
        digits = compact(text).removeprefix("〒").replace("-", "")
        if not re.fullmatch(r"[0-9]{7}", digits):
            raise _invalid(
                f"郵便番号は「901-2131」のように、7桁の数字で入力してください{_count(digits)}。"
            )
        return digits


class PhoneField(TypedField):
    """A Japanese telephone number, as the digits dialled within Japan."""

    inputmode = "tel"

    def parse(self, text: str) -> str:
        digits = re.sub(r"^\+810?", "0", re.sub(r"[-().・。]", "", compact(text)))
        if digits.startswith(("+", "00", "010")):
            raise _invalid("日本国内の電話番号を、市外局番から入力してください。")
        if not re.fullmatch(r"[0-9]+", digits):
            raise _invalid("電話番号は「090-1234-5678」のように、数字で入力してください。")
        if re.match(r"0[5-9]0", digits):
            if len(digits) != 11:
                raise _invalid(
                    f"{digits[:3]}で始まる電話番号は、11桁で入力してください{_count(digits)}。"
                )
        elif not re.match(r"0[1-9][1-9]", digits):
            raise _invalid("電話番号は「098-123-4567」のように、市外局番から入力してください。")
        elif len(digits) != 10:
            raise _invalid(
                f"固定電話の番号は、市外局番から10桁で入力してください{_count(digits)}。"
            )
        return digits


class SupplyPointField(TypedField):
    """The 22 digits of a 供給地点特定番号, which has no known check digit."""

    inputmode = "numeric"

    def parse(self, text: str) -> str:
        _refuse_exponent(text)
        digits = compact(text).replace("-", "")
        if not re.fullmatch(r"[0-9]+", digits):
            raise _invalid("供給地点特定番号は、検針票にある22桁の数字で入力してください。")
        if len(digits) == GAS_SUPPLY_POINT_DIGITS:
            raise _invalid("17桁はガスの番号です。電気の検針票にある22桁の番号を入力してください。")
        if len(digits) != SUPPLY_POINT_DIGITS:
            raise _invalid(
                f"供給地点特定番号は、先頭の0も含めて22桁で入力してください{_count(digits)}。"
            )
        return digits


class CustomerNumberField(TypedField):
    """A retailer's number for its customer. Formats differ, so it stays text."""

    max_length = 40
    inputmode = "numeric"

    def tidy(self, text: str) -> str:
        return re.sub(r" ?- ?", "-", fold_dashes(fold_width(text)))

    def parse(self, text: str) -> str:
        _refuse_exponent(text)
        if not re.fullmatch(r"[-0-9A-Za-z ./]+", text) or not re.search(r"[0-9A-Za-z]", text):
            raise _invalid("検針票にある番号を、数字・アルファベット・ハイフンで入力してください。")
        return text


class EmailAddressField(TypedField):
    """An address that mail servers accept, with its domain in lower case."""

    max_length = 254
    inputmode = "email"

    def tidy(self, text: str) -> str:
        return fold_dashes(fold_width(text)).replace("。", ".")

    def parse(self, text: str) -> str:
        mailbox, _, domain = text.rpartition("@")
        if mailbox.startswith(".") or mailbox.endswith(".") or ".." in mailbox:
            raise _invalid(
                "ピリオド（.）が続くアドレスや、先頭または@の直前にあるアドレスには送信できません。"
                "入力を確かめるか、別のメールアドレスを入力してください。"
            )
        if not _is_plain_address(text):
            raise _invalid(
                "メールアドレスは「taro@example.jp」のように、空白を入れず英数字で入力してください。"
            )
        return f"{mailbox}@{domain.lower()}"


class JapaneseDateField(TypedField):
    """A date in either calendar, cleaned to a `date`."""

    inputmode = "numeric"
    empty_value = None

    def prepare_value(self, value: Any) -> Any:
        return f"{value:%Y/%m/%d}" if isinstance(value, date) else value

    def to_python(self, value: Any) -> Any:
        return super().to_python(value.date() if isinstance(value, datetime) else value)

    def parse(self, text: str) -> date:
        try:
            return parse_date(text)
        except ValueError as error:
            raise _invalid(str(error)) from error


class WholeNumberField(TypedField):
    """A count as copied from a bill, such as １，２００ｋＷｈ or 15日, cleaned to an `int`."""

    inputmode = "numeric"
    empty_value = None
    NUMBER = re.compile(
        r"(-?(?:[0-9]{1,3}(?:[,、][0-9]{3})+|[0-9]+))(?:\.0{1,2})?(?:kwh|kw|kva|a|日|円|人|件)?",
        re.IGNORECASE,
    )

    def __init__(self, min_value: int = 0, max_value: int = 999_999_999, **kwargs: Any) -> None:
        self.min_value, self.max_value = min_value, max_value
        super().__init__(**kwargs)

    def parse(self, text: str) -> int:
        match = self.NUMBER.fullmatch(compact(text))
        number = int(re.sub(r"[,、]", "", match[1])) if match else None
        if number is None or not self.min_value <= number <= self.max_value:
            raise _invalid(
                f"{self.min_value:,}から{self.max_value:,}までの整数で入力してください。"
            )
        return number


def _invalid(message: str) -> ValidationError:
    return ValidationError(message, code="invalid")


def _count(digits: str) -> str:
    return f"（現在{len(digits)}桁）" if re.fullmatch(r"[0-9]+", digits) else ""


def _named(characters: list[str]) -> str:
    """Quote the characters, giving the code of any that cannot be seen alone."""
    distinct = list(dict.fromkeys(characters))
    names = [
        f"「U+{ord(c):04X}（表示できない文字）」"
        if unicodedata.category(c)[0] in "CM"
        else f"「{c}」"
        for c in distinct[:MOST_CHARACTERS_NAMED]
    ]
    return "".join(names) + ("など" if len(distinct) > len(names) else "")


def _refuse_exponent(text: str) -> None:
    if is_exponent(text):
        raise _invalid(
            "Excelが番号を「1.0E+21」のような形に変え、桁が失われています。"
            "検針票の番号をそのまま入力してください。"
        )


def _is_plain_address(text: str) -> bool:
    """Django's rule, less quoted mailboxes, IP addresses and bare host names."""
    try:
        validate_email(text)
    except ValidationError:
        return False
    return text.isascii() and re.fullmatch(r'[^"]+@[^\[]+\.[^.]+', text) is not None
