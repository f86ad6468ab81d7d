import pytest
from django.utils import timezone
from playwright.sync_api import expect

from applications.operations import readings
from denki_site import limits
from tests.browser.audit import audit
from tests.browser.tablet import Tablet

pytestmark = pytest.mark.django_db(transaction=True)


def test_a_search_over_the_limit_is_sent_again_with_one_tap(
    open_tablet, staff, settings, make_application
):
    make_application(name="比嘉 太郎")
    settings.DENKI_LIMITS = settings.DENKI_LIMITS | {"searches": 1}
    tablet = Tablet(page := open_tablet(staff))
    page.goto("/applications/")
    for name in ("金城", "比嘉"):
        page.get_by_label("お名前か番号").fill(name)
        tablet.go("探す")
    audit(page, "too-many")
    settings.DENKI_LIMITS["searches"] = 2
    tablet.go("もう一度試す")
    expect(page.get_by_text("比嘉 太郎")).to_be_visible()


def test_a_bill_over_the_limit_is_shown_with_the_reason(open_tablet, staff, settings, monkeypatch):
    monkeypatch.setattr(readings, "is_available", lambda: True)
    settings.DENKI_LIMITS = settings.DENKI_LIMITS | {"bills": 1}
    limits.spend(limits.Limit.BILLS, holder_id=staff.pk, now=timezone.now())
    tablet = Tablet(page := open_tablet(staff))
    tablet.skip_to("supply")
    tablet.photograph("bill")
    expect(page.get_by_text("写真は保存しましたが、読み取っていません。")).to_be_visible()
    expect(page.locator(".gallery img")).to_have_count(1)
    audit(page, "bill-unread")
