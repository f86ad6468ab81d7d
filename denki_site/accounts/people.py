"""What an administrator, or a shop's manager, does to other users."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.contrib.admin.models import CHANGE, LogEntry
from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils.timezone import localtime

from denki_site.accounts import invitations, tasks
from denki_site.accounts.models import Invitation, Role, User
from denki_site.accounts.sso import identities

ACCESS_FIELDS = ["role", "shop", "is_active"]
MOST_NAMED = 5
UNLINKED = "会社のアカウントとの連携を解除しました。"


def in_the_care_of(user: User) -> QuerySet[User]:
    if user.role == Role.ADMIN:
        return User.objects.all()
    if user.manages_shop:
        return User.objects.filter(role=Role.STAFF, shop=user.shop_id)
    return User.objects.none()


def named(rows: Sequence[Model] | QuerySet[Any]) -> str:
    """The first few, where a list of them all would bury the sentence."""
    first = [str(row) for row in rows[: MOST_NAMED + 1]]
    return "、".join(first[:MOST_NAMED]) + ("ほか" if len(first) > MOST_NAMED else "")


def log(rows: Sequence[Model], words: str, *, by: User | None, flag: int = CHANGE) -> None:
    """Write to the admin's history, which has no place for what a command did."""
    if by and rows:
        LogEntry.objects.log_actions(by.pk, rows, flag, words)


def end_access(*, user: User) -> None:
    """After a change of role, shop or standing: end all that was granted under the old one."""
    user.sign_ins.all().delete()
    invitations.cancel(user=user)
    if not (user.is_active and user.role == Role.ADMIN):
        # They may still hold the sheets that they printed for others.
        Invitation.objects.filter(issued_by=user, route=Invitation.Route.PAPER).delete()


def reset_pin(*, user: User) -> None:
    User.objects.filter(pk=user.pk).update(pin="", unlock_failures=0)


@dataclass(frozen=True)
class Invited:
    at: datetime
    mailed: int
    printed: int

    def __str__(self) -> str:
        mailed = f"{self.mailed:,}人に招待のメールを送ります。" if self.mailed else ""
        printed = f"{self.printed:,}人の招待状を作りました。" if self.printed else ""
        return mailed + printed


@transaction.atomic
def invite(users: Iterable[User], *, by_mail: bool, by: User | None, now: datetime) -> Invited:
    """Whoever has no address gets a sheet, even `by_mail`."""
    mailed, printed = [], []
    for user in users:
        if by_mail and user.email:
            invitation = invitations.issue(user=user, route=Invitation.Route.QUEUED, by=by, now=now)
            tasks.mail_invitation.enqueue(invitation.pk)
            mailed.append(user)
        else:
            invitations.issue(user=user, route=Invitation.Route.PAPER, by=by, now=now)
            printed.append(user)
    log(mailed, "メールで招待しました。", by=by)
    log(printed, "招待状を発行しました。", by=by)
    return Invited(now, len(mailed), len(printed))


def standing(user: User, *, now: datetime) -> str:
    """Whether they can sign in and, if not, why."""
    if not user.is_active:
        return "無効"
    if user.shop_has_closed:
        return "所属店舗が閉店"
    invitation: Invitation | None = getattr(user, "invitation", None)
    if invitation and invitations.works(invitation, now=now):
        if invitation.route == Invitation.Route.FAILED:
            return invitation.get_route_display()
        last_day = localtime(invitation.expires_at)
        return f"{invitation.get_route_display()}（{last_day.month}/{last_day.day}まで）"
    if user.has_usable_password() or identities.of(user):
        return "利用中"
    return "招待の期限切れ" if invitation else "招待していません"
