"""Everything that an application asks: its own particulars and its edition's questions.

The wizard, the summary, amendments and exports all read this one catalogue.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from applications.particulars.addresses import completed
from applications.particulars.from_edition import from_paper, from_question, usage
from applications.particulars.own import HOLDER, STAFF_CHECKS, SUPPLY, VISITOR
from applications.particulars.particular import Answers, Part, Particular
from applications.particulars.past_bills import COMPARISON
from eligibility.edition import Edition
from eligibility.precheck import in_play

__all__ = ["Answers", "Part", "Particular", "catalogue", "revise", "settle"]

ADDRESS_KEYS = ("postal_code", "address", "building")


@lru_cache(maxsize=64)
def catalogue(edition: Edition) -> Mapping[str, Particular]:
    """By key, in the order in which they are asked."""
    taken = {question.key for question in edition.questions}

    def own(*groups: list[Particular]) -> list[Particular]:
        """An edition stored before a key was reserved keeps its own question under that key."""
        return [each for group in groups for each in group if each.key not in taken]

    particulars = [
        *(from_question(q, Part.PRECHECK) for s in edition.screens for q in s.questions),
        *own(HOLDER, STAFF_CHECKS, VISITOR),
        *(from_paper(paper) for paper in edition.papers if paper.how == "photograph"),
        *own(SUPPLY),
        *(from_question(q, Part(q.step), q.group) for q in edition.form_questions),
        *usage(edition),
        *own(COMPARISON),
    ]
    order = list(Part)
    return {p.key: p for p in sorted(particulars, key=lambda p: order.index(p.part))}


def settle(edition: Edition, answers: Answers) -> dict[str, Any]:
    """The answers that count: none to a question that is not asked, no blanks, nothing lapsed."""
    given = {each.key: each.if_blank for each in edition.form_questions if each.if_blank} | {
        key: value for key, value in answers.items() if value not in (None, "")
    }
    settled = dict(in_play(edition, given))
    questions = {question.key for question in edition.questions}
    for key, particular in catalogue(edition).items():
        if key in given and key not in questions and particular.asked(edition, settled):
            doubt = particular.confirms
            if not doubt:
                settled[key] = given[key]
            elif confirmation := doubt.confirmation(given[key], settled):
                settled[key] = confirmation
    if settled.get("supply_same") == "yes":
        settled |= {f"supply_{key}": settled[key] for key in ADDRESS_KEYS if key in settled}
    return settled


def revise(edition: Edition, stored: Answers, wanted: Answers) -> dict[str, Any]:
    """The stored answers with only what `wanted` changes, whatever is asked of new customers."""
    wanted = {**wanted, **completed(wanted, apart_from=stored)}
    before, after = settle(edition, stored), settle(edition, wanted)
    changed = {key for key in {*before, *after} if before.get(key) != after.get(key)}
    kept = {key: value for key, value in stored.items() if key not in changed}
    return kept | {key: after[key] for key in after if key in changed}
