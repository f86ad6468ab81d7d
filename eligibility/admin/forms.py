from contextlib import suppress
from datetime import date, datetime
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError

from denki_site.fields import JapaneseDateField
from denki_site.japanese.dates import long_date, parse_month
from denki_site.spreadsheets import parse_decimal
from eligibility.edition import EditionError
from eligibility.edition_files import read_source
from eligibility.models import StoredEdition
from eligibility.publishing import Review
from eligibility.readiness import OLD_AFTER
from eligibility.statutes import gaps
from eligibility.wording import year_month

MOST_ERRORS_SHOWN = 100


def first_errors(errors: list[str]) -> ValidationError:
    rest = len(errors) - MOST_ERRORS_SHOWN
    return ValidationError(errors[:MOST_ERRORS_SHOWN] + [f"ほか{rest:,}件"] * (rest > 0))


class AmountField(forms.DecimalField):
    """Takes ▲1.23 and full-width digits."""

    widget = forms.TextInput

    def to_python(self, value: object) -> Any:
        try:
            return parse_decimal(str(value)) if value not in self.empty_values else None
        except ValueError as error:
            raise ValidationError(str(error)) from None


class DayField(JapaneseDateField):
    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        # No customer's date is typed here, and with "off" the browser's Back would forget it.
        return super().widget_attrs(widget) | {"autocomplete": "on"}


class MonthField(DayField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(read=parse_month, show=year_month, **kwargs)


class UploadEditionForm(forms.Form):
    file = forms.FileField(
        label="版のファイル",
        help_text="TOML 形式、1MB まで。",
        widget=forms.FileInput({"accept": ".toml,.txt"}),
    )

    def clean_file(self) -> str:
        try:
            return read_source(self.cleaned_data["file"])
        except EditionError as error:
            raise first_errors(error.problems) from None


class MonthsForm(forms.Form):
    """The months of use in which an edition's prices hold."""

    first_month = MonthField(label="最初の月", help_text="例：2026/4、令和8年4月")
    last_month = MonthField(label="最後の月", help_text="1年先まで指定できます。")

    def __init__(self, data: Any, *, stored: StoredEdition, today: date) -> None:
        as_of = stored.edition.as_of
        # An old edition's own date would vouch for years with one tap.
        first = as_of if today - as_of <= OLD_AFTER else today
        year_end = date(max(first, today).year + (max(first, today).month > 3), 3, 1)
        self.today, self.latest = today, date(today.year + 1, today.month, 1)
        initial = {"first_month": first, "last_month": min(year_end, self.latest)}
        super().__init__(data, initial=initial, label_suffix="")

    def clean(self) -> None:
        first, last = (self.cleaned_data.get(key) for key in ("first_month", "last_month"))
        if first and last and first > last:
            self.add_error("last_month", "最初の月か、それより後の月にしてください。")
        elif last and last > self.latest:
            self.add_error("last_month", f"{year_month(self.latest)}までにしてください。")


class AssentForm(forms.Form):
    """What whoever publishes, asks or approves must have seen."""

    large_changes = forms.MultipleChoiceField(
        label="大きな変更",
        help_text="小数点や桁を料金表の原本と見比べ、正しいものすべてにチェックを入れてください。",
        widget=forms.CheckboxSelectMultiple,
        required=False,
        error_messages={"invalid_choice": "比べる版が変わりました。もう一度確かめてください。"},
    )
    undone = forms.MultipleChoiceField(
        label="取り消される、ほかの版の変更",
        help_text="取り消してよいものすべてにチェックを入れてください。",
        widget=forms.CheckboxSelectMultiple,
        required=False,
        error_messages=large_changes.error_messages,
    )
    acknowledge_gaps = forms.BooleanField(
        label="法定の説明事項に不足があることを承知して公開します",
        help_text="不足している事項は、公開者・日時とともに記録されます。",
        error_messages={"required": "不足を承知して公開する場合は、チェックを入れてください。"},
    )

    def ask_for(self, review: Review) -> None:
        self.review = review
        large = {} if review.stored.is_published else review.large_changes
        self.to_tick = {"large_changes": large, "undone": review.undone}
        for name, sentences in self.to_tick.items():
            cast(forms.ChoiceField, self.fields[name]).choices = list(sentences.items())
            if not sentences:
                del self.fields[name]
        if not gaps(review.stored.edition):
            del self.fields["acknowledge_gaps"]

    @property
    def accepted_changes(self) -> list[str]:
        return [key for name in self.to_tick for key in self.cleaned_data.get(name, ())]

    def clean_large_changes(self) -> list[str]:
        return self._all_ticked("large_changes")

    def clean_undone(self) -> list[str]:
        return self._all_ticked("undone")

    def _all_ticked(self, name: str) -> list[str]:
        ticked: list[str] = self.cleaned_data[name]
        if left := [text for key, text in self.to_tick[name].items() if key not in ticked]:
            raise ValidationError([f"確認が済んでいません。{text}" for text in left])
        return ticked


class ApprovalForm(AssentForm):
    requested_at = forms.DateTimeField(widget=forms.HiddenInput)

    def __init__(self, data: Any, *, review: Review, requested_at: datetime | None) -> None:
        initial = {"requested_at": requested_at and requested_at.isoformat()}
        super().__init__(data, initial=initial, label_suffix="")
        self.ask_for(review)


class PublishForm(AssentForm, MonthsForm):
    effective_from = DayField(
        label="適用開始日",
        help_text="この日から、店頭ではこの版を使います。入力途中の申込も、この版で確認し直します。",
        show=long_date,
    )
    confirm_prices = forms.BooleanField(
        label="この版の料金が、次の期間のご使用分の料金であることを確認しました",
        help_text="確認した月に限り、店頭でお客さまの過去の請求額と比べられます。あとからでも確認できます。",
        required=False,
    )
    field_order = [
        "undone",
        "large_changes",
        "acknowledge_gaps",
        "effective_from",
        "confirm_prices",
    ]

    def __init__(self, data: Any, *, stored: StoredEdition, today: date) -> None:
        super().__init__(data, stored=stored, today=today)
        day = None
        with suppress(ValidationError):
            day = self.fields["effective_from"].clean(self["effective_from"].data)
        self.ask_for(Review(stored, today, day))
        self.initial["effective_from"] = self.review.starts
        for key in ("first_month", "last_month"):
            self.fields[key].required = bool(data and data.get("confirm_prices"))

    @property
    def confirmed_months(self) -> tuple[date, date] | None:
        given = self.cleaned_data
        return (given["first_month"], given["last_month"]) if given["confirm_prices"] else None

    def clean_effective_from(self) -> date:
        day: date = self.cleaned_data["effective_from"]
        if day < self.today:
            raise ValidationError(
                "過去にさかのぼっては公開できません。今日以降の日付にしてください。"
            )
        return day
