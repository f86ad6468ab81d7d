"""Clerical corrections, which stand beside what was signed and need no new consent."""

from dataclasses import asdict
from datetime import datetime

from django.db import transaction
from django.utils.timezone import localdate

from applications import checks, history, lifecycle, locks, queries, summary
from applications.errors import InvalidAnswers, Refused
from applications.lifecycle import AMENDABLE
from applications.models import Application, Draft, EventKind, Status
from applications.operations.answers import claiming_supply_point, raise_flags
from applications.operations.submission import finish
from applications.particulars import Answers, revise
from denki_site.accounts.models import User


def needs_new_consent(draft: Draft, answers: Answers) -> bool:
    application = draft.application
    if application is None or draft.edition_id != application.edition_id:
        return True
    returned = queries.last_return(application)
    revised = revise(draft.terms, application.answers, answers)
    changes = summary.changes(draft.terms, application.answers, revised)
    return bool(returned and returned.needs_consent) or not all(c.clerical for c in changes)


def amend(
    *,
    application: Application,
    values: Answers,
    reason: str,
    by: User,
    now: datetime,
    seen_version: int | None = None,
) -> None:
    """Correct some answers in the back office."""
    with lifecycle.changing(application, seen_version=seen_version):
        if not by.works_in_back_office or application.status not in AMENDABLE:
            raise Refused(f"「{application.get_status_display()}」の申込は、訂正できません。")
        if not _apply(application, {**application.answers, **values}, reason, by, now):
            raise Refused("変わった項目がありません。訂正する項目を書き換えてください。")
        if application.status == Status.APPROVED and application.open_flags:
            raise Refused("この訂正には確認が必要です。店舗へ差し戻してください。")


@transaction.atomic
def resubmit(
    *, draft: Draft, answers: Answers, reason: str, staff: User, now: datetime
) -> Application:
    """Send a returned application back for review, with the shop's corrections."""
    locks.take(draft)
    application = draft.application
    assert application
    if draft.is_finished:
        return application
    with lifecycle.transition(application, to=Status.SUBMITTED, by=staff, at=now) as entry:
        if needs_new_consent(draft, answers):
            raise Refused("この修正には、お客さまの新しい同意と署名が必要です。")
        if not _apply(application, answers, reason, staff, now):
            entry.personal = {"reason": reason}
        for each in draft.attachments.all():
            facts = {"id": str(each.pk), "kind": each.kind, "sha256": each.sha256}
            history.record(application, EventKind.ATTACHED, by=staff, at=now, facts=facts)
        finish(draft, application, now)
    return application


def _apply(
    application: Application, answers: Answers, reason: str, by: User, now: datetime
) -> bool:
    edition, before, today = application.terms, application.answers, localdate(now)
    answers = revise(edition, before, answers)
    changes = summary.changes(edition, before, answers)
    if not changes:
        return False
    if weighty := [change.label for change in changes if not change.clerical]:
        raise Refused(
            f"「{'」「'.join(weighty)}」が変わるため、お客さまの新しい同意が必要です。"
            "店舗へ差し戻してください。"
        )
    # Dates are judged as on the day of signing: an old application does not go bad with time.
    signed_on = localdate(application.consents.values_list("signed_at").latest("pk")[0])
    if faults := checks.faults_brought_by(edition, before, answers, today=signed_on):
        raise InvalidAnswers(faults)
    application.set_answers(answers)
    with claiming_supply_point(application, today=today):
        application.save()
    keys = [change.key for change in changes]
    cautions = checks.cautions_brought_by(edition, before, answers, today=signed_on)
    raise_flags(application, cautions, changed=keys)
    history.record(
        application,
        EventKind.AMENDED,
        by=by,
        at=now,
        facts={"fields": keys},
        personal={
            "reason": reason,
            "changes": [asdict(change) for change in changes],
            "values": {key: answers.get(key) for key in keys},
        },
    )
    return True
