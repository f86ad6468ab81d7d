"""Writing an amendment beside what was signed: the step that every correction shares."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from django.utils.timezone import localdate

from applications import checks, history, lifecycle, summary
from applications.documents import delivery, issuing
from applications.errors import InvalidAnswers, Refused
from applications.models import Application, Draft, EventKind, Status
from applications.operations import readings
from applications.operations.answers import claiming_supply_point, raise_flags
from applications.particulars import ADDRESS_KEYS, Answers, revise
from applications.particulars.addresses import is_supplied_as_before, mismatch, no_number
from denki_site.accounts.models import User

CONFIRMATION_KEYS = (mismatch("").key, no_number("").key)
CONTACT_KEYS = ("phone", "email", *ADDRESS_KEYS, *CONFIRMATION_KEYS)


def apply(
    application: Application,
    answers: Answers,
    reason: str,
    by: User | None,
    now: datetime,
    **facts: Any,
) -> list[str]:
    """Inside `lifecycle.changing`. Returns the keys that changed, and records nothing if none."""
    edition, before = application.terms, application.answers
    answers = revise(edition, before, answers)
    changes = summary.changes(edition, before, answers)
    keys = [change.key for change in changes]
    if not keys:
        return []
    if weighty := [change.label for change in changes if not change.clerical]:
        raise Refused(
            f"「{'」「'.join(weighty)}」が変わるため、お客さまの新しい同意が必要です。"
            "店舗へ差し戻してください。"
        )
    # Dates are judged as on the day of signing: an old application does not go bad with time.
    signed_on = localdate(application.consents.values_list("signed_at").latest("pk")[0])
    faults = checks.faults_brought_by(edition, before, answers, today=signed_on)
    # The supply address, once it is no longer the postal one, is still the one that was signed.
    if faults := {k: text for k, text in faults.items() if not _is_kept_place(k, before, answers)}:
        raise InvalidAnswers(faults)
    application.set_answers(answers)
    in_the_office = by is None or by.works_in_back_office
    with claiming_supply_point(application, today=localdate(now), naming_rival=in_the_office):
        application.save()
    is_contact = {key.removeprefix("supply_") for key in keys} <= {*CONTACT_KEYS, "same"}
    if application.status in lifecycle.UNDECIDED or (
        application.status == Status.APPROVED and not is_contact
    ):
        cautions = checks.cautions_brought_by(edition, before, answers, today=signed_on)
        raise_flags(application, cautions, changed=keys)
    readings.judge(application, may_flag=False)
    history.record(
        application,
        EventKind.AMENDED,
        by=by,
        at=now,
        facts={"fields": keys, **_who_has_the_old_answers(application), **facts},
        personal={
            "reason": reason,
            "changes": [asdict(change) for change in changes],
            "values": {key: answers.get(key) for key in keys},
            "previous": {key: before.get(key) for key in keys},
        },
    )
    return keys


def supplied_as_before(application: Application, values: Answers) -> Answers:
    """The answers with these values. A new postal address does not take the supply with it."""
    before = application.answers
    wanted = {**before, **values}
    revised = revise(application.terms, before, wanted)
    has_moved = any(before.get(key) != revised.get(key) for key in ADDRESS_KEYS)
    if (
        has_moved
        and before.get("supply_same") == "yes"
        and not is_supplied_as_before(before, revised)
    ):
        wanted["supply_same"] = "no"
        wanted |= {f"supply_{key}": before.get(key) for key in CONFIRMATION_KEYS}
    return wanted


def _is_kept_place(key: str, before: Answers, after: Answers) -> bool:
    is_place = key.removeprefix("supply_") in ADDRESS_KEYS and key not in ADDRESS_KEYS
    return is_place and key in before and before[key] == after.get(key)


def _who_has_the_old_answers(application: Application) -> dict[str, Any]:
    unfinished = application.drafts.exclude(state=Draft.State.FINISHED)
    holders = {
        "batch": application.batch_rows.values_list("batch", flat=True).last(),
        "draft": next((str(pk) for pk in unfinished.values_list("pk", flat=True)), None),
    }
    return {name: holder for name, holder in holders.items() if holder}


def carried_into(draft: Draft, answers: Answers) -> Answers:
    """A draft that was open during an amendment still has the old values, and must not undo it."""
    application, carried = draft.application, dict(answers)
    assert application
    since = application.events.filter(kind=EventKind.AMENDED, facts__draft=str(draft.pk))
    for payload in since.values_list("payload__data", flat=True):
        for key, value in payload["values"].items():
            if (carried.get(key) or None) == payload["previous"][key]:
                carried[key] = value
    if carried.get("supply_same") != answers.get("supply_same"):
        place = (f"supply_{key}" for key in (*ADDRESS_KEYS, *CONFIRMATION_KEYS))
        carried |= {key: application.answers.get(key) for key in place}
    return carried


def redirect_deliveries(application: Application, keys: list[str], by: User, now: datetime) -> None:
    if "email" in keys:
        delivery.follow_email(application=application, by=by, now=now)
    if application.status == Status.CONTRACTED and "supply_point" in keys:
        issuing.correct_contract_document(application=application, by=by, now=now)
    delivery.readdress(application=application, by=by, now=now)
