import json
import re
from html import unescape
from pathlib import Path

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from applications import checks
from applications.errors import InvalidAnswers
from applications.models import Application
from applications.operations import corrections, decisions
from applications.particulars import revise
from eligibility.shipped import shipped_edition
from tests.applications.counter.clerk import Clerk, step_of

ISLAND = "沖縄県宮古島市平良字西里9999"


def cases(name):
    lines = (Path(__file__).parents[2] / "cases" / name).read_text("utf-8").splitlines()
    return [json.loads(line) for line in lines]


def box(page, key):
    """What the page's checkbox would send, and whether it is ticked."""
    found = re.search(rf'<input type="checkbox" name="\w+-{key}"[^>]*>', page.text)
    return found and (unescape(re.search('value="(.*?)"', found[0])[1]), "checked" in found[0])


def flags():
    return {flag.code for flag in Application.objects.get().open_flags}


def amend(application, reviewer, **values):
    corrections.amend(
        application=application, values=values, reason="確認", by=reviewer, now=timezone.now()
    )


@pytest.mark.parametrize("case", cases("addresses.jsonl"), ids=lambda case: case["why"])
def test_an_address_is_stored_whole_or_stopped(clerk, case):
    holder = {"postal_code": case["postal_code"], "address": case["address"]}
    page = clerk.reach("supply", holder=holder)
    if step_of(page) == "holder":
        assert "stopped" in case["right"]
        assert list(page.context["form"].errors) == ["address"]
        assert f'value="{case["address"]}"' in page.text
    else:
        assert page.context["form"].case.earlier["address"] in case["right"]


@pytest.mark.parametrize("case", cases("bill_names.jsonl"), ids=lambda case: case["bill_name"])
def test_a_bill_name_needs_confirming_only_if_it_is_another(clerk, case):
    holder = {"name": case["name"], "kana": case["kana"]}
    page = clerk.reach("billing", holder=holder, supply={"bill_name": case["bill_name"]})
    assert step_of(page) == ("billing" if case["same"] else "supply")


def test_the_usual_address_is_offered_nothing_to_confirm(clerk):
    clerk.reach("supply")
    assert 'type="checkbox"' not in clerk.get("holder").text


def test_a_confirmed_island_under_a_main_island_code_has_both_flags(clerk):
    page = clerk.reach("supply", holder={"address": ISLAND})
    assert "郵便番号は沖縄県浦添市のものですが、住所は沖縄県宮古島市です" in page.text
    value, ticked = box(page, "address_confirmed")
    assert not ticked
    clerk.reach("receipt", holder={"address": ISLAND, "address_confirmed": value})
    assert flags() == {"address_confirmed", "confirm_area"}


def test_a_confirmation_lapses_with_the_address_but_not_with_its_spelling(clerk):
    value, _ = box(clerk.reach("supply", holder={"address": ISLAND}), "address_confirmed")
    respelt = clerk.post("holder", address="宮古島市平良西里９９９９", address_confirmed=value)
    assert step_of(respelt) == "supply"
    assert box(clerk.get("holder"), "address_confirmed") == (value, True)
    for change in ({"address": f"{ISLAND}-1"}, {"address": ISLAND, "postal_code": "9000006"}):
        page = clerk.post("holder", address_confirmed=value, **change)
        assert step_of(page) == "holder"
        assert not box(page, "address_confirmed")[1]
    clerk.reach("receipt", holder={"address_confirmed": value})
    assert flags() == set()
    assert "address_confirmed" not in Application.objects.get().answers


def test_a_place_of_supply_with_no_number_goes_on_once_confirmed(clerk):
    place = {"supply_same": "no", "supply_postal_code": "9012131", "supply_address": "牧港5丁目"}
    value, _ = box(clerk.reach("billing", supply=place), "supply_address_unnumbered")
    clerk.reach("receipt", supply=place | {"supply_address_unnumbered": value})
    assert Application.objects.get().answers["supply_address"] == "沖縄県浦添市牧港5丁目"
    assert flags() == {"supply_address_unnumbered"}


def test_an_address_in_no_prefecture_cannot_be_confirmed(clerk):
    holder = {"address": "9-99-1 Makiminato", "address_confirmed": "on"}
    page = clerk.reach("supply", holder=holder)
    assert step_of(page) == "holder"
    assert not box(page, "address_confirmed")


def test_the_back_office_confirms_in_its_amendment_form(make_application, reviewer, sign_in):
    place = {"supply_postal_code": "9012131", "supply_address": "沖縄県浦添市牧港9-99-1"}
    application = make_application(supply_same="no", **place)
    client, url = sign_in(reviewer), reverse("review:amend", args=[application.number])

    def send(**values):
        form = client.get(url).context["form"]
        shown = {field.name: field.value() or "" for field in form}
        initial = {f"initial-{key}": value for key, value in shown.items()}
        unticked = {"address_confirmed": "", "address_unnumbered": ""}
        page = client.post(url, shown | initial | unticked | {"reason": "電話で確認"} | values)
        application.refresh_from_db()
        return page

    assert "住所は沖縄県那覇市です" in send(address="那覇市見本町1").text
    send(address="那覇市見本町1", address_confirmed="on")
    assert application.answers["address"] == "沖縄県那覇市見本町1"
    assert flags() == {"address_confirmed"}
    send(phone="09000009999")
    assert "address_confirmed" in application.answers
    assert "住所は沖縄県那覇市です" in send(address="那覇市見本町2").text
    send(postal_code="9000006")
    assert "address_confirmed" not in application.answers
    call_command("verify_evidence")


@pytest.mark.parametrize("old", ["沖縄県沖縄浦添市牧港9–99–1", "沖縄県東京 新宿区新宿9丁目"])
def test_an_address_taken_by_an_earlier_release_is_left_alone_until_it_is_changed(
    make_application, reviewer, sign_in, staff, old
):
    application = make_application()
    application.answers |= {"address": old, "supply_address": old}
    application.save()
    amend(application, reviewer, phone="09000009998")
    decisions.return_to_shop(
        application=application, reason="番号", reviewer=reviewer, now=timezone.now()
    )
    client = sign_in(staff)
    fixing = Clerk(client, base=client.post(f"/applications/{application.number}/correct/").url)
    assert step_of(fixing.get()) == "confirm"
    fixing.post("confirm")
    application.refresh_from_db()
    assert (application.status, application.answers["supply_address"]) == ("submitted", old)


def test_a_changed_code_is_checked_against_the_address_that_stays(make_application, reviewer):
    place = {"supply_postal_code": "9012131", "supply_address": "沖縄県浦添市牧港9-99-1"}
    with pytest.raises(InvalidAnswers, match="郵便番号は東京都新宿区"):
        amend(make_application(supply_same="no", **place), reviewer, postal_code="1600022")


@pytest.mark.parametrize(
    ("offer", "code", "address", "flagged"),
    [
        ("au-okinawa", "0000000", "沖縄県久米島町字比嘉1", True),
        ("au-okinawa", "9012131", "沖縄県石垣市見本町1", True),
        ("au-okinawa", "0000000", "沖縄県那覇市見本町1", False),
        ("iida-chugoku", "7580041", "山口県萩市大字見島1", True),
        ("iida-chugoku", "7300041", "廣島県廣島市中区小町1", False),
        ("shiki-tokyo", "4102211", "〒410-2211 伊豆ノ国市長岡1", False),
    ],
)
def test_the_area_follows_the_address_whatever_its_code(offer, code, address, flagged):
    edition, today = shipped_edition(offer), timezone.localdate()
    typed = {"postal_code": code, "address": address, "address_confirmed": True}
    answers = revise(edition, {}, typed | {"supply_same": "yes", "birth_date": "1980-04-01"})
    assert checks.problems(edition, answers, today=today) == {}
    codes = [caution.code for caution in checks.cautions(edition, answers, today=today)]
    assert ("confirm_area" in codes) is flagged


def test_no_dash_that_is_typed_can_block_a_shift_jis_export(clerk):
    holder = {"address": "牧港9\u201199\u20121", "building": "見本荘 A\u2013B\u2014C"}
    answers = clerk.reach("supply", holder=holder).context["form"].case.earlier
    assert (answers["address"], answers["building"]) == ("沖縄県浦添市牧港9-99-1", "見本荘 A-B-C")
