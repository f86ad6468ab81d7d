import json

import pytest

from applications.models import Application, Attachment, Consent, Draft, Visit
from tests.applications.counter.clerk import photo, step_of
from tests.sign_in import sign_in_as


def test_the_weightiest_terms_come_first_and_all_twelve_sections_follow(clerk):
    page = clerk.reach("disclosure").text
    disclosure = page[page.index('id="disclosure"') :]
    places = [disclosure.index(f'-title">{number}. ') for number in range(1, 13)]
    assert [disclosure.index("key_terms"), *places] == sorted(
        [disclosure.index("key_terms"), *places]
    )
    for fact in ("365.81", "11,078", "0120-925-881", "見本ショップ那覇店"):
        assert fact in disclosure


def test_declining_electronic_delivery_leads_to_a_printed_copy(clerk):
    page = clerk.reach("disclosure", delivery={"delivery": "paper"})
    assert "重要事項説明を印刷する" in page.text
    assert clerk.client.get(f"{clerk.base}consent/terms.pdf").content.startswith(b"%PDF")
    assert step_of(clerk.post("disclosure")) == "disclosure"
    clerk.post("disclosure", paper_received="on")
    clerk.post("sign")
    assert not Consent.objects.get().electronic_delivery
    assert step_of(clerk.take_back()) == Application.objects.get().number


def test_changing_to_paper_after_reading_asks_for_the_paper(clerk):
    clerk.reach("sign")
    clerk.post("delivery", delivery="paper")
    assert step_of(clerk.post("sign")) == "disclosure"


@pytest.mark.parametrize("channel", ["door", "telephone"])
def test_a_sale_away_from_the_counter_is_never_offered_electronic_delivery(clerk, channel):
    page = clerk.reach("delivery", holder={"channel": channel})
    assert step_of(page) == "disclosure"
    assert "cooling_off" in page.text
    clerk.post("delivery")
    clerk.post("disclosure", paper_received="on")
    clerk.post("sign")
    assert not Consent.objects.get().electronic_delivery


def test_only_sections_that_came_into_view_are_recorded(clerk):
    clerk.reach("disclosure")
    clerk.save("disclosure", {"seen": "key-terms nonsense"})
    assert "まだ表示していない項目が15件" in clerk.post("disclosure", {"seen": "timeline"}).text
    clerk.post("sign")
    assert Consent.objects.get().snapshot["sections_shown"].keys() == {"key-terms", "timeline"}


def test_the_estimate_shown_is_kept_with_the_consent(clerk):
    clerk.reach("receipt", billing={"kwh": "360"})
    sections = Consent.objects.get().snapshot["shown"]["disclosure"]
    assert "8,984円" in str(next(each for each in sections if each["id"] == "estimate"))


@pytest.mark.parametrize("ink", ["", "[]", "[[500,100]]", "[[0,9,900,9]]", "{", "[[1e9,2]]"])
def test_a_signature_needs_ink(clerk, ink):
    clerk.reach("sign")
    page = clerk.post("sign", signature_application=ink)
    assert "error-summary" in page.text
    assert not Application.objects.exists()


def test_a_signature_is_kept_when_the_tick_was_forgotten(clerk):
    clerk.reach("sign")
    page = clerk.post("sign", agree_terms="")
    assert "チェックを入れてください" in page.text
    assert json.loads(page.context["form"]["signature_application"].value())


def test_a_copy_signed_by_pen_is_dropped_when_the_terms_change(clerk, colleague):
    clerk.reach("sign")
    assert "写真がありません" in clerk.post("sign", by_pen="on").text
    clerk.save("sign", {"photo_signed_copy": photo()}, by_pen="on")
    assert Attachment.objects.count() == 1
    colleague.reach("delivery", holder={"phone": "09000009999"})
    assert Attachment.objects.count() == 0


def test_declining_is_recorded_and_the_customer_can_think_again(clerk):
    clerk.reach("sign")
    assert "お申し込みはせずに" in clerk.post("sign", {"decline": "yes"}).text
    assert Visit.objects.get().declined_at
    assert "signature" not in str(Draft.objects.get().wizard)
    assert step_of(clerk.post("sign")) == "hand-back"

    assert "同意を見送りました" in clerk.take_back().text
    for step in ("confirm", "delivery", "disclosure", "sign"):
        clerk.post(step)
    assert Application.objects.exists()
    assert Visit.objects.get().declined_at is None


def test_the_consent_pages_open_only_on_a_tablet_that_was_handed_over(clerk, colleague):
    clerk.reach("sign")
    assert step_of(colleague.get("sign")) == "confirm"
    assert step_of(colleague.post("confirm")) == "sign"


def test_a_customer_whose_draft_was_discarded_is_asked_to_hand_back(clerk, colleague):
    clerk.reach("sign")
    colleague.client.post(f"{clerk.base}discard/")
    assert step_of(clerk.post("sign")) == "hand-back"
    assert step_of(clerk.take_back()) == ""


def test_typed_markup_stays_text_on_every_page(clerk):
    name = '<img src=x> "{{ 7 }}" 太郎'
    typed = {"holder": {"name": name}, "supply": {"bill_name": name}}
    pages = [clerk.reach(stop, **typed).text for stop in ("supply", "confirm", "sign")]
    for page in pages:
        assert "<img src=x>" not in page
        assert "&lt;img src=x&gt; &quot;{{ 7 }}&quot;" in page


def test_a_sign_in_renewed_under_the_customers_page_is_confined_too(clerk, staff):
    clerk.reach("sign")
    clerk.client.logout()
    sign_in_as(clerk.client, staff)
    clerk.save("sign")
    assert step_of(clerk.client.get("/", follow=True)) == "sign"
    assert step_of(clerk.post("sign")) == "receipt"


def test_a_photograph_that_is_no_longer_wanted_is_not_kept(clerk):
    clerk.reach("sign")
    clerk.save("sign", {"photo_signed_copy": photo()}, by_pen="on")
    clerk.post("sign")
    assert Consent.objects.get().snapshot["photographs"] == []
    assert not Attachment.objects.exists()


def test_an_offer_taken_from_the_shop_cannot_be_signed(clerk, shop):
    clerk.reach("sign")
    shop.offers.clear()
    assert step_of(clerk.post("sign")) == "hand-back"
    assert "受け付けられません" in clerk.take_back().text
    assert not Application.objects.exists()
