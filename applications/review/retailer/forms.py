from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms

from applications.fields import JapaneseDateField
from applications.forms import SeenForm
from applications.models import Application
from applications.particulars import Part, catalogue
from applications.review.retailer.files import Format
from applications.review.retailer.results.planning import problems_with
from applications.review.retailer.results.reading import ReasonField
from applications.review.retailer.sendings import Acceptance
from denki_site.forms import PageForm, ToggleButtons

# What a retailer holds against its own records.
CHECKED_PARTS = (Part.HOLDER, Part.SUPPLY, Part.BILLING)


class BatchForm(forms.Form):
    retailer = forms.SlugField()
    seen_batch = forms.IntegerField(min_value=0)
    only_due = forms.BooleanField(required=False)


class FormatForm(forms.Form):
    format = forms.TypedChoiceField(choices=Format.choices, coerce=Format)


class ResultsFileField(forms.FileField):
    missing_message = "結果のファイルを選んでください。"


class UploadForm(PageForm):
    file = ResultsFileField(
        label="結果のファイル",
        help_text="xlsxかCSV（20MB、100,000行まで）。次の画面で内容を確かめてから反映します。",
        allow_empty_file=True,
        widget=forms.FileInput(attrs={"accept": ".xlsx,.csv,.tsv,.txt"}),
    )


class AcceptanceForm(SeenForm):
    prefix = "accepted"

    contract_date = JapaneseDateField(
        label="契約成立日", help_text="例：20261201、2026/12/1、R8.12.1"
    )
    start_date = JapaneseDateField(label="利用開始日", help_text="電力会社が供給を始める日です。")

    def __init__(self, application: Application, data: Any, *, today: date) -> None:
        super().__init__(application, data)
        self.today = today

    def clean(self) -> None:
        days = [self.cleaned_data.get(key) for key in ("contract_date", "start_date")]
        if days[0] and days[1]:
            problems = problems_with(Acceptance(days[0], days[1]), self.application, self.today)
            for key, message in problems.items():
                self.add_error(key, message)


class RefusalForm(SeenForm):
    prefix = "refused"

    reason = ReasonField(label="不成立の理由", help_text="店舗の画面に、このまま表示されます。")

    def __init__(self, application: Application, data: Any) -> None:
        super().__init__(application, data)
        self.fields["at_fault"] = forms.MultipleChoiceField(
            label="直してほしい項目",
            required=False,
            choices=list(_correctable(application)),
            widget=ToggleButtons,
        )


def _correctable(application: Application) -> Iterator[tuple[str, str]]:
    edition = application.terms
    for key, particular in catalogue(edition).items():
        if particular.part in CHECKED_PARTS and particular.asked(edition, application.answers):
            yield key, particular.label
