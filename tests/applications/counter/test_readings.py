import json
from datetime import timedelta
from io import StringIO

import pytest
import time_machine
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.utils import timezone
from django_tasks_db.models import DBTaskResult
from lxml import html

from applications import bills
from applications.models import Application, Attachment, Draft, Reading, ReadingOutcome
from applications.operations import corrections, decisions, endings
from applications.operations.readings import read_photograph
from applications.readings import addresses
from applications.retention.erasure import erase
from tests.applications.counter.bills import finish_reading
from tests.applications.counter.clerk import POINT, USUAL, photo, step_of

SLIP = POINT[:-3] + "465"


@pytest.fixture(autouse=True)
def _reading(settings):
    settings.DENKI_READ_BILLS = True


def photograph(clerk, colour="tan", step="check1", **values):
    clerk.save(step, {"photo_bill": photo(colour)})
    finish_reading(**values)


def offered(response):
    buttons = html.fromstring(response.text).xpath("//*[@data-takes]/@data-takes")
    return {key: value for each in buttons for key, value in json.loads(each).items()}


def flags():
    return [flag.title for flag in Application.objects.get().open_flags]


def outcomes():
    return dict(ReadingOutcome.objects.values_list("key", "kind"))


def test_the_purposes_of_use_stand_above_the_first_camera(clerk):
    page = clerk.get("check1").text
    assert 0 < page.index("個人情報の利用目的") < page.index('name="photo_bill"')


def test_values_are_offered_and_none_is_typed_in_unasked(clerk):
    photograph(clerk)
    clerk.reach("holder")
    assert offered(clerk.get("holder")) == {
        "address": "沖縄県浦添市牧港9丁目99-1",
        "postal_code": "9012131",
    }
    page = clerk.post("holder")
    assert offered(page) == {
        "supply_point": POINT,
        "customer_number": "123456789",
        "bill_name": "比嘉 太郎",
        "reading_day": "15",
    }
    assert "supply" not in Draft.objects.get().wizard["step_data"]
    assert offered(clerk.post("supply")) == {"kwh": "312"}


@pytest.mark.parametrize(
    ("typed", "is_offered"), [("10-0000", True), ("10-0001", False), (SLIP, False)]
)
def test_a_tap_can_only_complete_what_is_typed(clerk, typed, is_offered):
    photograph(clerk)
    clerk.reach("supply")
    hint = clerk.save("supply", supply_point=typed).json()["hints"]["read_supply_point"]
    assert ("data-takes" in hint) == is_offered


def test_another_retailers_plan_is_offered_for_its_question(clerk):
    photograph(clerk, plan="<b>しまかぜ</b>プラン")
    page = clerk.reach("supply", check1={"current_retailer": "other", "other_plan": "standard"})
    assert offered(page)["other_plan_name"] == "<b>しまかぜ</b>プラン"
    assert "<b>" not in page.text


def test_an_agreeing_bill_raises_no_flag_and_is_counted(clerk):
    photograph(clerk, customer_number=None)
    clerk.reach("receipt", supply={"reading_day": "16"})
    assert flags() == []
    assert outcomes() == {
        "name": "taken",
        "address": "taken",
        "supply_point": "taken",
        "customer_number": "absent",
        "reading_day": "changed",
        "kwh": "unused",
    }


def test_an_unexplained_difference_is_flagged_with_its_digits_marked(clerk, sign_in, reviewer):
    photograph(clerk, name=None)
    assert "写真と見比べる" in clerk.reach("confirm", supply={"supply_point": SLIP}).text
    clerk.reach("receipt", supply={"supply_point": SLIP})
    assert flags() == ["供給地点特定番号が、検針票の読み取りと違います"]
    application = Application.objects.get()
    page = html.fromstring(
        sign_in(reviewer).get(f"/review/applications/{application.number}/").text
    )
    assert page.xpath("//*[@class='matched']/dt/span/text()") == [
        "読み取れず",
        "読み取りと一致",
        "読み取りと違う",
        "読み取りと一致",
    ]
    assert page.xpath("//mark/text()") == ["6", "5", "5", "6"]
    assert len(page.xpath("//*[@class='matched']//image")) == 3

    corrections.amend(
        application=application,
        values={"supply_point": POINT},
        reason="写真のとおりに直した",
        by=reviewer,
        now=timezone.now(),
    )
    assert (flags(), outcomes()["supply_point"]) == ([], "taken")
    call_command("verify_evidence", stdout=StringIO())


@pytest.mark.parametrize(
    ("taps", "finally_typed", "is_flagged"),
    [
        ([f"misread|{SLIP}"], SLIP, False),
        ([f"misread|{SLIP}", f"|{SLIP}"], SLIP, True),
        ([f"misread|{SLIP}"], POINT[:-1] + "0", True),
        ([f"misread|{POINT[:-1]}0"], SLIP, True),
        (["nonsense"], SLIP, True),
    ],
)
def test_an_explanation_holds_for_the_value_that_staff_saw(clerk, taps, finally_typed, is_flagged):
    photograph(clerk)
    clerk.reach("supply")
    for tap in taps:
        clerk.save("supply", {"explain": f"supply_point|{tap}"}, supply_point=SLIP)
    clerk.reach("receipt", supply={"supply_point": finally_typed})
    assert bool(flags()) == is_flagged


@pytest.mark.parametrize(
    ("printed", "answers", "title"),
    [
        ({"plan": "Ｅｅホームホリデー"}, {}, "オール電化向けプラン"),
        ({"discount": "口座振替割引、ちゅらクック割引"}, {}, "ちゅらクック割引"),
        (
            {"discount": "ちゅらクック割引"},
            {"current_retailer": "other", "other_plan": "standard"},
            "ちゅらクック割引",
        ),
    ],
)
def test_a_bill_that_contradicts_the_answers_warns_and_flags_but_refuses_nobody(
    clerk, printed, answers, title
):
    warning = f"検針票に{title}の記載があり、回答と合いません"
    photograph(clerk, **printed)
    if not answers:
        assert warning in clerk.save("check1").json()["hints"]["bill"]
    verdict = clerk.reach("verdict", check1=answers).text
    assert warning in verdict
    assert "お申し込みいただけます" in verdict
    clerk.reach("receipt", check1=answers, supply={"other_company": "見本", "other_plan_name": "S"})
    assert warning in flags()


def test_finding_no_discount_answers_nothing(clerk):
    photograph(clerk)
    page = clerk.reach("verdict", check1={"chura_cook": "unknown"})
    assert "お申し込みの前に、必要なことがあります" in page.text


def test_a_refusal_erases_the_photograph_and_its_reading(clerk, django_capture_on_commit_callbacks):
    photograph(clerk)
    path = Attachment.objects.get().path
    with django_capture_on_commit_callbacks(execute=True):
        assert step_of(clerk.post("check1", chura_cook="yes")) == "verdict"
    assert not Attachment.objects.exists()
    assert not Reading.objects.exists()
    assert not default_storage.exists(path)
    read_photograph.call(DBTaskResult.objects.get().args_kwargs["args"][0])


def test_a_close_up_adds_to_the_bill_and_another_contracts_bill_replaces_it(clerk):
    photograph(clerk, supply_point=None)
    photograph(clerk, "red", **dict.fromkeys(["name", "customer_number", "reading_day"]))
    assert len(offered(clerk.reach("supply"))) == 4
    clerk.client.post(f"{clerk.url('supply')}save/", {"photo_bill": photo("blue")})
    finish_reading(supply_point=SLIP, customer_number="777", name=None, reading_day=None)
    page = clerk.get("supply")
    assert offered(page) == {"supply_point": SLIP, "customer_number": "777"}
    assert "番号の違う検針票が混ざっています" in page.text


def test_bills_of_two_places_offer_no_use_and_are_flagged_though_the_newest_agrees(clerk):
    photograph(clerk, supply_point=SLIP)
    photograph(clerk, "red")
    assert "kwh" not in offered(clerk.reach("billing"))
    assert "供給地点特定番号の違う検針票" in clerk.post("billing").text
    for step in ("confirm", "delivery", "disclosure", "sign"):
        clerk.post(step)
    assert flags() == ["供給地点特定番号の違う検針票が混ざっています"]


def test_another_photograph_silences_no_warning(clerk):
    photograph(clerk, discount="ちゅらクック割引")
    photograph(clerk, "red", supply_point=SLIP)
    assert "ちゅらクック割引の記載があり" in clerk.get("check1").text


def test_answering_otherwise_after_a_refusal_is_still_flagged(clerk):
    photograph(clerk, plan="Eeホームフラット")
    assert "写真は消去しました" in clerk.post("check1", okiden_plan="all_electric").text
    assert "オール電化向けプランの記載があり" in clerk.reach("verdict").text
    photograph(clerk, "red", plan=None)
    clerk.reach("receipt")
    assert flags() == ["検針票にオール電化向けプランの記載があり、回答と合いません"]


def test_a_bad_photograph_gets_advice(clerk):
    photograph(clerk, advice=["glare"], supply_point=None)
    assert "光が反射しています" in clerk.get("check1").text


def test_a_failing_engine_leaves_the_counter_working_and_the_log_clean(clerk, monkeypatch, caplog):
    def fail(photograph):
        raise ValueError("比嘉 太郎")

    monkeypatch.setattr(bills, "read", fail)
    clerk.save("check1", {"photo_bill": photo()})
    read_photograph.call(str(Reading.objects.get().pk))
    assert "読み取れませんでした" in clerk.get("check1").text
    clerk.reach("receipt")
    assert (flags(), set(outcomes().values())) == ([], {"absent"})
    assert "ValueError" in caplog.text
    assert "比嘉" not in caplog.text


def test_with_no_engine_nothing_is_queued_or_promised(clerk, monkeypatch):
    monkeypatch.setattr(bills, "is_installed", lambda: False)
    assert "photo_bill" not in clerk.get("check1").text
    clerk.reach("supply")
    clerk.save("supply", {"photo_bill": photo()})
    assert (Attachment.objects.count(), Reading.objects.count()) == (1, 0)


def test_with_no_worker_the_page_stops_waiting(clerk):
    assert "data-awaits-reading" in clerk.save("check1", {"photo_bill": photo()}).text
    with time_machine.travel(timezone.now() + Reading.PATIENCE):
        reply = clerk.save("check1").json()["hints"]
    assert "data-awaits-reading" not in reply["bill"]
    assert "待たずに" in reply["reading"]


def test_a_reading_that_comes_after_the_signature_still_reaches_the_reviewer(clerk):
    clerk.save("check1", {"photo_bill": photo()})
    clerk.reach("receipt")
    version = Application.objects.get().version
    finish_reading(customer_number="123456780")
    assert flags() == ["お客さま番号が、検針票の読み取りと違います"]
    assert Application.objects.get().version > version
    call_command("verify_evidence", stdout=StringIO())


def test_a_shops_correction_is_judged_against_the_bill(clerk, reviewer):
    photograph(clerk)
    clerk.reach("receipt")
    clerk.take_back()
    application = Application.objects.get()
    decisions.return_to_shop(
        application=application,
        reason="確認",
        fields=["supply_point"],
        reviewer=reviewer,
        now=timezone.now(),
    )
    clerk.base = clerk.client.post(f"/applications/{application.number}/correct/").url
    clerk.get()
    clerk.post("supply", supply_point=SLIP)
    clerk.post("confirm")
    assert flags() == ["供給地点特定番号が、検針票の読み取りと違います"]


def test_erasure_takes_the_reading_and_leaves_the_count(clerk, reviewer):
    photograph(clerk)
    clerk.reach("receipt")
    application, now = Application.objects.get(), timezone.now() + timedelta(seconds=1)
    endings.withdraw(application=application, reason="転居", by=reviewer, now=now)
    erase(application=application, drafts=list(application.drafts.all()), by=None, now=now)
    assert not Reading.objects.exists()
    assert outcomes()["supply_point"] == "taken"


def test_a_bill_in_katakana_agrees_with_the_holders_name(clerk):
    photograph(clerk, name="ﾋｶﾞ ﾀﾛｳ")
    clerk.reach("receipt")
    assert flags() == []


@pytest.mark.parametrize(
    ("phone", "is_offered"), [("090-0000-1234", True), ("098-850-0000", False)]
)
def test_the_holders_mobile_is_offered_as_the_au_line(clerk, phone, is_offered):
    page = clerk.reach("billing", holder={"phone": phone})
    assert step_of(page) == "billing"
    assert (f'data-copy="{phone}"' in page.text) == is_offered


@pytest.mark.parametrize(
    ("printed", "building", "is_same"),
    [
        ("沖縄県浦添市牧港9-99-1", "", True),
        ("〒901-2131 浦添市字牧港９丁目９９番１号", "", True),
        ("浦添市牧港9-99-1", "さんごハイツ 201", True),
        ("浦添市牧港9-99-1 サンゴハイ201号室", "さんごハイツ 201", True),
        ("浦添市牧港9-99-1-201", "さんごハイツ 201", True),
        ("浦添市牧港9-99-1 さんごハイツ202", "さんごハイツ 201", False),
        ("浦添市牧港9-99-1 さんごハイツ201", "", False),
        ("浦添市牧港9-99-7", "", False),
        ("浦添市港川9-99-1", "", False),
        ("那覇市牧港9-99-1", "", False),
    ],
)
def test_an_address_agrees_however_it_is_written(printed, building, is_same):
    ours = {"postal_code": "9012131", "address": f"沖縄県{USUAL['holder']['address']}"}
    assert addresses.is_same(printed, building=building, **ours) == is_same
