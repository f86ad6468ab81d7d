"""Closing a shop, and taking that back."""

from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.timezone import localdate

from applications import lifecycle, locks
from applications.documents.queries import paper_owed_by
from applications.errors import Refused
from applications.models import Application, Draft, Event, EventKind
from applications.operations import moves
from applications.queries import supply_has_started
from denki_site.accounts import invitations, people, remembered
from denki_site.accounts.models import SHOP_ROLES, Role, Shop, User


@dataclass(frozen=True)
class Moved:
    applications: int
    drafts: int
    users: int
    # An invitation rests on its holder's shop, so none outlives a move.
    to_invite: tuple[User, ...] = ()

    def __str__(self) -> str:
        return f"申込{self.applications:,}件、下書き{self.drafts:,}件、{self.users:,}人の所属"


def open_applications(shop: Shop, *, now: datetime) -> QuerySet[Application]:
    """Those that a shop may yet have to act on. The next shop has no need of the rest."""
    under_way = ~Q(status__in=lifecycle.ENDED) & ~supply_has_started(localdate(now))
    owed = Q(pk__in=paper_owed_by(shop).values("pk"))
    return Application.objects.filter(under_way | owed, shop=shop, erased_at=None).order_by("pk")


def open_drafts(shop: Shop) -> QuerySet[Draft]:
    return moves.unfinished_drafts().filter(shop=shop, application=None).order_by("ticket", "pk")


def invited(users: QuerySet[User], *, now: datetime) -> list[User]:
    return list(users.filter(invitations.outstanding(now=now), is_active=True).order_by("username"))


@transaction.atomic
def close(
    *, shop: Shop, successor: Shop | None, moves_staff: bool, reason: str, by: User, now: datetime
) -> Moved:
    _lock(shop, open_applications(shop, now=now), [shop, successor or shop])
    applications, drafts = list(open_applications(shop, now=now)), list(open_drafts(shop))
    if shop.closed_at:
        raise Refused("この店舗は、すでに閉店しています。")
    if successor is None and (applications or drafts or moves_staff):
        raise Refused("引き継ぐものがあります。引き継ぎ先の店舗を選んでください。")
    if successor and (successor.closed_at or successor == shop):
        raise Refused("引き継ぎ先には、営業中の別の店舗を選んでください。")
    tickets = {str(draft.pk): [draft.ticket, draft.former_ticket] for draft in drafts}
    holders = invited(shop.user_set.all(), now=now)
    users = _release_users(shop, to=successor if moves_staff else None, by=by, now=now)
    if successor and (applications or drafts):
        _require_able(successor, shop, applications, drafts, now=now)
        moves.move_drafts(drafts, to=successor)
        why = f"{shop.name}の閉店：{reason}"
        for application in applications:
            moves.move(application=application, to=successor, reason=why, by=by, now=now)
    shop.closed_at, shop.successor = now, successor
    shop.handed_on = {
        "applications": [application.pk for application in applications],
        "drafts": tickets,
        "users": users,
    }
    shop.save(update_fields=["closed_at", "successor", "handed_on"])
    heir = f"引き継ぎ先：{successor}。" if successor else ""
    people.log([shop], f"閉店しました。{heir}理由：{reason}", by=by)
    return Moved(
        len(applications), len(drafts), len(users), _to_invite(holders, Q(pk__in=users), now=now)
    )


@transaction.atomic
def reopen(*, shop: Shop, reason: str, by: User, now: datetime) -> Moved:
    """Bring back what closing moved, but not what the next shop has made its own since."""
    heir, closed_at = shop.heir, shop.closed_at
    if closed_at:
        _lock(heir, _to_bring_back(shop, heir), [shop, heir])
    if not closed_at or shop.closed_at != closed_at:
        raise Refused("この店舗の閉店は、すでに取り消されています。")
    applications, handed_on = list(_to_bring_back(shop, heir)), shop.handed_on
    assert handed_on
    shop.closed_at = shop.successor = shop.handed_on = None
    shop.save(update_fields=["closed_at", "successor", "handed_on"])
    why = f"{shop.name}の閉店の取り消し：{reason}"
    for application in applications:
        moves.move(application=application, to=shop, reason=why, by=by, now=now)
    drafts = list(open_drafts(heir).filter(pk__in=handed_on["drafts"], updated_at__lte=closed_at))
    for draft in drafts:
        draft.shop, (draft.ticket, draft.former_ticket) = shop, handed_on["drafts"][str(draft.pk)]
        draft.save(update_fields=["shop", "ticket", "former_ticket"])
    as_left = Q(role=Role.STAFF, shop=heir) | (~Q(role__in=SHOP_ROLES) & Q(shop=None))
    returning = User.objects.filter(as_left, pk__in=handed_on["users"])
    users, holders = list(returning), invited(returning, now=now)
    for user in users:
        _reassign(user, shop, by=by)
    people.log([shop], f"閉店を取り消しました。理由：{reason}", by=by)
    return Moved(
        len(applications), len(drafts), len(users), _to_invite(holders, Q(shop=shop), now=now)
    )


def _to_invite(holders: list[User], among: Q, *, now: datetime) -> tuple[User, ...]:
    """Those who held an invitation until now, and those `among` the rest who have no way in."""
    lacking = Q(pk__in=[user.pk for user in holders]) | (among & invitations.needed(now=now))
    return tuple(User.objects.filter(lacking).order_by("username"))


def _to_bring_back(shop: Shop, heir: Shop) -> QuerySet[Application]:
    assert shop.handed_on
    signed_since = Event.objects.filter(
        application=OuterRef("pk"), kind=EventKind.SIGNED, at__gt=shop.closed_at
    )
    return Application.objects.filter(
        ~Exists(signed_since), pk__in=shop.handed_on["applications"], shop=heir, erased_at=None
    ).order_by("pk")


def _lock(giver: Shop, applications: QuerySet[Application], shops: list[Shop]) -> None:
    """A signing under way ends first. The shops come last, as they do when a draft is parked."""
    drafts = moves.unfinished_drafts().filter(shop=giver).order_by("pk")
    list(drafts.select_for_update().values("pk"))
    locks.take_applications(applications.values_list("pk", flat=True))
    for shop in sorted(shops, key=lambda each: each.pk):
        shop.refresh_from_db(from_queryset=Shop.objects.select_for_update(no_key=True))


def _require_able(
    successor: Shop,
    shop: Shop,
    applications: list[Application],
    drafts: list[Draft],
    *,
    now: datetime,
) -> None:
    if not successor.is_staffed:
        raise Refused(
            f"{successor}には、申込を開けるスタッフがいません。"
            "スタッフも異動させるか、別の店舗を選んでください。"
        )
    staff = successor.user_set.filter(is_active=True).order_by("username")
    if not staff.exclude(pk__in=staff.filter(invitations.needed(now=now))).exists():
        raise Refused(
            f"{successor}には、ログインできる人がいません（招待が必要：{people.named(staff)}）。"
            "先にその店舗の人を招待するか、別の店舗を選んでください。"
        )
    may_be_signed = [each for each in applications if each.status in lifecycle.IN_PROGRESS]
    needed = {each.offer_id for each in may_be_signed} | {each.terms.offer for each in drafts}
    if lacking := shop.offers.filter(pk__in=needed).exclude(shop=successor):
        raise Refused(
            f"{successor}は、{'、'.join(map(str, lacking))}を取り扱っていません。"
            "その店舗の取扱商品に加えるか、別の店舗を選んでください。"
        )


def _release_users(shop: Shop, *, to: Shop | None, by: User, now: datetime) -> list[int]:
    """A manager stays behind: nobody comes to manage another shop's staff by default."""
    moved = []
    for user in shop.user_set.filter(is_active=True):
        if user.works_in_back_office or (to and user.role == Role.STAFF):
            _reassign(user, None if user.works_in_back_office else to, by=by)
            moved.append(user.pk)
        else:
            people.end_access(user=user)
    for tablet in shop.rememberedtablet_set.filter(revoked_at=None):
        remembered.revoke(tablet=tablet, now=now)
    return moved


def _reassign(user: User, shop: Shop | None, *, by: User) -> None:
    user.shop = shop
    user.save(update_fields=["shop"])
    if user != by:
        people.end_access(user=user)
    people.log([user], f"所属店舗を{shop.name if shop else '「なし」'}に変更しました。", by=by)
