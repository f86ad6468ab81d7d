"""Filling a draft from elsewhere: a returned application, or the edition that it began on."""

from applications import checks, queries
from applications.counter.forms.comparison import as_cells
from applications.counter.wizard.homes import borrowed, homes
from applications.counter.wizard.progress import Progress
from applications.counter.wizard.revisions import Typed
from applications.counter.wizard.steps import COMPARE, CONFIRM, STEPS
from applications.models import Application
from applications.particulars import Answers, catalogue
from applications.particulars.from_edition import as_typed
from applications.particulars.past_bills import PAST_BILLS
from eligibility.edition import Edition


def bring_up_to_date(progress: Progress) -> None:
    draft, began_on = progress.draft, progress.notes.edition
    if began_on == draft.edition_id:
        return
    progress.lay_out_by_edition()
    if began_on:
        _move_typing(progress)
    elif draft.application:
        _open_correction(draft.application, progress)


def typed_by_key(progress: Progress) -> Typed:
    return {
        name.partition("-")[2]: values
        for step in STEPS.values()
        if not (step.is_customers or step.is_aside)
        for name, values in progress.typing(step).items()
    }


def _move_typing(progress: Progress) -> None:
    """A new edition may ask the same key on another screen."""
    _deal(typed_by_key(progress), progress)
    progress.withdraw(CONFIRM)
    progress.judge_again()


def fill(answers: Answers, progress: Progress) -> None:
    """Type the answers in, and accept each step that they satisfy."""
    typed = {key: as_typed(value) for key, value in answers.items()}
    if checks.bill_name_caution(answers):
        typed["bill_name_confirmed"] = ["on"]
    _deal(typed, progress)
    if homes(progress.draft.terms)[PAST_BILLS] is COMPARE:
        cells = as_cells(answers.get(PAST_BILLS, []))
        progress.replace_typing(
            {COMPARE.name: {f"{COMPARE.name}-{k}": v for k, v in cells.items()}}
        )
    progress.accept_what_is_typed()


def start_from(earlier: Edition, typed: Typed, progress: Progress) -> None:
    """Type in what the same customer said for another application. Staff still pass each step."""
    was, now = catalogue(earlier), catalogue(progress.draft.terms)
    same = {k for k in typed.keys() & was.keys() & now.keys() if was[k].label == now[k].label}
    progress.lay_out_by_edition()
    _deal({key: typed[key] for key in same}, progress)


def past_bills_from(progress: Progress, *, to: Progress) -> None:
    others = borrowed(progress.draft.terms)
    rows = {name: values for name, values in progress.typing(COMPARE).items() if name not in others}
    to.replace_typing({COMPARE.name: rows})
    to.judge_again()


def _open_correction(application: Application, progress: Progress) -> None:
    fill(application.answers, progress)
    returned = queries.last_return(application)
    faults = returned.fields if returned else []
    progress.mark_reviewed()
    for key, step in homes(progress.draft.terms).items():
        if key in faults:
            progress.withdraw(step)


def _deal(typed: Typed, progress: Progress) -> None:
    typing: dict[str, Typed] = {name: {} for name, step in STEPS.items() if not step.is_aside}
    for key, step in homes(progress.draft.terms).items():
        if key in typed and not step.is_aside:
            typing.setdefault(step.name, {})[f"{step.name}-{key}"] = typed[key]
    progress.replace_typing(typing)
