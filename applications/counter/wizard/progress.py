"""How far a draft has come: what was typed, and which steps have been accepted.

A step is accepted when its form is valid, and stays so only while its own typing is unchanged
and it is still valid after each change to an earlier step.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date, datetime
from itertools import takewhile
from typing import Any

from django.utils.datastructures import MultiValueDict
from django.utils.timezone import localtime

from applications.counter.forms.base import Case, StepForm
from applications.counter.forms.consent import ON_PAPER
from applications.counter.wizard.notes import Notes
from applications.counter.wizard.steps import CONFIRM, DELIVERY, DISCLOSURE, STEPS, Step
from applications.counter.wizard.storage import DraftStorage
from applications.particulars import settle
from applications.particulars.own import has_cooling_off

Typed = dict[str, list[str]]
MOST_VALUES = 100


class Progress:
    def __init__(self, storage: DraftStorage, *, today: date) -> None:
        self.storage, self.draft, self.today = storage, storage.draft, today
        self._notes = Notes.load(storage.extra_data)
        self._worked_out: tuple[object, dict[str, Case]] = (None, {})

    @property
    def notes(self) -> Notes:
        return self._notes

    def _note(self, **changes: Any) -> None:
        self._notes = replace(self._notes, **changes)
        self.storage.extra_data = self._notes.dump()

    @property
    def accepted(self) -> Mapping[str, Mapping[str, Any]]:
        return self._notes.accepted

    @property
    def _cases(self) -> dict[str, Case]:
        """For every step that applies, in order. They follow from the edition and the answers."""
        basis = (self.draft.edition_id, {name: a for name, a in self.accepted.items() if a})
        if self._worked_out[0] != basis:
            self._worked_out = (basis, self._work_out_cases())
        return self._worked_out[1]

    def _work_out_cases(self) -> dict[str, Case]:
        edition, cases = self.draft.terms, {}
        given_anywhere = {k: v for given in self.accepted.values() for k, v in given.items()}
        # An answer turns only on earlier ones, so settling them all at once serves every step.
        settled = settle(edition, given_anywhere)
        case = Case(edition, self.today, draft=self.draft)
        for step in STEPS.values():
            if step.applies(case):
                cases[step.name] = case
            if given := self.accepted.get(step.name):
                added = {key: settled[key] for key in given if key in settled}
                case = Case(edition, self.today, {**case.earlier, **added}, self.draft)
        return cases

    @property
    def steps(self) -> list[Step]:
        return [STEPS[name] for name in self._cases]

    @property
    def answers(self) -> dict[str, Any]:
        return dict(self.case(CONFIRM).earlier)

    @property
    def first_incomplete(self) -> Step:
        steps = self.steps
        return next((step for step in steps if step.name not in self.accepted), steps[-1])

    def can_reach(self, step: Step) -> bool:
        before = takewhile(lambda name: name != step.name, self._cases)
        return step.name in self._cases and all(name in self.accepted for name in before)

    def case(self, step: Step) -> Case:
        case = self._cases[step.name]
        if step.is_customers:
            chose_paper = self.typed_value(DELIVERY, "delivery") == ON_PAPER
            case.on_paper = chose_paper or has_cooling_off(case.earlier)
        return case

    def typed(self, step: Step) -> "MultiValueDict[str, str] | None":
        typed: MultiValueDict[str, str] | None = self.storage.get_step_data(step.name)
        return typed

    def typed_value(self, step: Step, key: str) -> str:
        return (self.typed(step) or MultiValueDict()).get(f"{step.name}-{key}") or ""

    def form(self, step: Step) -> StepForm:
        return step.form(
            self.typed(step) or MultiValueDict(), prefix=step.name, case=self.case(step)
        )

    def keep_typing(self, step: Step, posted: "MultiValueDict[str, str]") -> StepForm:
        """Keep a page's values, valid or not, and return its form bound to them."""
        typed: MultiValueDict[str, str] = MultiValueDict()
        form = step.form(typed, prefix=step.name, case=self.case(step))
        for name in map(form.add_prefix, form.fields):
            values = posted.getlist(name)[:MOST_VALUES]
            if any(values):
                # PostgreSQL cannot store a NUL; its stand-in is refused at the field.
                kept = [value[: form.longest_value].replace("\0", "\ufffd") for value in values]
                typed.setlist(name, kept)
        if typed != (self.typed(step) or {}):
            self.withdraw(step)
        self.storage.set_step_data(step.name, typed)
        return form

    def replace_typing(self, typing: Mapping[str, Typed]) -> None:
        for name, typed in typing.items():
            self.storage.set_step_data(name, typed)

    def withdraw(self, step: Step) -> None:
        """A change on a staff step also takes back the confirmation that led to the customer."""
        names = (step.name,) if step.is_customers else (step.name, CONFIRM.name)
        self._note(accepted={name: a for name, a in self.accepted.items() if name not in names})

    def lay_out_by_edition(self) -> None:
        self._note(edition=self.draft.edition_id)

    def mark_reviewed(self) -> None:
        self._note(reviewed=True)

    def accept_what_is_typed(self) -> None:
        """Accept each staff step that its typing satisfies. An empty one is not called wrong."""
        steps = list(STEPS.values())
        self._note(accepted={step.name: {} for step in steps[: steps.index(CONFIRM)]})
        self.judge_again()
        self._note(refused=tuple(name for name in self.notes.refused if self.typed(STEPS[name])))

    def start_consent(self, content_hash: str) -> None:
        """Nothing that the customer did carries over to other terms."""
        refused = tuple(name for name in self.notes.refused if not STEPS[name].is_customers)
        self._note(content_hash=content_hash, sections_shown={}, refused=refused)
        for step in STEPS.values():
            if step.is_customers:
                self.storage.set_step_data(step.name, None)
                self.withdraw(step)

    def note_sections_shown(self, ids: Collection[str], *, now: datetime) -> None:
        shown = self.notes.sections_shown
        if new := set(ids) - shown.keys():
            sections = self.case(DISCLOSURE).shown["disclosure"]
            moment = localtime(now).isoformat(timespec="seconds")
            added = {each["id"]: moment for each in sections if each["id"] in new}
            self._note(sections_shown={**shown, **added})

    def judge(self, step: Step, form: StepForm) -> bool:
        """Accept or refuse a step by its form, then try the accepted staff steps after it."""
        if valid := self._judge(step, form):
            self.judge_again(after=step)
        return valid

    def judge_again(self, *, after: Step | None = None) -> None:
        steps = list(STEPS.values())
        for step in steps[steps.index(after) + 1 if after else 0 : steps.index(CONFIRM)]:
            if step.name in self.accepted and step.name in self._cases:
                self._judge(step, self.form(step))

    def _judge(self, step: Step, form: StepForm) -> bool:
        others = tuple(name for name in self.notes.refused if name != step.name)
        if not form.is_valid():
            self._note(refused=(*others, step.name))
            self.withdraw(step)
            return False
        if self.accepted.get(step.name, {}) != form.answers:
            self.withdraw(step)
        self._note(refused=others, accepted={**self.accepted, step.name: form.answers})
        return True
