"""A customer asks about their own data (個人情報保護法 33条 to 35条)."""

from datetime import datetime

from django.db import transaction
from django.db.models import Q
from django.utils.timezone import localdate

from applications import history, lifecycle, locks
from applications.models import Application, Draft, EventKind
from applications.operations.viewing import ONE_SITTING
from applications.retention import erasure, leftovers, periods
from applications.review.retailer import changes
from denki_site.accounts.models import User
from denki_site.japanese.dates import long_date

ERASED = "個人情報を消去しました。"
MOST_LISTED = 50


def perhaps_the_same_person(application: Application) -> list[Application]:
    """Others with this name and birth date, telephone or e-mail address. A family shares some."""
    born = application.answers["birth_date"]
    alike = Q(name_key=application.name_key, answers__birth_date=born) | Q(phone=application.phone)
    if application.email_key:
        alike |= Q(email_key=application.email_key)
    others = Application.objects.filter(alike).exclude(pk=application.pk)
    return list(others.select_related("offer").order_by("-pk")[:MOST_LISTED])


def obstacle(application: Application, *, now: datetime) -> str:
    """Why it cannot be erased now, in words for the customer; empty if it can."""
    if application.legal_hold:
        return "紛争や調査のため消去を停止しており、消去できません。"
    if application.status in lifecycle.IN_PROGRESS:
        return "お申し込みの手続きが進行中のため、消去できません。撤回のあとであれば消去できます。"
    if application.status in lifecycle.UNDER_CONTRACT and application.start_date:
        last_day = periods.kept_until(application.start_date)
        if localdate(now) <= last_day:
            return f"契約の記録の保存期間中（{long_date(last_day)}まで）のため、消去できません。"
    if changes.is_owed_word_of(application):
        return "電力会社への変更連絡が済んでいないため、まだ消去できません。"
    return ""


def request_erasure(
    *,
    application: Application,
    reason: str,
    by: User | None,
    now: datetime,
    seen_version: int | None = None,
) -> str:
    """Record the request and its answer. Erase, or else return the `obstacle`.

    The answer is a fact of the event, so it outlives erasure. The reason is erased with the rest.
    """
    with transaction.atomic():
        drafts = list(Draft.objects.select_for_update().filter(application=application))
        with locks.holding(application, seen_version=seen_version):
            refusal = obstacle(application, now=now)
            facts = {"granted": not refusal, "answer": refusal or ERASED}
            repeats = application.events.filter(
                kind=EventKind.ERASURE_REQUESTED,
                actor=by,
                at__gt=now - ONE_SITTING,
                facts__answer=facts["answer"],
                payload__data__reason=reason,
            )
            if not repeats.exists():
                kind, personal = EventKind.ERASURE_REQUESTED, {"reason": reason}
                history.record(application, kind, by=by, at=now, facts=facts, personal=personal)
            if refusal:
                return refusal
            erasure.erase(application=application, drafts=drafts, by=by, now=now)
    leftovers.erase_filed_mail()
    leftovers.erase_spent_jobs()
    return ""
