from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from django.core.management import call_command
from django.utils import timezone

from applications.api.models import Reference
from applications.models import Application, Draft
from tests.applications.api.systems import System
from tests.applications.counter.clerk import USUAL, Clerk, OpenPage, step_of
from tests.concurrency import at_once

KNOWN = {
    key: [] if value == "-" else value
    for step in ("check1", "check2", "holder", "supply", "billing")
    for key, value in USUAL[step].items()
    if key not in ("identity_document", "channel")
}
ORDER = {"reference": "order-1", "offer": "au-okinawa", "answers": KNOWN}


@pytest.fixture
def till(shop):
    return System("draft", name="店舗のレジ", shop=shop)


def opened(client, started):
    return Clerk(client, base=urlsplit(started["url"]).path)


def test_with_every_answer_filled_in_no_step_is_skipped(till, staff, sign_in):
    clerk = opened(sign_in(staff), till.post("drafts", ORDER, 201))
    for step in ("verdict", "holder", "confirm", "delivery", "sign"):
        assert step_of(clerk.get(step)) == "check1"
        assert step_of(clerk.post(step)) == "check1"
    assert not Application.objects.exists()


def test_a_filled_in_refusal_is_still_refused(till, staff, sign_in):
    order = ORDER | {"answers": KNOWN | {"chura_cook": "yes"}}
    clerk = opened(sign_in(staff), till.post("drafts", order, 201))
    assert step_of(OpenPage(clerk, "check1").send()) == "verdict"
    assert step_of(clerk.get("holder")) == "verdict"


@pytest.mark.parametrize("answers", [{}, {"name": "比嘉 太郎"}])
def test_its_shop_finds_it_and_no_other_does(till, staff, other_staff, sign_in, answers):
    started = till.post("drafts", ORDER | {"answers": answers}, 201)
    own, other, path = sign_in(staff), sign_in(other_staff), urlsplit(started["url"]).path
    assert path in own.get("/").text
    for typed in (started["ticket"], *answers.values()):
        assert path in own.post("/applications/", {"number": typed}).text
    assert path not in other.get("/").text
    assert other.get(path, follow=True).status_code == 404


def test_a_repeat_gives_the_same_draft_and_undoes_no_typing(till, shop, staff, sign_in):
    started = till.post("drafts", ORDER, 201)
    OpenPage(opened(sign_in(staff), started), "check1").send(holder_name="has_suffix")
    typed = Draft.objects.get().wizard
    reordered = ORDER | {"shop": "OK001", "answers": dict(reversed(KNOWN.items()))}
    assert till.post("drafts", ORDER) == System("draft").post("drafts", reordered) == started
    assert "reference" in till.post("drafts", ORDER | {"answers": {}}, 409)["error"]
    assert Draft.objects.get().wizard == typed
    assert till.post("drafts", ORDER | {"reference": "order-2"}, 201)["id"] != started["id"]


def test_a_repeat_finds_its_draft_after_the_shop_stops_selling_the_offer(till, shop):
    started = till.post("drafts", ORDER, 201)
    shop.offers.clear()
    assert till.post("drafts", ORDER) == started
    till.post("drafts", ORDER | {"reference": "order-2"}, 422)
    System("draft", shop=shop, retailer_code="tepco-ep").post("drafts", ORDER, 422)


def test_the_same_request_at_once_makes_one_draft(transactional_db, till):
    answers = at_once(*[lambda: till.post("drafts", ORDER, None)] * 4)
    assert {each["id"] for each in answers} == {str(Draft.objects.get().pk)}


def test_every_wrong_answer_is_named_and_nothing_is_kept(till):
    wrong = {
        "phone": "123",
        "okiden_plan": "free",
        "name": ["比嘉", "太郎"],
        "building": " " * 5000 + "101",
        "nickname": "たろう",
        "identity_document": "licence",
        "channel": "shop",
        "paper_proxy_letter": "on",
        "bill_name_confirmed": "on",
    }
    refusal = till.post("drafts", ORDER | {"answers": KNOWN | wrong}, 422)
    assert {each["at"] for each in refusal["details"]} == {f"answers.{key}" for key in wrong}
    assert not Draft.objects.exists()
    assert till.post("drafts", ORDER, 201)["ticket"] == 1


def test_a_draft_starts_only_at_an_open_shop_within_reach(till, shop, other_staff):
    elsewhere, nowhere = ({**ORDER, "shop": code} for code in ("OK002", "OK999"))
    assert till.post("drafts", elsewhere, 422) == till.post("drafts", nowhere, 422)
    System("draft").post("drafts", ORDER, 422)
    System("draft").post("drafts", elsewhere | {"offer": "iida-chugoku"}, 409)
    System("draft", retailer_code="tepco-ep").post("drafts", elsewhere, 422)
    shop.closed_at = timezone.now()
    shop.save()
    assert "閉店" in till.post("drafts", ORDER, 409)["error"]
    assert not Draft.objects.exists()


def test_every_listed_choice_can_be_filled_in(shop):
    shop.offers.set(["au-okinawa", "iida-chugoku", "shiki-tokyo", "okiden-ee-holiday"])
    till = System("draft", shop=shop)
    offers = till.get("offers")["offers"]
    assert len(offers) == 4
    for offer in offers:
        answers = {
            each["key"]: list(each["choices"]) if each["multiple"] else max(each["choices"])
            for each in offer["questions"]
            if each["choices"]
        }
        order = {"reference": offer["code"], "offer": offer["code"], "answers": answers}
        till.post("drafts", order, 201)


def test_an_unopened_draft_is_purged_with_all_trace_of_it(till, time_machine):
    till.post("drafts", ORDER, 201)
    assert "order-1" not in str(Reference.objects.values().get())
    time_machine.move_to(timezone.now() + timedelta(days=16))
    call_command("purge")
    assert not Draft.objects.exists()
    assert not Reference.objects.exists()


@pytest.mark.parametrize("day", ["2090-01-01", "1890-01-01"])
def test_a_date_that_the_counter_would_refuse_is_refused(till, day):
    answers = dict.fromkeys(("birth_date", "visitor_birth_date"), day)
    refusal = till.post("drafts", ORDER | {"answers": answers}, 422)
    assert [each["at"] for each in refusal["details"]] == [f"answers.{key}" for key in answers]
