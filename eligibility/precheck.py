"""Whether a customer can apply, decided from the answers alone."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

from eligibility.conditions import Answers
from eligibility.edition import Edition, Finding, Paper, Question


class Outcome(StrEnum):
    ELIGIBLE = "eligible"
    INELIGIBLE = "ineligible"
    INCOMPLETE = "incomplete"
    ACTION_NEEDED = "action_needed"


class InvalidAnswer(ValueError):
    def __init__(self, question: Question) -> None:
        self.key = question.key
        shape = "の一覧（該当なしは []）" if question.kind == "multi" else "のどれか"
        super().__init__(f"{question.key}: {'、'.join(question.values)} {shape}で答えてください。")


@dataclass(frozen=True)
class Verdict:
    outcome: Outcome
    reasons: tuple[Finding, ...]
    flags: tuple[Finding, ...]
    notices: tuple[Finding, ...]
    papers: tuple[Paper, ...]
    unanswered: tuple[str, ...]


def decide(edition: Edition, answers: Answers) -> Verdict:
    given = _replay(edition.precheck_questions, answers)
    unanswered = []
    for question in edition.precheck_questions:
        if question.key not in given and question.when.holds(given):
            if answers.get(question.key) not in (None, ""):
                raise InvalidAnswer(question)
            unanswered.append(question.key)

    found = [finding for finding in edition.findings if finding.when.holds(given)]
    reasons = tuple(finding for finding in found if finding.stops)
    if any(reason.kind == "ineligible" for reason in reasons):
        outcome = Outcome.INELIGIBLE
    elif unanswered:
        outcome = Outcome.INCOMPLETE
    else:
        outcome = Outcome.ACTION_NEEDED if reasons else Outcome.ELIGIBLE
    return Verdict(
        outcome=outcome,
        reasons=reasons,
        flags=tuple(finding for finding in found if finding.kind == "flag"),
        notices=tuple(finding for finding in found if finding.kind == "notice"),
        papers=tuple(paper for paper in edition.papers if paper.when.holds(given)),
        unanswered=tuple(unanswered),
    )


def in_play(edition: Edition, answers: Answers) -> dict[str, Any]:
    """The answers that count: their question is asked, and offers that value."""
    return _replay(edition.questions, answers)


def remarks(edition: Edition, answers: Answers) -> tuple[Finding, ...]:
    given = in_play(edition, answers)
    return tuple(one for one in edition.findings if not one.stops and one.when.holds(given))


def junior_high_start(birth_date: date) -> date:
    """A school year takes those born from 2 April to the next 1 April (学校教育法 17条)."""
    born_early = (birth_date.month, birth_date.day) <= (4, 1)
    return date(birth_date.year + (12 if born_early else 13), 4, 1)


def _replay(questions: Iterable[Question], answers: Answers) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for question in questions:
        answer = answers.get(question.key)
        if question.when.holds(given) and question.accepts(answer):
            given[question.key] = answer
    return given
