"""What the law wants shown, asked and printed, from the counter's pages."""

import pytest
from django.urls import reverse
from lxml import html

from applications.models import Application
from tests.applications.counter.clerk import Clerk, step_of
from tests.applications.documents.helpers import content, run, squeezed, text_of
from tests.conftest import complete_papers

DOOR = {"channel": "door"}
SHORT_FORM = "契約の更新や変更のときは"


def flags(application):
    return [flag.code for flag in application.open_flags]


def rows(application, section):
    sections = {each["id"]: each for each in application.consent.snapshot["shown"]["disclosure"]}
    return dict(sections[section]["blocks"][0]["rows"])


def test_the_purposes_of_use_come_before_the_first_personal_answer_and_stay_with_the_consent(clerk):
    verdict = clerk.reach("verdict")
    notice = html.fromstring(verdict.text).get_element_by_id("purposes").text_content()
    clerk.reach("receipt")

    application = Application.objects.get()
    kept = application.consent.snapshot["shown"]["purposes"]["blocks"]
    assert [block["text"] for block in kept] == application.terms.purposes
    assert all(block["text"] in notice for block in kept)


@pytest.mark.parametrize(
    ("tick", "ticked"), [({}, []), ({"optional_short_form": "on"}, ["short_form"])]
)
def test_the_short_form_is_offered_unticked_and_recorded_either_way(clerk, tick, ticked):
    box = html.fromstring(clerk.reach("sign").text).get_element_by_id("id_sign-optional_short_form")
    assert not {"checked", "required"} & set(box.attrib)
    assert step_of(clerk.post("sign", **tick)) == "receipt"

    application = Application.objects.get()
    assert application.consent.snapshot["ticked"] == ticked
    printed = text_of(content(application.documents.get()))
    assert SHORT_FORM in printed
    assert (f"✓{SHORT_FORM}" in printed) == bool(ticked)


def test_the_optional_tick_does_not_stand_for_the_required_one(clerk):
    clerk.reach("sign")
    assert step_of(clerk.post("sign", agree_terms="", optional_short_form="on")) == "sign"


def sell_at_the_door(clerk):
    """The check page, the copy before signing, the receipt and the sealed copy."""
    confirm = clerk.reach("confirm", holder=DOOR).text
    assert "<strong>カラーで</strong>" in clerk.post("confirm").text
    url = reverse("counter:unsigned_pdf", args=[clerk.base.split("/")[2]])
    unsigned = text_of(clerk.client.get(url).content)
    clerk.post("disclosure", paper_received="on")
    receipt = clerk.post("sign").text
    return confirm, unsigned, receipt, text_of(content(Application.objects.get().documents.get()))


def test_a_door_sale_on_an_incomplete_paper_warns_is_flagged_and_names_no_last_day(clerk):
    confirm, unsigned, receipt, sealed = sell_at_the_door(clerk)

    assert "沖縄セルラー電話株式会社の代表者の氏名" in confirm
    assert flags(Application.objects.get()) == ["incomplete_paper"]
    assert "期限なくクーリング・オフができます" in receipt
    for paper in (unsigned, sealed):
        assert "8日間は始まらず" in paper
        assert "期限は" not in paper.replace("期限は、沖縄電力の設備", "")


def test_a_door_sale_names_everyone_once_the_operator_has_supplied_them(staff, shop, sign_in):
    complete_papers()
    shop.company, shop.company_address = "見本<b>販売</b>株式会社", "沖縄県那覇市見本町10-11"
    shop.save()
    confirm, unsigned, receipt, sealed = sell_at_the_door(Clerk(sign_in(staff)))

    assert "書面はカラーで印刷してください" in confirm
    assert "記載が足りません" not in confirm
    assert "見本&lt;b&gt;販売" in receipt
    assert flags(Application.objects.get()) == []
    named = [f"担当者{staff}", "代理業者の代表者見本一郎", "098-000-0009", "notice@example.jp"]
    for paper in (unsigned, sealed):
        for each in (*named, shop.company + shop.company_address, "期限は20"):
            assert squeezed(each) in paper


def test_a_walk_in_needs_no_representative_and_no_colour(clerk):
    assert "カラー" not in clerk.reach("confirm").text
    clerk.reach("receipt")
    assert flags(Application.objects.get()) == []


def test_no_start_is_promised_where_the_edition_has_no_rule_for_it(make_application):
    own, switching = (
        rows(make_application(offer="okiden-ee-holiday", current_plan=plan), "timeline")
        for plan in ("okiden", "other")
    )
    assert "年" in own["ご利用開始（予定）"]
    assert switching == {
        "ご利用開始（予定）": "まだ決まっていません。沖縄電力株式会社にお確かめください。"
    }


@pytest.mark.parametrize("offer", ["iida-chugoku", "shiki-tokyo"])
@pytest.mark.parametrize(
    ("plan", "raised"),
    [
        (None, []),
        ("standard", []),
        ("all_electric", ["all_electric_plan"]),
        ("unknown", ["present_plan_unknown"]),
    ],
)
def test_an_all_electric_present_plan_is_flagged(make_application, offer, plan, raised):
    assert flags(make_application(offer=offer, present_plan=plan)) == raised


def test_the_operator_is_told_what_to_supply(shop, administrator, sign_in):
    assert "seller.representative: 沖縄セルラー電話株式会社の代表者の氏名" in run("check_offers")[0]
    stored = shop.offers.get().storededition_set.get()
    url, admin = (
        reverse("admin:eligibility_storededition_change", args=[stored.pk]),
        sign_in(administrator),
    )
    page = admin.get(url).text
    for wanted in ("沖縄セルラー電話株式会社の住所", "メールアドレスがありません", shop.name):
        assert wanted in page

    form = {key: getattr(shop, key) for key in ("name", "dealer_code", "address", "hours")}
    form |= {"phone": "098-866-0001", "offers": "au-okinawa", "company": "見本販売株式会社"}
    edit = reverse("admin:accounts_shop_change", args=[shop.pk])
    assert "運営会社の住所も入力してください" in admin.post(edit, form).text
    assert (
        admin.post(edit, form | {"company_address": "沖縄県那覇市見本町10-11"}).status_code == 302
    )
    assert "運営会社かその住所が未登録" not in admin.get(url).text
