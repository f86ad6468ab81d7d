"""What the shops and users still lack."""

from collections.abc import Iterator
from datetime import datetime

from django.conf import settings
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from denki_site.accounts import invitations, people
from denki_site.accounts.models import SHOP_ROLES, Role, Shop, User
from denki_site.readiness import Item

OPEN = Q(closed_at=None)
STAFFED = OPEN & Exists(User.objects.filter(shop=OuterRef("pk"), is_active=True))
SHOP_STATES = {
    "open": ("営業中", OPEN),
    "closed": ("閉店", ~OPEN),
    "no_offers": ("取扱商品がない", OPEN & Q(offers=None)),
    "no_staff": ("スタッフがいない", OPEN & ~STAFFED),
    "no_company_address": ("運営会社の住所がない", OPEN & ~Q(company="") & Q(company_address="")),
}


def in_shops(now: datetime) -> Iterator[Item]:
    if not Shop.objects.filter(OPEN).exists():
        yield "店舗が登録されていません。", reverse("admin:accounts_shop_import")
    for name in ("no_offers", "no_staff", "no_company_address"):
        label, condition = SHOP_STATES[name]
        shops = Shop.objects.filter(condition)
        if count := shops.count():
            url = reverse("admin:accounts_shop_changelist", query={"state": name})
            yield f"{label}店舗が{count:,}店あります（{people.named(shops)}）。", url


def in_users(now: datetime) -> Iterator[Item]:
    active, add = User.objects.filter(is_active=True), reverse("admin:accounts_user_add")
    if not active.filter(role=Role.REVIEWER).exists():
        yield "審査担当が登録されていません。", add
    if active.filter(role=Role.ADMIN).count() < 2:
        yield (
            "管理者が1人だけです。ログインできなくなったときに備えて、もう1人登録してください。",
            add,
        )
    if (
        settings.DENKI_OIDC
        and not active.filter(~invitations.HAS_NO_PASSWORD, role=Role.ADMIN).exists()
    ):
        yield (
            "パスワードを持つ管理者がいません。会社のログイン画面の障害に備えて、管理者を招待してください。",
            reverse("admin:accounts_user_changelist", query={"role__exact": Role.ADMIN}),
        )
    uninvited = User.objects.filter(invitations.needed(now=now)).order_by("username")
    if count := uninvited.count():
        url = reverse("admin:accounts_user_changelist", query={"invitation": "needed"})
        yield (
            "招待がまだか、届かないか、期限が切れたために、"
            f"ログインできない人が{count:,}人います（{people.named(uninvited)}）。",
            url,
        )
    left = active.filter(role__in=SHOP_ROLES, shop__closed_at__isnull=False).order_by("username")
    if count := left.count():
        query = {"shop__closed_at__isnull": "False", "is_active__exact": "1"}
        url = reverse("admin:accounts_user_changelist", query=query)
        yield (
            f"閉店した店舗に所属したままの人が{count:,}人います（{people.named(left)}）。"
            "異動させるか、無効にしてください。",
            url,
        )
