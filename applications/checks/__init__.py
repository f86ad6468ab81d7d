"""Rules that span several answers: problems stop an application, cautions only flag it."""

from collections.abc import Iterator
from datetime import date

from applications.checks import dates, papers, people, places
from applications.checks.caution import Caution
from applications.checks.dates import late_move_in_caution
from applications.checks.people import BILL_NAME_DIFFERS, bill_name_caution
from applications.particulars import Answers, catalogue
from denki_site.japanese.telephone import is_mobile
from eligibility.edition import Edition
from eligibility.precheck import remarks
from eligibility.quote import unpriced_contract, usage_fields

__all__ = [
    "BILL_NAME_DIFFERS",
    "Caution",
    "bill_name_caution",
    "cautions",
    "cautions_brought_by",
    "faults",
    "faults_brought_by",
    "late_move_in_caution",
    "problems",
    "unanswered",
]


def unanswered(edition: Edition, answers: Answers) -> dict[str, str]:
    return {
        key: f"「{particular.label}」が入力されていません。"
        for key, particular in catalogue(edition).items()
        if key not in answers
        and particular.asked(edition, answers)
        and particular.required(edition, answers)
    }


def problems(edition: Edition, answers: Answers, *, today: date) -> dict[str, str]:
    """What is wrong with the settled answers given so far, by the key at which to say it."""
    return dict(
        [
            *dates.problems(answers, today),
            *people.problems(answers),
            *places.problems(edition, answers),
            *_telephone_problems(edition, answers),
            *_usage_problems(edition, answers),
            *unpriced_contract(edition, answers, month=today).items(),
        ]
    )


def faults(edition: Edition, answers: Answers, *, today: date) -> dict[str, str]:
    """All that would stop a new application with these answers."""
    return problems(edition, answers, today=today) | unanswered(edition, answers)


def faults_brought_by(
    edition: Edition, before: Answers, after: Answers, *, today: date
) -> dict[str, str]:
    """What a change makes wrong. A rule made since an answer was given does not judge it."""
    standing = faults(edition, before, today=today)
    return {
        key: fault
        for key, fault in faults(edition, after, today=today).items()
        if standing.get(key) != fault or before.get(key) != after.get(key)
    }


def _telephone_problems(edition: Edition, answers: Answers) -> Iterator[tuple[str, str]]:
    for question in edition.form_questions:
        number = answers.get(question.key)
        if number and question.mobile_when.holds(answers) and not is_mobile(number):
            yield (
                question.key,
                "携帯電話の番号（090や080などで始まる11桁）を入力してください。",
            )


def _usage_problems(edition: Edition, answers: Answers) -> Iterator[tuple[str, str]]:
    bands = dict(usage_fields(edition))
    if any(key in answers for key in bands):
        for key, label in bands.items():
            if key not in answers:
                yield key, f"試算には「{label}」も必要です。使っていなければ0を入力してください。"


def cautions(edition: Edition, answers: Answers, *, today: date) -> list[Caution]:
    """Everything that a reviewer must settle before approving."""
    found = [
        Caution(finding.code, finding.title, finding.next_step)
        for finding in remarks(edition, answers)
        if finding.kind == "flag"
    ]
    return [
        *found,
        *people.cautions(answers),
        *places.cautions(edition, answers),
        *dates.cautions(edition, answers, today),
        *papers.cautions(edition, answers),
    ]


def cautions_brought_by(
    edition: Edition, before: Answers, after: Answers, *, today: date
) -> list[Caution]:
    standing = cautions(edition, before, today=today)
    return [
        caution
        for caution in cautions(edition, after, today=today)
        if caution not in standing or any(before.get(k) != after.get(k) for k in caution.about)
    ]
