import re
from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.http import QueryDict

from applications import summary
from applications.fields import JapaneseDateField, SupplyPointField
from applications.forms import VERSION, SeenForm, asked_of, reason_field
from applications.hashing import digest
from applications.models import Application, Status
from applications.particulars import Part
from applications.particulars.own import is_move_in
from applications.review.retailer.files import Format
from applications.review.retailer.queries import MOST_IN_A_BATCH
from applications.review.retailer.results.planning import doubts_about, problems_with
from applications.review.retailer.results.reading import ReasonField
from applications.review.retailer.sendings import Acceptance, sendings_of
from denki_site.forms import PageForm, ToggleButtons

# What a retailer holds against its own records.
CHECKED_PARTS = (Part.HOLDER, Part.SUPPLY, Part.BILLING)


class BatchForm(forms.Form):
    retailer = forms.SlugField()
    seen_batch = forms.IntegerField(min_value=0)
    only_due = forms.BooleanField(required=False)
    # The pressed button's applications, and those ticked beside it, each as `number:version`.
    shown = forms.CharField(required=False)
    cooling = forms.Field(widget=forms.MultipleHiddenInput, required=False)

    def clean_shown(self) -> dict[str, int] | None:
        return _versions(self.cleaned_data["shown"]) if "shown" in self.data else None

    def clean_cooling(self) -> dict[str, int]:
        return _versions(" ".join(self.cleaned_data["cooling"]))


def _versions(text: str) -> dict[str, int]:
    pairs = re.findall(rf"\b([0-9]{{10}}):({VERSION})\b", text)
    return {number: int(version) for number, version in pairs[: MOST_IN_A_BATCH + 1]}


class CancellationForm(PageForm):
    reason = reason_field("便を取り消す理由")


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
    correction = ReasonField(
        label="訂正の理由",
        help_text="記録済みの結果や日付を、このファイルの内容に直すときだけ入力します。",
        required=False,
    )


class AcceptanceForm(SeenForm):
    prefix = "accepted"

    contract_date = JapaneseDateField(
        label="契約成立日", help_text="例：20261201、2026/12/1、R8.12.1"
    )
    start_date = JapaneseDateField(label="利用開始日", help_text="電力会社が供給を始める日です。")
    supply_point = SupplyPointField(
        label="供給地点特定番号", help_text="電力会社の回答にある22桁です。", required=False
    )
    reason = reason_field("訂正の理由", "例：電力会社から開始日の変更の連絡があった")
    # The doubts that the page has put to the reviewer. A form without it is never asked any.
    doubts_shown = forms.Field(widget=forms.HiddenInput, required=False, initial="-")

    def __init__(self, application: Application, data: Any, *, today: date) -> None:
        super().__init__(application, data)
        self.today = today
        self.is_correction = application.status == Status.CONTRACTED
        self.initial = {
            **self.initial,
            "contract_date": application.contract_date,
            "start_date": application.start_date,
            "supply_point": summary.show(application.terms, application.answers, "supply_point"),
        }
        if not self.is_correction:
            del self.fields["reason"]
        if not is_move_in(application.terms, application.answers):
            del self.fields["supply_point"]

    def clean(self) -> None:
        days = [self.cleaned_data.get(key) for key in ("contract_date", "start_date")]
        if days[0] and days[1]:
            acceptance = Acceptance(days[0], days[1])
            for key, message in problems_with(acceptance, self.application, self.today).items():
                self.add_error(key, message)
            if not self.errors and self.cleaned_data["doubts_shown"]:
                self._ask_once(acceptance)

    def _ask_once(self, acceptance: Acceptance) -> None:
        application, point = self.application, self.cleaned_data.get("supply_point", "")
        sending = sendings_of([application.pk])[application.pk][-1]
        doubts = doubts_about(acceptance, application, sending, supply_point=point)
        mark = digest([str(acceptance), doubts])
        if doubts and mark != self.cleaned_data["doubts_shown"]:
            assert isinstance(self.data, QueryDict)
            self.data = self.data.copy()
            self.data[self.add_prefix("doubts_shown")] = mark
            for key, doubt in doubts.items():
                again = f"{doubt}このままでよければ、もう一度ボタンを押してください。"
                self.add_error(key if key in self.fields else None, again)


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
    for particular in asked_of(application):
        if particular.part in CHECKED_PARTS:
            yield particular.key, particular.label
