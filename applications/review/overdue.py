"""What has waited too long, as of now and whenever it was received."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.timezone import localdate

from applications.documents import queries as documents
from applications.documents import void_notices
from applications.lifecycle import BEFORE_REQUEST
from applications.models import Application, Status
from applications.queries import stranded, with_word_from_the_shop
from applications.review.retailer import changes
from applications.review.retailer.models import Change
from denki_site.accounts.models import Shop
from denki_site.readiness import Item

MOST_LISTED = 3
PATIENCE = {
    Status.SUBMITTED: (timedelta(days=3), "審査されていない"),
    Status.RETURNED: (timedelta(days=5), "店舗から再提出されていない"),
    Status.SWITCH_REQUESTED: (timedelta(days=14), "電力会社の回答がない"),
}


@dataclass(frozen=True)
class Lateness:
    label: str
    count: int
    oldest: list[Application]
    url: str  # of the list that holds them, if one does
    is_for_the_shop: bool = False


def late_applications(*, shop: Shop | None, now: datetime) -> list[Lateness]:
    applications = Application.objects.filter(shop=shop) if shop else Application.objects.all()

    def late(label: str, condition: Q, url: str = "", *, by_shop: bool = False) -> Lateness:
        found = applications.filter(condition).order_by("submitted_at")
        # The keys alone can be sorted within an index.
        first = Application.objects.filter(pk__in=found.values("pk")[:MOST_LISTED])
        count = found.count()
        oldest = list(first.only("number").order_by("submitted_at")) if count else []
        return Lateness(label, count, oldest, url, by_shop)

    def tab(status: Status) -> str:
        return reverse("review:queue", query={"status": status, "shop": shop.pk if shop else ""})

    unsent = Q(status__in=BEFORE_REQUEST, request_due__lt=localdate(now))
    undelivered = _having(documents.unmade() | documents.unmailed())
    outstanding, batches = reverse("documents:outstanding"), reverse("retailer:batches")
    untold = changes.not_yet_gone()
    withdrawals = Q(pk__in={pk for pk, kind in untold if kind == Change.Kind.WITHDRAWAL})
    corrections = Q(pk__in={pk for pk, kind in untold if kind != Change.Kind.WITHDRAWAL})
    return [
        late("切替申請の予定日を過ぎている", unsent),
        *(
            late(
                f"{patience.days}日たっても{words}",
                Q(status=status, status_changed_at__lt=now - patience),
                tab(status),
                by_shop=status == Status.RETURNED,
            )
            for status, (patience, words) in PATIENCE.items()
        ),
        late("差し戻し先の店舗に、開ける人がいない", Q(pk__in=stranded())),
        late("撤回を電力会社に伝えていない", withdrawals, batches),
        late("訂正や再開を電力会社に伝えていない", corrections, batches),
        late("店舗からの訂正・連絡を確かめていない", Q(pk__in=with_word_from_the_shop())),
        late("書面の作成かメールの送信ができていない", undelivered, outstanding),
        late(
            "紙の書面をお渡ししていない",
            _having(documents.owed_on_paper()),
            outstanding,
            by_shop=True,
        ),
        late("書面の無効をお客さまに伝えていない", Q(pk__in=void_notices.owed()), outstanding),
        late(
            "書面に供給地点特定番号がない", Q(pk__in=documents.lacking_supply_point()), outstanding
        ),
    ]


def stranded_applications(now: datetime) -> Iterator[Item]:
    if count := stranded().count():
        words = f"開ける人のいない店舗に差し戻された申込が{count:,}件あります。"
        yield words, f"{reverse('review:dashboard')}#late"


def _having(rows: QuerySet[Any]) -> Q:
    return Q(pk__in=rows.values("application"))
