"""How the disclosure was gone through: for one consent, and shop by shop."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from statistics import median_low

from applications.agreement import Snapshot
from applications.models import EventKind
from applications.review.statistics import Scope, receiving_shop, shop_names


@dataclass(frozen=True)
class Explanation:
    parts: list[tuple[str, datetime | None]]  # a title, and when it had been shown
    seconds: int | None

    @property
    def shown(self) -> int:
        return sum(moment is not None for _, moment in self.parts)


@dataclass
class ShopExplanations:
    name: str
    signings: int = 0
    on_paper: int = 0
    incomplete: int = 0  # with parts unshown, and no paper
    seconds: list[int] = field(default_factory=list)

    @property
    def median_seconds(self) -> int | None:
        return median_low(self.seconds) if self.seconds else None


def of_consent(snapshot: Snapshot) -> Explanation:
    seen = {key: datetime.fromisoformat(at) for key, at in snapshot["sections_shown"].items()}
    parts = [(each["title"], seen.get(each["id"])) for each in snapshot["shown"]["disclosure"]]
    return Explanation(parts, snapshot.get("reading_seconds"))


def by_shop(scope: Scope) -> list[ShopExplanations]:
    """The most often incomplete first, then the quickest. Release 1.0.0 kept no such figures."""
    signings = scope.later_events.filter(
        kind=EventKind.SIGNED, application__in=scope.applications, facts__has_key="unshown"
    )
    rows = signings.order_by().values_list(receiving_shop("application__"), "facts")
    names = shop_names()
    shops: defaultdict[int, ShopExplanations] = defaultdict(lambda: ShopExplanations(""))
    for pk, facts in rows.iterator():
        shop = shops[pk]
        shop.name = names[pk]
        shop.signings += 1
        if facts["on_paper"]:
            shop.on_paper += 1
            continue
        shop.incomplete += bool(facts["unshown"])
        if facts["reading_seconds"] is not None:
            shop.seconds.append(facts["reading_seconds"])
    return sorted(
        shops.values(),
        key=lambda s: (-s.incomplete / s.signings, not s.seconds, s.median_seconds or 0, s.name),
    )
