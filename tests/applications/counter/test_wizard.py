"""The faults of a stock formtools wizard, each shown to be closed."""

from datetime import timedelta

import pytest
import time_machine
from django.core.files.storage import default_storage
from django.test import Client
from django.utils import timezone

from applications.hashing import digest
from applications.models import Application, Attachment, Consent, Draft, Visit
from tests.applications.counter.clerk import POINT, USUAL, Clerk, OpenPage, photo, step_of
from tests.applications.counter.editions import publish_changed
from tests.concurrency import at_once


def test_the_usual_customer_is_recorded_as_they_were_shown(clerk):
    assert step_of(clerk.reach("receipt")) == "receipt"
    consent = Consent.objects.get()
    assert digest(consent.snapshot["shown"]) == clerk.content_hash
    assert consent.application.answers["address"] == "沖縄県浦添市牧港9-99-1"
    assert Visit.objects.get().outcome == "eligible"


@pytest.mark.parametrize(
    ("screen", "answer"),
    [
        ("check1", {"has_current_contract": "no"}),
        ("check1", {"holder_name": "different"}),
        ("check1", {"okiden_plan": "all_electric"}),
        ("check1", {"chura_cook": "yes"}),
        ("check2", {"visitor": "other"}),
        ("check2", {"visitor": "family", "has_proxy_letter": "no", "junior_high_or_older": "yes"}),
        ("check2", {"au_line": "none"}),
        ("check2", {"personal_name": "no"}),
        ("check2", {"tax_exempt": "yes"}),
    ],
)
def test_each_condition_stops_an_application_though_later_steps_are_posted(clerk, screen, answer):
    assert step_of(clerk.reach("receipt", **{screen: answer})) == "verdict"
    assert clerk.save("holder").status_code == 409
    assert not Application.objects.exists()
    assert "比嘉" not in str(Draft.objects.get().wizard)


def test_a_pre_check_changed_at_the_last_moment_stops_the_application(clerk, colleague):
    clerk.reach("sign")
    colleague.post("check2", tax_exempt="yes")
    assert step_of(clerk.post("sign")) == "hand-back"
    assert step_of(clerk.take_back()) == "verdict"
    assert not Application.objects.exists()


def test_two_tabs_keep_two_customers_apart(clerk):
    second = Clerk(clerk.client)
    clerk.reach("supply")
    second.reach("supply", holder={"name": "金城 花子"})
    for step in list(USUAL)[4:]:
        clerk.post(step)
    assert Application.objects.get().name == "比嘉 太郎"


def test_a_second_tab_cannot_change_answers_while_the_customer_signs(clerk):
    clerk.reach("sign")
    assert step_of(clerk.post("holder", name="金城 花子")) == "sign"
    clerk.post("sign")
    assert Application.objects.get().name == "比嘉 太郎"


def test_a_signature_does_not_carry_over_to_changed_answers(clerk, colleague):
    clerk.reach("sign")
    clerk.save("sign")
    stale_hash = clerk.content_hash
    colleague.post("holder", phone="09000009999")
    colleague.reach("sign", holder={"phone": "09000009999"})

    assert "signature" not in str(Draft.objects.get().wizard)
    response = clerk.post("sign", {"content_hash": stale_hash})
    assert "もう一度ご確認" in response.text
    assert not Application.objects.exists()


def test_a_consent_is_void_once_its_dates_have_moved(sign_in, staff):
    midnight = timezone.localtime().replace(hour=0, minute=0, second=0) + timedelta(days=1)
    with time_machine.travel(midnight - timedelta(seconds=50)) as clock:
        clerk = Clerk(sign_in(staff))
        clerk.reach("sign")
        clock.shift(timedelta(seconds=100))
        assert step_of(clerk.post("sign")) == "hand-back"
    assert not Application.objects.exists()


def test_a_double_tap_makes_one_application(clerk):
    clerk.reach("sign")
    assert [step_of(clerk.post("sign")) for _ in range(2)] == ["receipt", "receipt"]
    assert Application.objects.count() == Consent.objects.count() == 1


def test_another_tablet_on_a_signed_draft_is_told_that_it_has_gone(clerk, colleague):
    clerk.reach("sign")
    clerk.post("sign")
    page = colleague.client.get(f"{clerk.base}confirm/", follow=True)
    assert f"受付番号 {Application.objects.get()} は、送信済みです。" in page.text


@pytest.mark.django_db(transaction=True)
def test_simultaneous_taps_make_one_application(clerk):
    clerk.reach("sign")

    def tap():
        twin = Clerk(Client(), base=clerk.base)
        twin.client.cookies, twin.content_hash = clerk.client.cookies, clerk.content_hash
        return step_of(twin.post("sign"))

    assert at_once(tap, tap, tap) == ["receipt"] * 3
    assert Consent.objects.count() == 1


def test_the_signature_cannot_come_first(clerk):
    assert step_of(clerk.post("sign")) == "check1"
    clerk.reach("delivery")
    assert step_of(clerk.post("sign")) == "delivery"
    assert not Application.objects.exists()


@pytest.mark.parametrize("step", ["done", "consent/done", "consent/sign", "consent", "nonsense"])
def test_a_get_never_finishes(clerk, step):
    clerk.reach("sign")
    clerk.save("sign")
    assert clerk.client.get(f"{clerk.base}{step}/?reset", follow=True).status_code == 200
    assert not Application.objects.exists()
    assert step_of(clerk.post("sign")) == "receipt"


def test_back_keeps_what_was_typed_even_if_it_is_wrong(clerk):
    clerk.reach("holder")
    back = clerk.post("holder", {"wizard_goto_step": "verdict"}, phone="090-12")
    assert step_of(back) == "verdict"
    page = clerk.get("holder").text
    assert 'value="090-12"' in page
    assert "error-summary" not in page
    assert step_of(clerk.get("supply")) == "holder"


@pytest.mark.parametrize("step", ["visitor", "papers", "check3", "nonsense"])
def test_a_skipped_step_leads_to_where_things_stand(clerk, step):
    clerk.reach("supply")
    assert step_of(clerk.get(step)) == step_of(clerk.post(step)) == "supply"


def test_discarding_leaves_no_upload_behind(clerk, django_capture_on_commit_callbacks):
    clerk.reach("supply")
    clerk.save("supply", {"photo_bill": photo()})
    clerk.save("supply", {"photo_bill": photo()})
    path = Attachment.objects.get().path
    with django_capture_on_commit_callbacks(execute=True):
        clerk.client.post(f"{clerk.base}discard/")
    assert not default_storage.exists(path)
    assert not Draft.objects.exists()


def test_another_shop_cannot_open_a_draft(clerk, sign_in, other_staff):
    stranger = Clerk(sign_in(other_staff), base=clerk.base)
    responses = [stranger.get(), stranger.post("check1"), stranger.save("check1")]
    assert [response.status_code for response in responses] == [404] * 3


def test_a_change_from_the_check_page_returns_to_it(clerk):
    page = clerk.reach("confirm").text
    for step in ("check1", "check2", "holder", "supply", "billing"):
        assert f'href="{clerk.url(step)}"' in page
        assert step_of(clerk.post(step)) == "confirm"


def test_a_change_leads_through_the_steps_that_it_upsets(clerk):
    clerk.reach("confirm")
    moved = clerk.post("holder", postal_code="1600022", address="東京都新宿区新宿9-9")
    assert step_of(moved) == "supply"
    assert "お申し込みいただける地域" in moved.text
    clerk.post("holder")
    clerk.post("supply")
    assert step_of(clerk.post("check2", visitor="spouse")) == "holder"
    assert step_of(clerk.post("holder")) == "visitor"


def test_another_visitor_is_asked_for_their_own_document_and_name(clerk):
    clerk.reach("confirm")
    for visitor in ("spouse", "holder", "spouse"):
        clerk.post("check2", visitor=visitor)
        page = OpenPage(clerk, step_of(clerk.get()))
        assert (page.step, page.values["holder-name"]) == ("holder", "比嘉 太郎")
        assert "holder-identity_document" not in page.values
        assert "本人確認書類」を選んでください" in page.response.text
        following = step_of(page.send(identity_document="licence"))
        assert following == ("visitor" if visitor == "spouse" else "confirm")
        if following == "visitor":
            clerk.post("visitor", visitor_name="比嘉 花子", visitor_kana="ヒガ ハナコ")
    assert step_of(clerk.post("check2", visitor="spouse", au_address_current="yes")) == "confirm"


def test_a_page_that_is_no_longer_asked_says_so(clerk, colleague):
    clerk.reach("supply", check2={"visitor": "spouse"})
    page = OpenPage(colleague, "visitor")
    clerk.post("check2", visitor="holder")
    assert "「ご来店の方」の入力は要らなく" in page.send(visitor_name="比嘉 花子").text


def test_answers_to_questions_no_longer_asked_are_not_submitted(clerk):
    other = {"current_retailer": "other", "other_plan": "standard"}
    clerk.reach("confirm", check1=other, supply={"other_company": "甲", "other_plan_name": "乙"})
    clerk.post("check1")
    for step in ("confirm", "delivery", "disclosure", "sign"):
        clerk.post(step)
    assert not {"other_company", "other_plan"} & Application.objects.get().answers.keys()


def test_a_taken_supply_point_is_refused_at_its_field(clerk, make_application, other_staff):
    taken = make_application(supply_point=POINT, by=other_staff, name="仲村渠 秘密")
    page = clerk.reach("billing").text
    assert "すでに別のお申し込み" in page
    assert taken.name not in page
    assert taken.shop.name not in page


def test_a_supply_point_taken_during_signing_goes_back_to_staff(clerk, make_application):
    clerk.reach("sign")
    make_application(supply_point=POINT)
    assert step_of(clerk.post("sign")) == "hand-back"
    assert "すでに別のお申し込み" in clerk.take_back().text


def test_an_overtaken_draft_keeps_its_answers_and_is_shown_the_new_text(clerk):
    clerk.reach("sign")
    newer = publish_changed("yen = 365.81", "yen = 400.00")
    assert step_of(clerk.post("sign")) == "hand-back"
    assert "比嘉 太郎" in clerk.take_back().text
    assert step_of(clerk.post("confirm")) == "delivery"
    assert "400.00" in clerk.post("delivery").text
    clerk.post("disclosure")
    clerk.post("sign")
    assert Consent.objects.get().edition == newer


def test_an_overtaken_draft_is_checked_again(clerk):
    clerk.reach("confirm")
    publish_changed('when = { au_line = ["none"] }', 'when = { au_line = ["none", "mobile"] }')
    response = clerk.post("confirm")
    assert step_of(response) == "verdict"
    assert "お申し込みいただけません" in response.text
