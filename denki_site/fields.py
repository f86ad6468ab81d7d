"""The form fields that the admin shares with the application's pages."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from denki_site.japanese.dates import parse_date
from denki_site.japanese.text import single_spaced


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


class JapaneseDateField(TypedField):
    """A date in either calendar, cleaned to a `date`."""

    inputmode = "numeric"
    empty_value = None

    def __init__(
        self,
        *,
        read: Callable[[str], date] = parse_date,
        show: Callable[[date], str] = "{:%Y/%m/%d}".format,
        **kwargs: Any,
    ) -> None:
        self.read, self.show = read, show
        super().__init__(**kwargs)

    def prepare_value(self, value: Any) -> Any:
        return self.show(value) if isinstance(value, date) else value

    def to_python(self, value: Any) -> Any:
        return super().to_python(value.date() if isinstance(value, datetime) else value)

    def parse(self, text: str) -> date:
        try:
            return self.read(text)
        except ValueError as error:
            raise ValidationError(str(error), code="invalid") from error
