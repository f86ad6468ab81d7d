"""The value types that every part of an edition is made of."""

import re
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)


P = TypeVar("P", bound=Part)
# The validation context of a text that passed the checks of the release that stored it.
STORED = "stored"


def authoring_rule(check: Callable[[P], P]) -> Any:
    """A check for whoever writes an edition. It may be tightened, so no stored one meets it."""

    def unless_stored(part: P, info: ValidationInfo) -> P:
        return part if info.context == STORED else check(part)

    return model_validator(mode="after")(unless_stored)


def _printable(text: str) -> str:
    if re.search(r"[\x00-\x1f\x7f]", text):
        raise ValueError("改行や制御文字は使えません。段落は別の項目に分けてください。")
    return text


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("空にはできません。")
    return text


def _to_decimal(value: object) -> Decimal:
    if isinstance(value, int | str | Decimal) and not isinstance(value, bool):
        try:
            number = Decimal(value)
        except InvalidOperation:
            pass
        else:
            if number.is_finite() and number.adjusted() < 7 and number == round(number, 4):
                return number if number else Decimal(0)
    raise ValueError("整数部7桁、小数部4桁までの数で書いてください（例：20.86）。")


def matching(pattern: str, advice: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(advice)
        return text

    return AfterValidator(check)


OptionalText = Annotated[str, AfterValidator(_printable)]
Text = Annotated[OptionalText, AfterValidator(_not_blank)]
Texts = Annotated[list[Text], Field(min_length=1)]
Key = Annotated[
    str,
    matching(
        r"[a-z][a-z0-9_]{0,39}",
        "半角の英小文字で始め、英小文字・数字・_ の40字以内にしてください。",
    ),
]
Slug = Annotated[
    str,
    matching(
        r"[a-z][a-z0-9-]{0,39}",
        "半角の英小文字で始め、英小文字・数字・- の40字以内にしてください。",
    ),
]
Value = Annotated[
    str, matching(r"[a-z0-9_]{1,40}", "半角の英小文字・数字・_ の40字以内にしてください。")
]
Number = Annotated[Decimal, BeforeValidator(_to_decimal)]
Price = Annotated[Number, Field(ge=0)]
Percent = Annotated[Number, Field(ge=0, le=100)]
# TOML keys are always strings, even those that are numbers.
NumberKey = Annotated[int, Field(strict=False)]
