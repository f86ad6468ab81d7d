"""Form fields that take Japanese input as people type it.

The messages are written here in Japanese, so they do not depend on the active locale.
"""

import re
import unicodedata
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from denki_site.fields import JapaneseDateField, TypedField
from denki_site.japanese.glyphs import undrawable
from denki_site.japanese.telephone import parse_phone
from denki_site.japanese.text import (
    compact,
    fold_dashes,
    fold_width,
    is_exponent,
    plain_dashes,
    single_spaced,
    to_katakana,
    without_honorific,
)

__all__ = [
    "ConfirmationField",
    "CustomerNumberField",
    "EmailAddressField",
    "JapaneseDateField",
    "KanaField",
    "NameField",
    "PhoneField",
    "PostalCodeField",
    "PrintableField",
    "SupplyPointField",
    "TypedField",
    "WholeNumberField",
]

SUPPLY_POINT_DIGITS = 22
GAS_SUPPLY_POINT_DIGITS = 17
MOST_CHARACTERS_NAMED = 5


class PrintableField(TypedField):
    """Free text that a PDF can show, kept as typed apart from spaces and odd dashes."""

    max_length = 200
    advice = "削除するか、別の文字に置き換えてください。"

    def __init__(self, *, multiline: bool = False, **kwargs: Any) -> None:
        self.multiline = multiline
        if multiline:
            kwargs.setdefault("widget", forms.Textarea(attrs={"rows": 3}))
        super().__init__(**kwargs)

    def tidy(self, text: str) -> str:
        text = plain_dashes(text)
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
    """A name as typed, less a copied 様: even NFC would rewrite some of its kanji."""

    max_length = 100
    advice = "削除するか、近い字体やカタカナに置き換えてください。"

    def parse(self, text: str) -> str:
        name = without_honorific(super().parse(text))
        if not any(character.isalpha() for character in fold_dashes(name)):
            raise _invalid("お名前は、漢字・かな・アルファベットで入力してください。")
        return name


class KanaField(TypedField):
    """The reading of a name, in full-width katakana."""

    MARKS = str.maketrans("-〜~·•=゠", "ーーー・・＝＝")

    def tidy(self, text: str) -> str:
        return without_honorific(fold_dashes(to_katakana(text)).translate(self.MARKS))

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
        try:
            return parse_phone(text)
        except ValueError as error:
            raise _invalid(str(error)) from error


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


class Checkbox(forms.CheckboxInput):
    """Sends what it vouches for, so that a tick left over from other answers counts for nothing."""

    def __init__(self) -> None:
        super().__init__(check_test=lambda value: value == "on")

    def format_value(self, value: Any) -> None:
        return None

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        return data.get(name)


class ConfirmationField(PrintableField):
    """A tick, cleaned to what it was offered for, or to `True` if it was offered for nothing."""

    max_length = 300
    widget = Checkbox

    def offer(self, subject: str, *, ticked: bool) -> None:
        self.widget.attrs["value"] = subject
        self.widget.check_test = lambda value: ticked

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {}

    def parse(self, text: str) -> Any:
        return text == "on" or super().parse(text)

    def has_changed(self, initial: Any, data: Any) -> bool:
        """An earlier confirmation is never taken back by hand: it lapses."""
        return bool(data)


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
