"""Clerical corrections, which stand beside what was signed and need no new consent."""

from datetime import datetime

from django.db import transaction

from applications import history, lifecycle, locks, queries, summary
from applications.errors import Refused
from applications.models import Application, Draft, EventKind, Flag, Status
from applications.operations import amendments, readings, reversals
from applications.operations.amendments import CONTACT_KEYS
from applications.operations.submission import finish
from applications.particulars import Answers, catalogue, revise
from denki_site.accounts.models import User

NOTHING_CHANGED = "変わった項目がありません。訂正する項目を書き換えてください。"


def needs_new_consent(draft: Draft, answers: Answers) -> bool:
    application = draft.application
    if application is None or draft.edition_id != application.edition_id:
        return True
    returned = queries.last_return(application)
    revised = revise(draft.terms, application.answers, amendments.carried_into(draft, answers))
    changes = summary.changes(draft.terms, application.answers, revised)
    return bool(returned and returned.needs_consent) or not all(c.clerical for c in changes)


def amendable(application: Application, *, by_shop: bool = False) -> list[str]:
    """The keys that can be amended now. A shop changes nothing else behind the retailer's back."""
    edition, answers = application.terms, application.answers
    if application.erased_at:
        return []
    is_open = application.status in lifecycle.AMENDABLE and not (
        by_shop and lifecycle.request_has_gone(application)
    )
    return [
        key
        for key, particular in catalogue(edition).items()
        if particular.clerical or particular.respelt
        if key != "supply_same" and particular.asked(edition, answers)
        if is_open or key in CONTACT_KEYS
    ]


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
        if not by.works_in_back_office:
            raise Refused("この訂正は、審査担当が行います。")
        if not _amend(application, values, reason, by, now):
            raise Refused(NOTHING_CHANGED)
        if application.status == Status.APPROVED and application.open_flags:
            raise Refused("この訂正には確認が必要です。承認を取り消してから、訂正してください。")


def send_from_shop(
    *,
    application: Application,
    values: Answers,
    message: str,
    staff: User,
    now: datetime,
    seen_version: int | None = None,
) -> None:
    """A shop's correction, or with no values its note. A reviewer must settle it, like any flag."""
    with locks.holding(application):
        if staff.shop_id != application.shop_id:
            raise Refused("審査担当への連絡は、受け付けた店舗から送ってください。")
        if _is_repeat(application, values, message, staff):
            return
        with lifecycle.changing(application, seen_version=seen_version):
            reversals.lapse_approval(application=application, staff=staff, now=now)
            if not _amend(application, values, message, staff, now, from_shop=True):
                personal = {"reason": message}
                history.record(
                    application, EventKind.SHOP_NOTED, by=staff, at=now, personal=personal
                )
            Flag.objects.update_or_create(
                application=application,
                code=queries.SHOP_FLAG,
                defaults={
                    "title": "店舗から訂正・連絡が届いています",
                    "next_step": "内容を確かめ、どう対応したかを記録します。",
                    "cleared_at": None,
                },
            )


def _is_repeat(application: Application, values: Answers, message: str, staff: User) -> bool:
    last = next(iter(queries.shop_messages(application)), None)
    return bool(
        last
        and (last.actor, last.payload.data["reason"]) == (staff, message)
        and all(application.answers.get(key) == (value or None) for key, value in values.items())
        and any(flag.code == queries.SHOP_FLAG for flag in application.open_flags)
    )


def _amend(
    application: Application, values: Answers, reason: str, by: User, now: datetime, **facts: bool
) -> bool:
    before = application.answers
    changed = {key for key, value in values.items() if before.get(key) != (value or None)}
    wanted = amendments.supplied_as_before(application, values)
    allowed = amendable(application, by_shop=bool(facts))
    particulars = catalogue(application.terms)
    clerical = (
        key
        for key in changed
        if key in particulars and particulars[key].is_clerical(before, wanted)
    )
    if set(clerical) - {*allowed, "supply_same"}:
        raise Refused(
            f"「{application.get_status_display()}」の申込で訂正できるのは、"
            "電話番号、メールアドレス、住所だけです。"
        )
    keys = amendments.apply(application, wanted, reason, by, now, **facts)
    amendments.redirect_deliveries(application, keys, by, now)
    return bool(keys)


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
        answers = amendments.carried_into(draft, answers)
        if keys := amendments.apply(application, answers, reason, staff, now):
            amendments.redirect_deliveries(application, keys, staff, now)
        else:
            entry.personal = {"reason": reason}
        for each in draft.attachments.all():
            facts = {"id": str(each.pk), "kind": each.kind, "sha256": each.sha256}
            history.record(application, EventKind.ATTACHED, by=staff, at=now, facts=facts)
        finish(draft, application, now)
        readings.judge(application, may_flag=True, changed=keys)
    return application
