from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms

from applications import summary
from applications.fields import JapaneseDateField, PrintableField
from applications.models import Application
from applications.particulars import Part
from applications.review.retailer.files import Format
from applications.review.retailer.results.planning import problems_with
from applications.review.retailer.results.reading import LONGEST_REASON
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


class UploadForm(PageForm):
    file = forms.FileField(
        label="結果のファイル",
        help_text="xlsxかCSV（20MB、100,000行まで）。次の画面で内容を確かめてから反映します。",
        allow_empty_file=True,
        widget=forms.FileInput(attrs={"accept": ".xlsx,.csv,.tsv,.txt"}),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["file"].missing_message = "結果のファイルを選んでください。"  # type: ignore[attr-defined]


class AnswerForm(PageForm):
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, *, application: Application, **kwargs: Any) -> None:
        super().__init__(data, initial={"version": application.version}, **kwargs)
        self.application = application


class AcceptanceForm(AnswerForm):
    prefix = "accepted"

    contract_date = JapaneseDateField(
        label="契約成立日", help_text="例：20270105、2027/1/5、R9.1.5"
    )
    start_date = JapaneseDateField(label="利用開始日", help_text="電力会社が供給を始める日です。")

    def __init__(self, data: Any, *, application: Application, today: date) -> None:
        super().__init__(data, application=application)
        self.today = today

    def clean(self) -> None:
        days = [self.cleaned_data.get(key) for key in ("contract_date", "start_date")]
        if days[0] and days[1]:
            problems = problems_with(Acceptance(days[0], days[1]), self.application, self.today)
            for key, message in problems.items():
                self.add_error(key, message)


class RefusalForm(AnswerForm):
    prefix = "refused"

    reason = PrintableField(
        label="不成立の理由",
        help_text="店舗の画面に、このまま表示されます。",
        multiline=True,
        max_length=LONGEST_REASON,
    )

    def __init__(self, data: Any, *, application: Application) -> None:
        super().__init__(data, application=application)
        self.fields["at_fault"] = forms.MultipleChoiceField(
            label="直してほしい項目",
            required=False,
            choices=list(_correctable(application)),
            widget=ToggleButtons,
        )


def _correctable(application: Application) -> Iterator[tuple[str, str]]:
    for group in summary.describe(application.terms, application.answers):
        if group.part in CHECKED_PARTS:
            yield from ((row.key, row.label) for row in group.rows)
