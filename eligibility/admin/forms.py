from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from denki_site.fields import JapaneseDateField
from denki_site.japanese.dates import long_date, parse_month
from denki_site.spreadsheets import parse_decimal
from eligibility.edition import EditionError
from eligibility.edition_files import read_source
from eligibility.models import FuelUnit, StoredEdition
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


class PublishForm(forms.Form):
    effective_from = JapaneseDateField(
        label="適用開始日",
        help_text="この日から、店頭ではこの版を使います。入力途中の申込も、この版で確認し直します。",
        show=long_date,
    )
    acknowledge_gaps = forms.BooleanField(
        label="法定の説明事項に不足があることを承知して公開します",
        help_text="不足している事項は、公開者・日時とともに記録されます。",
        error_messages={"required": "不足を承知して公開する場合は、チェックを入れてください。"},
    )

    def __init__(self, data: Any, *, stored: StoredEdition, today: date) -> None:
        super().__init__(data, initial={"effective_from": today}, label_suffix="")
        self.today = today
        if not gaps(stored.edition):
            del self.fields["acknowledge_gaps"]

    def clean_effective_from(self) -> date:
        day: date = self.cleaned_data["effective_from"]
        if day < self.today:
            raise ValidationError(
                "過去にさかのぼっては公開できません。今日以降の日付にしてください。"
            )
        return day


class FuelUnitForm(forms.ModelForm[FuelUnit]):
    month = JapaneseDateField(
        label="ご使用月", help_text="例：2026/12、令和8年12月", read=parse_month, show=year_month
    )

    class Meta:
        model = FuelUnit
        fields = ["offer", "month", "per_kwh", "first_block"]


class ImportRatesForm(forms.Form):
    file = forms.FileField(
        label="単価のファイル",
        help_text="Excel（.xlsx）か CSV。",
        widget=forms.FileInput({"accept": ".xlsx,.csv,.tsv,.txt"}),
    )
