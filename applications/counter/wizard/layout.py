"""What follows from a draft's edition and its accepted answers."""

from datetime import date
from functools import partial

from applications.counter.forms.base import Case
from applications.counter.wizard.notes import Notes
from applications.counter.wizard.steps import STEPS, Step
from applications.models import Draft
from applications.particulars import settle


class Layout:
    def __init__(self, draft: Draft, notes: Notes, *, today: date) -> None:
        self._basis = _basis(draft, notes)
        self._applying: dict[Step, bool] = {}
        self.cases: dict[Step, Case] = {}
        given_anywhere = {k: v for given in notes.accepted.values() for k, v in given.items()}
        # An answer turns only on earlier ones, so settling them all at once serves every step.
        settled = settle(draft.terms, given_anywhere)
        knowing = partial(Case, draft.terms, today, draft=draft, papers_for=notes.papers_for)
        case = knowing({})
        for step in STEPS.values():
            self.cases[step] = case
            if given := notes.accepted.get(step.name):
                added = {key: settled[key] for key in given if key in settled}
                case = knowing({**case.earlier, **added})

    def follows_from(self, draft: Draft, notes: Notes) -> bool:
        return self._basis == _basis(draft, notes)

    def applies(self, step: Step) -> bool:
        """Worked out when first asked, because most requests ask about two or three steps."""
        if step not in self._applying:
            self._applying[step] = step.applies(self.cases[step])
        return self._applying[step]


def _basis(draft: Draft, notes: Notes) -> object:
    answered = {name: answers for name, answers in notes.accepted.items() if answers}
    return draft.edition_id, answered, notes.papers_for
