"""How far a draft has come: what was typed, and which steps have been accepted.

A step is accepted when its form is valid, and stays so only while its own typing is unchanged
and it is still valid after each change to an earlier step.
"""

import re
import secrets
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from django.utils.datastructures import MultiValueDict
from django.utils.timezone import localtime

from applications.counter.forms.base import Case, StepForm
from applications.counter.forms.consent import ON_PAPER
from applications.counter.wizard.homes import borrowed
from applications.counter.wizard.layout import Layout
from applications.counter.wizard.notes import Notes
from applications.counter.wizard.revisions import Revision, Typed, merge, read_posted, stamp
from applications.counter.wizard.steps import (
    COMPARE,
    CONFIRM,
    DELIVERY,
    DISCLOSURE,
    HOLDER,
    ORDER,
    PAPERS,
    SIGN,
    STEPS,
    VISITOR,
    Step,
)
from applications.counter.wizard.storage import DraftStorage
from applications.particulars.own import has_cooling_off

PLACE = "[0-9 ]{1,40}"


class Progress:
    def __init__(self, storage: DraftStorage, *, today: date) -> None:
        self.storage, self.draft, self.today = storage, storage.draft, today
        self._notes = Notes.load(storage.extra_data)
        self._worked_out: Layout | None = None

    @property
    def notes(self) -> Notes:
        return self._notes

    def _note(self, **changes: Any) -> None:
        self._keep(replace(self._notes, **changes))

    def _keep(self, notes: Notes) -> None:
        self._notes, self.storage.extra_data = notes, notes.dump()

    @property
    def accepted(self) -> Mapping[str, Mapping[str, Any]]:
        return self._notes.accepted

    @property
    def _layout(self) -> Layout:
        if not (self._worked_out and self._worked_out.follows_from(self.draft, self.notes)):
            self._worked_out = Layout(self.draft, self.notes, today=self.today)
        return self._worked_out

    def applies(self, step: Step) -> bool:
        return self._layout.applies(step)

    @property
    def steps(self) -> list[Step]:
        """Those that apply, in order."""
        return list(filter(self._layout.applies, ORDER))

    def before(self, step: Step) -> Step | None:
        earlier = () if step.is_aside else ORDER[: ORDER.index(step)]
        return next(filter(self._layout.applies, reversed(earlier)), None)

    def after(self, step: Step) -> Step:
        """The next that applies. The check page always does, and the signature follows the rest."""
        return next(filter(self._layout.applies, ORDER[ORDER.index(step) + 1 :]))

    @property
    def answers(self) -> dict[str, Any]:
        return dict(self.case(CONFIRM).earlier)

    @property
    def first_incomplete(self) -> Step:
        return self._first_incomplete(ORDER) or self.steps[-1]

    def _first_incomplete(self, steps: Iterable[Step]) -> Step | None:
        waiting = (step for step in steps if step.name not in self.accepted)
        return next(filter(self._layout.applies, waiting), None)

    def can_reach(self, step: Step) -> bool:
        if step.is_aside:
            return True
        return self.applies(step) and not self._first_incomplete(ORDER[: ORDER.index(step)])

    def case(self, step: Step) -> Case:
        case = self._layout.cases[step]
        if step.is_customers:
            chose_paper = self.typed_value(DELIVERY, "delivery") == ON_PAPER
            case.on_paper = chose_paper or has_cooling_off(case.earlier)
        return case

    def typed(self, step: Step) -> "MultiValueDict[str, str] | None":
        typed: MultiValueDict[str, str] | None = self.storage.get_step_data(step.name)
        for name, (home, there) in self._borrowed(step).items():
            if values := self.typing(home).get(there):
                typed = typed or MultiValueDict()
                typed.setlist(name, values)
        return typed

    def _borrowed(self, step: Step) -> Mapping[str, tuple[Step, str]]:
        """The comparison shows other steps' questions, and keeps no answer of its own to them."""
        return borrowed(self.draft.terms) if step is COMPARE else {}

    @property
    def has_past_bills(self) -> bool:
        """Whether any row of the comparison has something in it."""
        return bool(self.storage.get_step_data(COMPARE.name))

    def typed_value(self, step: Step, key: str) -> str:
        return (self.typed(step) or MultiValueDict()).get(f"{step.name}-{key}") or ""

    def form(self, step: Step) -> StepForm:
        return step.form(
            self.typed(step) or MultiValueDict(), prefix=step.name, case=self.case(step)
        )

    def typing(self, step: Step) -> Typed:
        return dict((self.typed(step) or MultiValueDict()).lists())

    def keep_typing(self, step: Step, posted: "MultiValueDict[str, str]") -> StepForm:
        """Replace a step's values with a page's, valid or not, and return its form."""
        typed: MultiValueDict[str, str] = MultiValueDict()
        form = step.form(typed, prefix=step.name, case=self.case(step))
        sent = read_posted(posted, map(form.add_prefix, form.fields), longest=form.longest_value)
        for name, values in sent.items():
            if values:
                typed.setlist(name, values)
        stored = self.typing(step)
        self._write(step, {n: v for n, v in sent.items() if v != stored.get(n, [])}, by="")
        return form

    def merge_typing(
        self, step: Step, posted: "MultiValueDict[str, str]", revision: Revision, names: list[str]
    ) -> None:
        """Keep what a page changed. What another page changed too is set aside, and not lost."""
        notes, page = self.notes, revision.page
        if revision.posts < notes.posts.get(page, 0):
            return
        sent = read_posted(
            posted,
            (name for name in names if name in revision.stamps),
            longest=step.form.longest_value,
        )
        merged = merge(
            sent=sent,
            stored=self.typing(step),
            revision=revision,
            writers={
                **notes.writers,
                **{n: notes.writers.get(its, "") for n, (_, its) in self._borrowed(step).items()},
            },
            is_confirmed_since=self.is_handed_over and revision.hand_over != notes.hand_over,
        )
        self._keep(notes.after_post(revision, sent, merged.disputed))
        self._write(step, merged.written, by=page)

    def settle_dispute(self, step: Step, names: Collection[str], *, page: str) -> None:
        """Take that page's values or, if it sent none, keep those that stand."""
        set_aside = {name: self.notes.disputes.get(name, {}) for name in names}
        self._keep(self.notes.after_settling(names))
        self._write(step, {n: by[page] for n, by in set_aside.items() if page in by}, by="")

    def _write(self, step: Step, changes: Typed, *, by: str) -> None:
        others = self._borrowed(step)
        for name in changes.keys() & others.keys():
            home, there = others[name]
            self._write(home, {there: changes[name]}, by=by)
        merged = self.typing(step) | changes
        typed = {name: values for name, values in merged.items() if values and name not in others}
        self.storage.set_step_data(step.name, typed)
        if changes:
            writers = {**self.notes.writers, **dict.fromkeys(changes, by)}
            self._note(writers={name: page for name, page in writers.items() if page})
            self.withdraw(step)
            if step is COMPARE:
                self._accept_whole_bills()

    def _accept_whole_bills(self) -> None:
        """What is compared on the screen is what is kept, whether or not a button is pressed."""
        others = {name: given for name, given in self.accepted.items() if name != COMPARE.name}
        if self.has_past_bills:
            form = self.form(COMPARE)
            form.is_valid()
            others[COMPARE.name] = form.answers
        self._note(accepted=others)

    def replace_typing(self, typing: Mapping[str, Typed]) -> None:
        for name, typed in typing.items():
            self.storage.set_step_data(name, typed)

    def withdraw(self, step: Step) -> None:
        """A change on a staff step also takes back the confirmation that led to the customer."""
        names = [] if step.is_aside else [step.name]
        names += [] if step.is_customers else [CONFIRM.name]
        self._note(accepted={name: a for name, a in self.accepted.items() if name not in names})

    def lay_out_by_edition(self) -> None:
        self._note(edition=self.draft.edition_id)

    def note_erased_bill(self, words: Iterable[str]) -> None:
        self._note(bill_was_erased=True, bill_words=sorted({*self.notes.bill_words, *words}))

    def mark_reviewed(self) -> None:
        self._note(reviewed=True)

    def accept_what_is_typed(self) -> None:
        """Accept each staff step that its typing satisfies. An empty one is not called wrong."""
        self._note(accepted={step.name: {} for step in ORDER[: ORDER.index(CONFIRM)]})
        self.judge_again()
        self._note(refused=tuple(name for name in self.notes.refused if self.typed(STEPS[name])))

    def note_papers(self, ids: Iterable[str], *, people: str) -> None:
        self._note(papers_for={**self.notes.papers_for, **dict.fromkeys(ids, people)})

    @property
    def is_handed_over(self) -> bool:
        return CONFIRM.name in self.accepted

    def hand_over(self, content_hash: str) -> None:
        """Nothing that the customer did carries over to other terms, and no signature at all."""
        if content_hash != self.notes.content_hash:
            self.forget_consent()
        self._forget(SIGN)
        self._note(content_hash=content_hash, hand_over=secrets.token_hex(8))

    def take_back(self) -> None:
        if DISCLOSURE.name not in self.accepted:
            self._forget(DISCLOSURE)
        self._forget(SIGN)
        self.withdraw(CONFIRM)

    def forget_consent(self) -> None:
        self._note(content_hash="", sections_shown={}, place="", reading_began="", reading_ended="")
        for step in STEPS.values():
            if step.is_customers:
                self._forget(step)

    def _forget(self, step: Step) -> None:
        self.storage.set_step_data(step.name, None)
        self._note(refused=tuple(name for name in self.notes.refused if name != step.name))
        self.withdraw(step)

    def note_reading(self, *, now: datetime, seen: Collection[str] = (), place: str = "") -> None:
        notes, moment = self.notes, _moment(now)
        self._note(
            reading_began=notes.reading_began or moment,
            place=place if re.fullmatch(PLACE, place) else notes.place,
        )
        if new := set(seen) - notes.sections_shown.keys():
            sections = self.case(DISCLOSURE).shown["disclosure"]
            added = {each["id"]: moment for each in sections if each["id"] in new}
            self._note(sections_shown={**notes.sections_shown, **added}, reading_ended="")

    def end_reading(self, *, now: datetime) -> None:
        """Going back only to look at something again does not lengthen the explanation."""
        self._note(reading_ended=self.notes.reading_ended or _moment(now))

    def judge(self, step: Step, form: StepForm) -> bool:
        """Accept or refuse a step by its form, then try the accepted staff steps after it."""
        if valid := self._judge(step, form):
            self.judge_again(after=step)
            papers = self.case(PAPERS)
            # The tick says that staff saw the paper, which was other people's.
            if (
                step.stage == PAPERS.stage
                and step is not PAPERS
                and any(not papers.has_photograph(each.kind) for each in papers.outdated_papers)
            ):
                self._forget(PAPERS)
        return valid

    def judge_again(self, *, after: Step | None = None) -> None:
        for step in ORDER[ORDER.index(after) + 1 if after else 0 : ORDER.index(CONFIRM)]:
            if step.name in self.accepted and self.applies(step):
                self._judge(step, self.form(step))
        if after is None:
            self._accept_whole_bills()

    def _judge(self, step: Step, form: StepForm) -> bool:
        others = tuple(name for name in self.notes.refused if name != step.name)
        if not form.is_valid():
            self._note(refused=(*others, step.name))
            self.withdraw(step)
            return False
        if self.accepted.get(step.name, {}) != form.answers:
            self.withdraw(step)
        self._note(refused=others, accepted={**self.accepted, step.name: form.answers})
        self._note_visitor(form.answers)
        return True

    def _note_visitor(self, answers: Mapping[str, Any]) -> None:
        """Another person has another identity document and another name, so staff are asked."""
        keys = self.draft.terms.situations.represented.keys
        visitor = stamp({key: answers[key] for key in keys if key in answers})
        if visitor and visitor != self.notes.visitor:
            if self.notes.visitor:
                if HOLDER.name in self.accepted:  # Its page then opens on what is missing.
                    self._note(refused=(*self.notes.refused, HOLDER.name))
                self._write(HOLDER, {f"{HOLDER.name}-identity_document": []}, by="")
                self.withdraw(VISITOR)
            self._note(visitor=visitor)


def _moment(now: datetime) -> str:
    return localtime(now).isoformat(timespec="seconds")
