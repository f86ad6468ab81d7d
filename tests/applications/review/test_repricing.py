from datetime import timedelta

import pytest
from django.utils import timezone

from applications.operations import decisions
from eligibility.catalogue import publish, store_edition
from eligibility.shipped import shipped_sources


def republish(old, new, days):
    now = timezone.now()
    stored = store_edition(
        source=shipped_sources()["au-okinawa"].replace(old, new), by=None, now=now
    )
    day = timezone.localdate() + timedelta(days)
    publish(stored=stored, effective_from=day, by=None, now=now, acknowledge_gaps=True)


@pytest.mark.parametrize(
    ("old", "new", "days", "told"),
    [
        ("20.86", "21.50", 0, "から料金が変わりました"),
        ("20.86", "21.50", 9, "から、料金が変わります"),
        ('when = { payment_method = ["counter"] }', "", 0, "適用の条件が変わっています"),
        ("年中無休", "元日を除く", 0, ""),
    ],
)
def test_the_reviewer_is_told_of_new_prices_and_not_of_new_wording(
    make_application, reviewer, sign_in, old, new, days, told
):
    application = make_application()
    republish(old, new, days)
    page = sign_in(reviewer).get(f"/review/applications/{application.number}/").text
    assert told in page
    assert ('id="repricing"' in page) == bool(told)
    left = decisions.approve_together(
        seen_versions={application: application.version}, reviewer=reviewer, now=timezone.now()
    )
    assert bool(left) == bool(told)
