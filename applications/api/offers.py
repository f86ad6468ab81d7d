"""The editions in force, as far as a token reaches."""

from datetime import date

from applications.api.models import Limited
from applications.api.problems import Invalid
from eligibility.catalogue import edition_in_force
from eligibility.edition import Edition
from eligibility.models import Offer, load_edition


def in_force(*, reach: Limited, today: date, code: str | None = None) -> list[Edition]:
    offers = reach.shop.offers.all() if reach.shop else Offer.objects.all()
    codes = offers.order_by("pk").values_list("pk", flat=True)
    digests = (edition_in_force(each, today) for each in codes if code in (None, each))
    editions = (load_edition(digest) for digest in digests if digest)
    return [each for each in editions if reach.reaches_retailer(each.retailer.code)]


def named(code: str, *, reach: Limited, today: date) -> Edition:
    if found := in_force(reach=reach, today=today, code=code):
        return found[0]
    codes = "、".join(each.offer for each in in_force(reach=reach, today=today)) or "なし"
    raise Invalid([("offer", f"今このトークンで使える商品ではありません（使える値：{codes}）。")])
