"""The counter's pages that lie off the main path."""

import pytest
from django.urls import reverse
from django.utils import timezone

from applications.operations import decisions
from tests.browser.audit import audit
from tests.browser.conftest import LANDSCAPE, PORTRAIT
from tests.browser.tablet import Tablet


@pytest.mark.parametrize("viewport", [LANDSCAPE, PORTRAIT], ids=["wide", "tall"])
def test_each_passes_the_audit(open_tablet, make_application, staff, reviewer, viewport):
    application = make_application(offer="okiden-ee-holiday", channel="door")
    tablet = Tablet(open_tablet(staff, viewport), audit_as="side")
    for name, url, send in [
        ("pin", reverse("tablet:set_pin"), "設定する"),
        ("find", reverse("counter:find"), "探す"),
        ("end", reverse("applications:end", args=[application.number]), "記録して申込を終了する"),
    ]:
        tablet.page.goto(url)
        tablet.go(send)
        assert tablet.page.locator(".error-summary").is_visible()
        tablet.look(name)

    decisions.return_to_shop(
        application=application,
        reason="番号をお確かめください。",
        fields=["customer_number", "bill"],
        reviewer=reviewer,
        now=timezone.now(),
    )
    tablet.page.goto(reverse("counter:application", args=[application.number]))
    tablet.look("returned")
    tablet.go("修正する")
    tablet.type(customer_number="22222-22")
    tablet.on()
    tablet.on("受付をやめる")
    tablet.look()

    preview = open_tablet(reviewer, viewport)
    preview.goto(reverse("counter:preview_precheck", args=[application.edition_id]))
    audit(preview, "side-preview")
