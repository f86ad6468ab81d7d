"""The steps that ask particulars."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django import forms

from applications import checks, queries
from applications.counter.forms.base import Case, PhotoSlot, StepForm
from applications.errors import SupplyPointTaken
from applications.fields import ConfirmationField
from applications.models import Attachment
from applications.operations import readings
from applications.particulars import Part, Particular, catalogue, settle
from applications.particulars.addresses import completed
from applications.particulars.from_edition import as_typed
from applications.particulars.own import is_switch
from applications.particulars.particular import as_answer
from denki_site.japanese.telephone import is_mobile
from denki_site.japanese.text import format_phone
from eligibility.conditions import Condition
from eligibility.edition import Edition, Finding
from eligibility.precheck import Outcome, decide


@dataclass(frozen=True)
class Remark:
    """A finding that appears under its question as soon as it holds."""

    finding: Finding
    when: str
    visible: bool


@dataclass(frozen=True)
class Item:
    """A field with all that a page needs to show, hide and annotate it."""

    field: forms.BoundField
    group: str
    when: str
    visible: bool
    remarks: list[Remark]
    photo_slot: PhotoSlot | None
    # Each with the keys of the answers that it vouches for.
    confirmations: list[tuple[forms.BoundField, str]]
    # An earlier answer that one tap copies in, as it is shown.
    same_as: str = ""


class ParticularsForm(StepForm):
    part: Part

    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, case=case, **kwargs)
        self.particulars: dict[str, Particular] = {}
        for particular in self.candidates(case.edition):
            turns_on = {key for table in particular.shown_when or () for key in table}
            if particular.asked(case.edition, case.earlier) or turns_on & self.particulars.keys():
                self.particulars[particular.key] = particular
                required = particular.required(case.edition, case.earlier)
                self.fields[particular.key] = particular.form_field(required=required)
        self.settled = dict(case.earlier)

    @classmethod
    def candidates(cls, edition: Edition) -> Iterable[Particular]:
        return (each for each in catalogue(edition).values() if each.part is cls.part)

    @classmethod
    def applies(cls, case: Case) -> bool:
        return any(each.asked(case.edition, case.earlier) for each in cls.candidates(case.edition))

    def clean(self) -> None:
        edition = self.case.edition
        given = {key: as_answer(value) for key, value in self.cleaned_data.items()}
        untouched = self._untouched()
        given |= {key: self.case.standing.get(key) for key in untouched}
        given |= completed(given, apart_from=self.case.standing)
        self.settled = settle(edition, {**self.case.earlier, **given})
        self.answers = {k: v for k, v in self.settled.items() if k in self.particulars}
        for key, particular in self.particulars.items():
            if key in untouched or not particular.asked(edition, self.settled):
                self.errors.pop(key, None)
        for key, problem in self.problems().items():
            if key in self.fields and key not in self.errors:
                self.add_error(key, problem)

    def _untouched(self) -> list[str]:
        """The answers that a correction leaves as they were. No later rule judges them."""
        standing = self.case.standing
        return [
            key
            for key in (self.particulars if standing else ())
            if self.data.getlist(self.add_prefix(key)) == as_typed(standing.get(key))  # type: ignore[attr-defined]
        ]

    def problems(self) -> dict[str, str]:
        edition, today, standing = self.case.edition, self.case.today, self.case.standing
        if standing:
            return checks.faults_brought_by(edition, standing, self.settled, today=today)
        return checks.problems(edition, self.settled, today=today)

    @property
    def earlier_choices(self) -> str:
        """For conditions in the browser: the earlier answers that this page's conditions use."""
        keys = {k for each in self.particulars.values() for t in each.shown_when or () for k in t}
        return json.dumps({key: self.case.earlier[key] for key in keys & self.case.earlier.keys()})

    @cached_property
    def items_shown(self) -> list[Item]:
        return [
            Item(
                field=self[key],
                group=particular.group,
                when=json.dumps(particular.shown_when) if particular.shown_when else "",
                visible=particular.asked(self.case.edition, self.settled),
                remarks=list(self._remarks_under(key)),
                photo_slot=self.photo_slots.get(key),
                confirmations=list(self._confirmations_under(key)),
                same_as=self._same_as(key),
            )
            for key, particular in self.particulars.items()
            if not particular.confirms
        ]

    def _same_as(self, key: str) -> str:
        earlier = self.case.earlier
        if key == "bill_name":
            return str(earlier.get("name", ""))
        question = next((q for q in self.case.edition.form_questions if q.key == key), None)
        if question and question.kind == "phone" and (phone := earlier.get("phone")):
            suits = is_mobile(phone) or not question.mobile_when.holds(self.settled)
            return format_phone(phone) if suits else ""
        return ""

    def _confirmations_under(self, answer: str) -> Iterator[tuple[forms.BoundField, str]]:
        """Offered only while there is something to confirm, so the usual page has none."""
        for key, particular in self.particulars.items():
            doubt, field = particular.confirms, self.fields[key]
            if doubt and doubt.about[-1] == answer and (subject := doubt.subject(self.settled)):
                assert isinstance(field, ConfirmationField)
                field.offer(self.settled.get(key, subject), ticked=key in self.settled)
                yield self[key], " ".join(doubt.about)

    def _remarks_under(self, key: str) -> Iterator[Remark]:
        for finding in self.case.edition.findings:
            # A condition that reaches beyond this page waits for the verdict.
            tables = [
                table
                for table in finding.when.root
                if key in table and table.keys() <= self.fields.keys()
            ]
            if tables and finding.kind != "flag":
                yield Remark(finding, json.dumps(tables), Condition(tables).holds(self.settled))


class PrecheckForm(ParticularsForm):
    """The whole pre-check, or one screen of it."""

    part = Part.PRECHECK
    screen: int | None = None

    @classmethod
    def candidates(cls, edition: Edition) -> Iterable[Particular]:
        screens = edition.screens if cls.screen is None else edition.screens[cls.screen :][:1]
        particulars = catalogue(edition)
        return [particulars[each.key] for screen in screens for each in screen.questions]

    @classmethod
    def applies(cls, case: Case) -> bool:
        return super().applies(case) and not (
            case.earlier and decide(case.edition, case.earlier).outcome == Outcome.INELIGIBLE
        )

    def clean(self) -> None:
        super().clean()
        if decide(self.case.edition, self.settled).outcome == Outcome.INELIGIBLE:
            self.errors.clear()  # A refusal needs no further answers.


class FirstScreenForm(PrecheckForm):
    screen = 0

    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, case=case, **kwargs)
        if case.draft and not case.draft.application_id and readings.is_available():
            advice = (
                "事前チェックの間に読み取ります。お申し込みいただけないときは、すぐに消去します。"
            )
            self.photo_slots[""] = PhotoSlot(Attachment.BILL, "検針票", advice, required=False)


class SecondScreenForm(PrecheckForm):
    screen = 1


class ThirdScreenForm(PrecheckForm):
    screen = 2


class HolderForm(ParticularsForm):
    part = Part.HOLDER


class VisitorForm(ParticularsForm):
    part = Part.VISITOR


class PapersForm(ParticularsForm):
    part = Part.PAPERS

    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, case=case, **kwargs)
        for paper in case.edition.papers:
            if (key := f"paper_{paper.code}") in self.fields:
                advice = "全体が入るように撮影してください。"
                self.photo_slots[key] = PhotoSlot(paper.code, paper.title, advice)

    def clean(self) -> None:
        super().clean()
        for key, slot in self.photo_slots.items():
            if not self.case.has_photograph(slot.kind):
                self.add_error(key, f"{slot.title}の写真がありません。撮影してください。")


class SupplyForm(ParticularsForm):
    part = Part.SUPPLY

    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, case=case, **kwargs)
        if not is_switch(case.edition, case.earlier):
            return
        advice = "写真があると、審査で番号を照らし合わせられ、差し戻しが減ります。"
        if readings.is_available():
            advice = "全体を正面から撮影すると、番号やご名義を読み取ります。"
        slot = PhotoSlot(Attachment.BILL, "検針票", advice, required=False, leads=True)
        self.photo_slots["supply_point"] = slot
        self.fields["bill_name_confirmed"] = forms.BooleanField(
            label="同じ方の名義であることを、お客さまに確かめた", required=False
        )

    def clean(self) -> None:
        super().clean()
        draft = self.case.draft
        assert draft
        if queries.supply_point_is_taken(
            self.answers.get("supply_point", ""),
            today=self.case.today,
            apart_from=draft.application_id,
        ):
            self.add_error("supply_point", str(SupplyPointTaken()))
        if checks.bill_name_caution(self.settled) and not self.cleaned_data["bill_name_confirmed"]:
            self.add_error(
                "bill_name_confirmed",
                "検針票のご名義とお名前が同じではありません。入力を直すか、"
                "同じ方であることを確かめてチェックを入れてください。",
            )


class BillingForm(ParticularsForm):
    part = Part.BILLING
