"""Narrowing a list of applications. Nothing here is personal, so it all may stand in a URL."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.db import connection
from django.db.models import QuerySet
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.timezone import make_aware

from applications import lifecycle
from applications.fields import JapaneseDateField
from applications.models import Application, Flag, Status
from applications.models.application import flag_mark
from applications.queries import SHOP_FLAG
from denki_site.accounts.models import Shop
from denki_site.forms import PageForm
from denki_site.japanese.text import search_key
from eligibility.models import Offer
from eligibility.schedule import YEARS

EVERY = "すべて"
MOST_OPTIONS = 200
ANY_FLAG, NO_FLAG = "any", "none"
_MAY_BE_FLAGGED = [status for status in Status if status not in lifecycle.RELEASED]

# Steps from each code to the next in an index, where DISTINCT would read every flag.
_OPEN_FLAG_KINDS = """
    WITH RECURSIVE kind(code) AS (
        SELECT MIN(code) FROM applications_flag WHERE cleared_at IS NULL
        UNION ALL
        SELECT (SELECT MIN(code) FROM applications_flag
                WHERE cleared_at IS NULL AND code > kind.code)
        FROM kind WHERE code IS NOT NULL
    )
    SELECT code, (SELECT title FROM applications_flag
                  WHERE cleared_at IS NULL AND code = kind.code
                  ORDER BY application_id DESC LIMIT 1)
    FROM kind WHERE code IS NOT NULL
"""


def start_of(day: date) -> datetime:
    return make_aware(datetime.combine(day, time.min))


def end_of(day: date) -> datetime:
    """The first moment that is no longer this day."""
    return start_of(day + timedelta(days=1))


def open_flag_kinds() -> dict[str, str]:
    """Titles by code."""
    with connection.cursor() as cursor:
        cursor.execute(_OPEN_FLAG_KINDS)
        return dict(cursor.fetchall())


class DayField(JapaneseDateField):
    widget = forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")

    def prepare_value(self, value: Any) -> Any:
        return value

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and value.year not in YEARS:
            raise forms.ValidationError(
                f"日付は{YEARS[0]}年から{YEARS[-1]}年の間で入力してください。"
            )


class ShopSelect(forms.Select):
    """A list of the shops or, where they are too many to scroll through, a box for a name.

    The box is sent as `typed_name`, beside the key of the shop that it showed.
    """

    typed = ""
    # What the typed name matched, if that is several shops.
    matches: Sequence[tuple[int, str]] = ()

    @staticmethod
    def typed_name(name: str) -> str:
        return f"{name}_named"

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        attributes = flatatt(self.build_attrs(self.attrs, attrs))
        if not self.matches and Shop.objects.order_by()[MOST_OPTIONS:].exists():
            shown = _shop_of(value)
            return format_html(
                '<input type="hidden" name="{}" value="{}">'
                '<input type="search" name="{}" value="{}" placeholder="店舗名・コード"{}>',
                *(name, shown.pk if shown else ""),
                *(self.typed_name(name), shown.name if shown else self.typed, attributes),
            )
        # Django's own select renders two templates an option.
        shops = [("", EVERY), *(self.matches or Shop.objects.values_list("pk", "name"))]
        rows = ((pk, " selected" if str(pk) == str(value) else "", label) for pk, label in shops)
        options = format_html_join("", '<option value="{}"{}>{}</option>', rows)
        return format_html('<select name="{}"{}>{}</select>', name, attributes, options)


def _shop_of(key: Any) -> Shop | None:
    return Shop.objects.filter(pk=key).first() if re.fullmatch(r"[0-9]{1,18}", str(key)) else None


def _shops_named(typed: str) -> list[tuple[int, str]]:
    """By dealer code or whole name, or else by a part of the name, however it is written."""
    key = search_key(typed)
    shops = [
        (pk, f"{name}（{code}）", search_key(code), search_key(name))
        for pk, name, code in (Shop.objects.values_list("pk", "name", "dealer_code") if key else ())
    ]
    exact = [(pk, label) for pk, label, *keys in shops if key in keys]
    return exact or [(pk, label) for pk, label, _, name in shops if key in name]


def _ask_which_shop(found: int) -> str:
    if not found:
        return "店舗が見つかりません。店舗名の一部か、販売店コードを入力してください。"
    advice = "一覧から選んで" if found <= MOST_OPTIONS else "店舗名をもう少し詳しく入力して"
    return f"当てはまる店舗が{found:,}件あります。{advice}ください。"


class ShopAndPeriod(PageForm):
    shop = forms.ModelChoiceField(
        Shop.objects.all(), label="店舗", required=False, widget=ShopSelect
    )
    date_from = DayField(label="この日から", required=False)
    date_to = DayField(label="この日まで", required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if (typed := self.data.get(ShopSelect.typed_name("shop"))) is not None:
            self._look_up_shop(typed.strip())

    def _look_up_shop(self, typed: str) -> None:
        shown = _shop_of(self.data.get("shop"))
        if shown and shown.name == typed:
            return
        found, data = _shops_named(typed), dict(self.data.items())
        self.data = data | {"shop": str(found[0][0]) if len(found) == 1 else ""}
        if len(found) != 1:
            widget = self.fields["shop"].widget
            widget.typed, widget.matches = typed, found if len(found) <= MOST_OPTIONS else ()
            self._shops_found = len(found)

    def clean_shop(self) -> Shop | None:
        if self.fields["shop"].widget.typed:
            raise forms.ValidationError(_ask_which_shop(self._shops_found))
        shop: Shop | None = self.cleaned_data["shop"]
        return shop

    def clean(self) -> None:
        first, last = self.cleaned_data.get("date_from"), self.cleaned_data.get("date_to")
        if first and last and last < first:
            self.add_error("date_to", "終わりの日は、始めの日と同じか、それより後にしてください。")


class QueueFilter(ShopAndPeriod):
    status = forms.ChoiceField(label="状態", required=False, choices=[("", EVERY), *Status.choices])
    offer = forms.ModelChoiceField(
        Offer.objects.all(), label="商品", required=False, empty_label=EVERY
    )
    flag = forms.ChoiceField(label="確認事項", required=False)

    field_order = ["status", "shop", "offer", "flag", "date_from", "date_to"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["date_from"].label = "受付日（から）"
        self.fields["date_to"].label = "受付日（まで）"
        flag = self.fields["flag"]
        assert isinstance(flag, forms.ChoiceField)
        choices = {"": EVERY, ANY_FLAG: "あり", NO_FLAG: "なし", **open_flag_kinds()}
        # A reviewer working through one kind of flag ends by clearing the last of them.
        if re.fullmatch(r"[a-z0-9_]+", chosen := self.data.get("flag", "")):
            choices.setdefault(chosen, "（残っていない確認事項）")
        flag.choices = list(choices.items())

    def query(self, *, apart_from: str) -> str:
        """The choices as a query string, with nothing else that the request carried."""
        names = (name for name in self.fields if name != apart_from)
        return urlencode({name: self.data[name] for name in names if self.data.get(name)})

    def narrow(
        self, applications: QuerySet[Application], *, every_status: bool = False
    ) -> QuerySet[Application]:
        """Those that match; none if the form is not valid."""
        if not self.is_valid():
            return applications.none()
        chosen = {name: value for name, value in self.cleaned_data.items() if value}
        exact = ("shop", "offer") if every_status else ("status", "shop", "offer")
        applications = applications.filter(**{n: chosen[n] for n in exact if n in chosen})
        if not every_status and "status" not in chosen:
            # Naming every state lets the queue's index serve a period.
            applications = applications.filter(status__in=Status.values)
        if "date_from" in chosen:
            applications = applications.filter(submitted_at__gte=start_of(chosen["date_from"]))
        if "date_to" in chosen:
            applications = applications.filter(submitted_at__lt=end_of(chosen["date_to"]))
        if code := chosen.get("flag"):
            return _by_flag(applications, code)
        return applications


def _by_flag(applications: QuerySet[Application], code: str) -> QuerySet[Application]:
    if code == NO_FLAG:
        return applications.filter(flag_codes="")
    flagged = applications.exclude(flag_codes="")
    if code == SHOP_FLAG:
        # So few are open that it is quicker to start from them.
        words = Flag.objects.filter(code=code, cleared_at=None)
        return flagged.filter(pk__in=words.values("application"))
    flagged = flagged.filter(status__in=_MAY_BE_FLAGGED)
    return flagged if code == ANY_FLAG else flagged.filter(flag_codes__contains=flag_mark(code))
