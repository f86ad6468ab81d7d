"""How far a draft has come: what was typed, and which steps have been accepted.

A step is accepted when its form is valid, and stays so only while its own typing is unchanged
and it is still valid after each change to an earlier step.
"""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from itertools import takewhile
from typing import Any

from django.utils.datastructures import MultiValueDict

from applications.counter.forms.base import Case, StepForm
from applications.counter.forms.consent import ON_PAPER
from applications.counter.wizard.steps import CONFIRM, DELIVERY, STEPS, Step
from applications.counter.wizard.storage import DraftStorage
from applications.particulars import settle
from applications.particulars.own import has_cooling_off

Typed = dict[str, list[str]]
MOST_VALUES = 100


class Progress:
    def __init__(self, storage: DraftStorage, *, today: date) -> None:
        self.storage, self.draft, self.today = storage, storage.draft, today
        self.notes: dict[str, Any] = storage.extra_data
        self.accepted: dict[str, dict[str, Any]] = self.notes.setdefault("accepted", {})
        self.refused: list[str] = self.notes.setdefault("refused", [])

    @cached_property
    def _cases(self) -> dict[str, Case]:
        """For every step that applies, in order."""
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
        self._changed()

    def withdraw(self, step: Step) -> None:
        """A change on a staff step also takes back the confirmation that led to the customer."""
        for name in (step.name,) if step.is_customers else (step.name, CONFIRM.name):
            if self.accepted.pop(name, None):
                self._changed()

    def forget_consent(self) -> None:
        """Nothing that the customer did carries over to other terms."""
        self.notes.pop("sections_shown", None)
        self.refused[:] = [name for name in self.refused if not STEPS[name].is_customers]
        for step in STEPS.values():
            if step.is_customers:
                self.storage.set_step_data(step.name, None)
                self.withdraw(step)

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
        if step.name in self.refused:
            self.refused.remove(step.name)
        if not form.is_valid():
            self.refused.append(step.name)
            self.withdraw(step)
            return False
        if self.accepted.get(step.name, {}) != form.answers:
            self.withdraw(step)
            self._changed()
        self.accepted[step.name] = form.answers
        return True

    def _changed(self) -> None:
        self.__dict__.pop("_cases", None)
