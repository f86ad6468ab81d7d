"""What every form on a page shares: its markup, and errors that name their field."""

from typing import Any

from django import forms
from django.forms.utils import ErrorDict
from django.http import HttpRequest, QueryDict


def submitted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


class Buttons(forms.RadioSelect):
    """One large button for each answer."""

    template_name = "forms/buttons.html"


class ToggleButtons(forms.CheckboxSelectMultiple):
    template_name = "forms/buttons.html"


class PageField(forms.BoundField):
    template_name = "forms/field.html"

    @property
    def is_needed(self) -> bool:
        return self.field.required


class PageForm(forms.Form):
    bound_field_class = PageField
    template_name = "forms/form.html"
    # The browser's own bubbles would pre-empt the error summary.
    use_required_attribute = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.setdefault("label_suffix", "")
        super().__init__(*args, **kwargs)

    def full_clean(self) -> None:
        super().full_clean()
        errors: ErrorDict = self.errors
        for name, field in self.fields.items():
            for error in errors[name].as_data() if name in errors else ():
                if error.code in ("required", "invalid_choice"):
                    error.message, error.params = _ask_for(field), None


def _ask_for(field: forms.Field) -> str:
    """Names the field, as a summary must. A field can word it itself, as `missing_message`."""
    if message := getattr(field, "missing_message", ""):
        return str(message)
    if str(field.label).endswith("？"):
        return f"「{field.label}」にお答えください。"
    if isinstance(field, forms.BooleanField):
        return f"「{field.label}」を確かめて、チェックを入れてください。"
    if isinstance(field, forms.ChoiceField):
        return f"「{field.label}」を選んでください。"
    return f"「{field.label}」を入力してください。"
