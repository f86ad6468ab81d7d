"""Every offer, taken to its receipt with nothing but what its edition says."""

import re
from pathlib import Path
from random import Random

import pytest
from django.utils import timezone

from applications.demo.customers import customer
from applications.models import Application
from eligibility.catalogue import edition_in_force, publish, store_edition
from eligibility.models import load_edition
from eligibility.quote import usage_fields
from tests.browser.tablet import Tablet, jpeg
from tests.conftest import PLACES

GUIDE = Path(__file__).parents[2] / "docs" / "editions.md"


def fill_page(tablet, answers):
    """In page order, since an answer may bring up the next question."""
    for field in tablet.page.locator("#wizard [data-key]").all():
        key = field.get_attribute("data-key")
        if key not in answers or not field.is_visible():
            continue
        answer = answers[key]
        if answer is True:
            tablet.tick(key)
        elif field.locator(".choices input").count():
            tablet.choose(**{key: (answer or ["-"])[0] if isinstance(answer, list) else answer})
        else:
            tablet.type(**{key: str(answer)})
        tablet.saved()
    for camera in tablet.page.locator(".photo:has(.required) [type=file]").all():
        if camera.is_visible():
            camera.set_input_files(jpeg())
    tablet.saved()


def take_to_receipt(page, edition, given, name):
    usage = {key: 120 for key, _ in usage_fields(edition)}
    answers = customer(
        edition,
        today=timezone.localdate(),
        random=Random(3),
        place=PLACES.get(edition.offer),
        given=usage | given,
    )
    tablet = Tablet(page, audit_as=name)
    page.goto("/")
    with page.expect_navigation():
        page.locator(".offer", has_text=edition.name).get_by_role("button").tap()
    while tablet.step != "sign":
        step = tablet.step
        fill_page(tablet, answers | {"delivery": "electronic", "paper_received": True})
        if step == "supply":
            assert page.locator("#photo_bill").count() == ("bill_name" in answers)
        if step in ("check1", "supply", "billing", "disclosure"):
            tablet.look()
        if step == "disclosure":
            tablet.read_through()
        with page.expect_navigation():
            page.locator(".actions .next:visible").tap()
        assert tablet.step != step, page.locator(".error-summary").inner_text()
    tablet.finish()
    application = Application.objects.get()
    assert application.answers == answers
    return application


def move_in(edition):
    return {key: values[0] for key, values in edition.situations.move_in.terms()}


@pytest.mark.parametrize(
    ("offer", "given"),
    [
        ("iida-chugoku", lambda edition: {"channel": "door"}),
        ("shiki-tokyo", lambda edition: {}),
        ("shiki-tokyo", lambda edition: move_in(edition) | {"plan": "l", "kva": 8}),
        ("okiden-ee-holiday", lambda edition: {}),
    ],
    ids=["chugoku-door", "tokyo-m", "tokyo-l-move-in", "ee-home"],
)
def test_each_offer_reaches_its_receipt(open_tablet, staff, offer, given, request):
    staff.shop.offers.add(offer)
    edition = load_edition(edition_in_force(offer, timezone.localdate()))
    page, name = open_tablet(staff), request.node.callspec.id
    application = take_to_receipt(page, edition, given(edition), name)
    shown = application.consent.snapshot["shown"]
    assert application.offer_id == offer
    assert {"estimate", "timeline"} <= {section["id"] for section in shown["disclosure"]}


def test_a_fifth_offer_needs_only_the_file_in_the_guide(open_tablet, staff, administrator):
    source = re.search(r"```toml\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL)[1]
    now = timezone.now()
    stored = store_edition(source=source, by=administrator, now=now)
    publish(
        stored=stored,
        effective_from=timezone.localdate(),
        by=administrator,
        now=now,
        acknowledge_gaps=True,
    )
    staff.shop.offers.add(stored.offer)
    assert take_to_receipt(open_tablet(staff), stored.edition, {}, "fifth").edition == stored
