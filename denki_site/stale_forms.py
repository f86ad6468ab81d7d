"""An admin page that was opened before somebody else's change must not undo it."""

from typing import Any, TypeVar

from django import forms
from django.contrib import admin
from django.core import signing
from django.db import models, transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.choices import flatten_choices

Record = TypeVar("Record", bound=models.Model)

# The hidden input of admin/change_form.html, and the salt of its signature.
AS_SHOWN = "as_shown"
OVERTAKEN = (
    "この画面を開いたあとに、ほかの人か別の画面が内容を変更しました。まだ保存していません。"
    "入力した内容は残してあります。確かめてから、もう一度保存してください。"
)


class RebasingForm(forms.ModelForm[Any]):
    """Comes back once, with the typing laid over the record as it now stands."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._stored = {
            name: _as_posted(field.prepare_value(self[name].initial))
            for name, field in self.fields.items()
            if self.instance.pk and name in self.initial
        }
        self._news: dict[str, str] = {}
        for name, shown in self._shown().items():
            if name in self._stored and self._stored[name] != shown:
                self._rebase(name, shown)

    @property
    def as_shown(self) -> str:
        return signing.dumps(self._stored, salt=AS_SHOWN) if self._stored else ""

    def _shown(self) -> dict[str, list[str]]:
        try:
            return dict(signing.loads(self.data.get(AS_SHOWN, ""), salt=AS_SHOWN))
        except signing.BadSignature:
            return {}

    def _rebase(self, name: str, shown: list[str]) -> None:
        bound, stored = self[name], self._stored[name]
        if not bound.field.has_changed(bound.initial, bound.data):
            return
        typed, value = _as_posted(bound.data), _in_words(bound.field, stored)
        if isinstance(bound.field, forms.ModelMultipleChoiceField):
            added, removed = {*typed} - {*shown}, {*shown} - {*typed}
            merged = sorted(({*stored} | added) - removed)
        elif typed == shown:
            merged = stored
        else:
            self._news[name] = f"今は「{value}」です。保存すると、入力した内容に置き換わります。"
            return
        assert isinstance(self.data, QueryDict)
        self.data = self.data.copy()
        self.data.setlist(name, merged)
        self._news[name] = f"「{value}」に変更されていたため、この欄に反映しました。"

    def clean(self) -> dict[str, Any] | None:
        cleaned = super().clean()
        if self._news:
            self.add_error(None, OVERTAKEN)
            for name, field in self.fields.items():
                if name in self._news:
                    self.add_error(name, self._news[name])
                elif isinstance(field.widget, forms.PasswordInput) and self[name].data:
                    self.add_error(name, "パスワードは画面に残せません。もう一度入力してください。")
        return cleaned


def _as_posted(value: object) -> list[str]:
    if isinstance(value, bool):
        return ["on"] if value else []
    values = value if isinstance(value, list) else [value]
    return sorted(str(each) for each in values if each not in (None, ""))


def _in_words(field: forms.Field, values: list[str]) -> str:
    if isinstance(field, forms.BooleanField):
        return "チェックあり" if values else "チェックなし"
    choices: Any = flatten_choices(getattr(field, "choices", []))
    labels = {str(key): str(label) for key, label in choices}
    return "、".join(labels.get(value, value) for value in values) or "なし"


class RebasingAdmin(admin.ModelAdmin[Record]):
    """The base of every admin whose records can be changed."""

    def get_form(self, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(*args, **kwargs)
        return type(form.__name__, (RebasingForm, form), {"Meta": vars(form)["Meta"]})

    def changeform_view(
        self, request: HttpRequest, object_id: str | None = None, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if request.method != "POST" or object_id is None:
            return super().changeform_view(request, object_id, *args, **kwargs)
        with transaction.atomic():
            # Of two saves at once, the second must read what the first wrote.
            if record := self.get_object(request, object_id):
                rows = self.model._default_manager.filter(pk=record.pk)
                list(rows.select_for_update(no_key=True).order_by().values("pk"))
            return super().changeform_view(request, object_id, *args, **kwargs)
