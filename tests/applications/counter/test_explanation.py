"""What was shown of the disclosure is recorded, flagged and reported."""

import pytest

from applications.models import Application, Consent
from tests.applications.counter.clerk import Clerk


def sign_after(clerk, time_machine, *, seconds, seen=None, delivery="electronic", **answers):
    time_machine.move_to("2026-12-01T01:00Z", tick=False)
    clerk.reach("disclosure", delivery={"delivery": delivery}, **answers)
    time_machine.shift(seconds)
    clerk.post("disclosure", None if seen is None else {"seen": seen}, paper_received="on")
    clerk.post("sign")
    return Application.objects.latest("pk")


@pytest.fixture
def clerk(sign_in, staff, time_machine):
    time_machine.move_to("2026-12-01T01:00Z", tick=False)
    return Clerk(sign_in(staff))


@pytest.mark.parametrize(
    ("seen", "delivery", "flags"),
    [
        (None, "electronic", []),
        ("key-terms", "electronic", ["disclosure_unshown"]),
        ("key-terms", "paper", []),
    ],
)
def test_parts_unshown_with_no_paper_are_flagged(clerk, time_machine, seen, delivery, flags):
    application = sign_after(clerk, time_machine, seconds=5, seen=seen, delivery=delivery)
    assert [flag.code for flag in application.open_flags] == flags


def test_the_reviewer_and_the_dashboard_see_what_was_shown_and_for_how_long(
    clerk, time_machine, sign_in, reviewer
):
    application = sign_after(clerk, time_machine, seconds=95, seen="key-terms timeline")
    client = sign_in(reviewer)

    page = client.get(f"/review/applications/{application.number}/").text
    assert "17項目中 2項目を表示" in page
    assert "1分35秒" in page
    assert page.count(">未表示<") == 15

    (shop,) = client.get("/review/dashboard/").context["explanations"]
    assert (shop.signings, shop.incomplete, shop.median_seconds) == (1, 1, 95)


def test_a_folded_table_is_closed_on_the_screen_and_whole_in_the_record(clerk):
    page = clerk.reach("disclosure").text
    assert '<details class="folded"><summary>表を開く：でんきMプラン' in page
    clerk.post("disclosure")
    clerk.post("sign")
    assert "11,078" in str(Consent.objects.get().snapshot["shown"]["disclosure"])
