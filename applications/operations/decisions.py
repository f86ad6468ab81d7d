"""What a reviewer decides."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from django.db import transaction
from django.utils.timezone import localdate

from applications import history, lifecycle, locks, queries
from applications.errors import ForbiddenTransition, Refused
from applications.lifecycle import UNDECIDED
from applications.models import Application, EventKind, Status
from applications.operations import claims
from denki_site.accounts.models import User
from eligibility.catalogue import repricing_since


def took(user: User, application: Application) -> bool:
    return claims.sendings_by(user).filter(application=application).exists()


def approve(
    *, application: Application, reviewer: User, now: datetime, seen_version: int | None = None
) -> None:
    """Release an application to the retailer."""
    with lifecycle.transition(
        application, to=Status.APPROVED, by=reviewer, at=now, seen_version=seen_version
    ):
        if took(reviewer, application):
            raise Refused(
                "ご自身が受け付けた申込は承認できません。店舗で訂正した申込も同じです。"
                "ほかの担当者が審査します。"
            )
        if application.open_flags:
            raise Refused("確認事項が残っています。結果を記録してから承認してください。")


def approve_together(
    *, seen_versions: Mapping[Application, int], reviewer: User, now: datetime
) -> dict[Application, str]:
    """Approve each that can be, and say why each of the others was left."""
    left = {}
    for application, version in seen_versions.items():
        try:
            with transaction.atomic():
                locks.take(application)
                if (holder := claims.holder(application, now=now)) not in (None, reviewer):
                    raise Refused(f"{holder}さんが審査中です。")
                if repricing_since(application.edition_id, localdate(now)):
                    raise Refused(
                        "署名のあとの料金の変更があります。申込を開いて確かめてください。"
                    )
                approve(application=application, reviewer=reviewer, now=now, seen_version=version)
        except Refused as refusal:
            left[application] = str(refusal)
    return left


def reject(
    *,
    application: Application,
    reason: str,
    reviewer: User,
    now: datetime,
    seen_version: int | None = None,
) -> None:
    with lifecycle.transition(
        application, to=Status.REJECTED, by=reviewer, at=now, seen_version=seen_version
    ) as entry:
        entry.personal["reason"] = reason


def return_to_shop(
    *,
    application: Application,
    reason: str,
    fields: Sequence[str] = (),
    needs_consent: bool = False,
    reviewer: User | None,
    now: datetime,
    seen_version: int | None = None,
) -> None:
    """`fields` are the keys of the particulars at fault, or `bill` for the bill's photograph."""
    with lifecycle.transition(
        application, to=Status.RETURNED, by=reviewer, at=now, seen_version=seen_version
    ) as entry:
        if application.status not in lifecycle.RETURNABLE:
            raise ForbiddenTransition(
                "この申込は、すでに電力会社へ送っています。"
                "受理されなかったときは、「結果を入力」から不成立を記録してください。"
                if lifecycle.request_has_gone(application)
                else "この申込は、送る前の便に入っています。便から外してから差し戻してください。"
            )
        entry.facts |= {"fields": list(fields), "needs_consent": needs_consent}
        entry.personal["reason"] = reason


def can_be_cleared(application: Application, code: str) -> bool:
    return application.status in UNDECIDED or code == queries.SHOP_FLAG


def clear_flag(
    *,
    application: Application,
    code: str,
    outcome: str,
    reviewer: User,
    now: datetime,
    seen_version: int | None = None,
) -> None:
    with lifecycle.changing(application, seen_version=seen_version):
        if not (reviewer.works_in_back_office and can_be_cleared(application, code)):
            raise Refused("確認事項の結果は、審査担当が承認の前に記録します。")
        flag = next((flag for flag in application.open_flags if flag.code == code), None)
        if flag is None:
            raise Refused("この確認事項は、すでに解消されています。")
        flag.cleared_at = now
        flag.save(update_fields=["cleared_at"])
        history.record(
            application,
            EventKind.FLAG_CLEARED,
            by=reviewer,
            at=now,
            facts={"flag": code, "title": flag.title},
            personal={"reason": outcome},
        )


def add_note(*, application: Application, text: str, reviewer: User, now: datetime) -> None:
    """A note is not a new version: it makes nobody's page stale."""
    with locks.holding(application):
        history.record(application, EventKind.NOTED, by=reviewer, at=now, personal={"reason": text})
