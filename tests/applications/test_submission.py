from datetime import timedelta
from random import Random

import pytest
from django.utils import timezone

from applications import numbers
from applications.demo import counter, customers
from applications.errors import ConsentVoid, InvalidAnswers, Refused, SupplyPointTaken
from applications.hashing import digest
from applications.models import Application, Draft
from applications.operations import decisions, drafts, endings, retailer, submission
from tests.conftest import PLACES

POINT = "1000001234567890123456"


@pytest.fixture
def draft(staff):
    return drafts.start(offer_code="au-okinawa", staff=staff, now=timezone.now())


def answers_for(draft, **given):
    return customers.customer(
        draft.terms,
        today=timezone.localdate(),
        random=Random(1),
        place=PLACES["au-okinawa"],
        given=given,
    )


def submit(draft, answers, **signing):
    now = timezone.now()
    signed = counter.signing_for(draft, answers, now=now, **signing)
    return submission.submit(
        draft=draft, answers=answers, signing=signed, staff=draft.started_by, now=now
    )


def test_a_consent_pins_the_edition_the_answers_and_what_was_shown(draft):
    answers = answers_for(draft)
    application = submit(draft, answers)

    consent = application.consent
    shown = consent.snapshot["shown"]
    assert numbers.is_well_formed(application.number)
    assert (shown["edition"], shown["answers"]) == (draft.edition_id, answers)
    assert digest(shown) == consent.content_hash
    assert application.events.get(kind="signed").facts["snapshot"] == digest(consent.snapshot)
    assert Draft.objects.get().wizard == {}


def test_submitting_twice_makes_one_application(draft):
    answers = answers_for(draft)
    assert submit(draft, answers) == submit(draft, answers) == Application.objects.get()


@pytest.mark.parametrize(
    "stop",
    [
        {"has_current_contract": "no"},
        {"holder_name": "different"},
        {"okiden_plan": "all_electric"},
        {"chura_cook": "yes"},
        {"visitor": "other"},
        {"au_line": "none"},
        {"personal_name": "no"},
        {"tax_exempt": "yes"},
    ],
)
def test_the_pre_check_is_decided_again_at_submission(draft, stop):
    with pytest.raises(Refused, match="事前チェックの条件"):
        submit(draft, answers_for(draft, **stop))
    assert not Application.objects.exists()


@pytest.mark.parametrize(
    ("given", "key"),
    [
        ({"phone": ""}, "phone"),
        ({"supply_point": "03" + POINT[2:]}, "supply_point"),
        ({"postal_code": "1600022", "address": "東京都新宿区新宿1-1"}, "supply_same"),
        ({"birth_date": "2999-01-01"}, "birth_date"),
        ({"birth_date": "1880-01-01"}, "birth_date"),
    ],
)
def test_unacceptable_answers_are_refused_by_key(draft, given, key):
    with pytest.raises(InvalidAnswers) as refusal:
        submit(draft, answers_for(draft, **given))
    assert list(refusal.value.problems) == [key]


def test_a_signature_on_other_answers_is_void(draft):
    answers = answers_for(draft)
    signed_hash = counter.signing_for(draft, answers, now=timezone.now()).content_hash
    with pytest.raises(ConsentVoid):
        submit(draft, answers | {"phone": "09000009999"}, content_hash=signed_hash)


@pytest.mark.parametrize(
    ("given", "signing", "message"),
    [
        ({}, {"signatures": {}}, "署名がありません"),
        ({}, {"signatures": {"application": [[5, 5]]}}, "署名がありません"),
        ({}, {"acknowledged": frozenset()}, "同意のチェック"),
        ({"channel": "door"}, {"electronic_delivery": True}, "紙でお渡し"),
        ({"visitor": "family"}, {}, "委任状の写真"),
        (
            {"visitor": "spouse"},
            {"signatures": {"application": customers.scribble(Random(1))}},
            "署名がありません",
        ),
    ],
)
def test_an_incomplete_consent_is_refused(draft, given, signing, message):
    with pytest.raises(Refused, match=message):
        submit(draft, answers_for(draft, **given), **signing)


def test_a_supply_point_has_one_live_application(make_application, other_staff):
    first = make_application(supply_point=POINT)
    with pytest.raises(SupplyPointTaken) as refusal:
        make_application(supply_point=POINT, by=other_staff)
    for secret in (first.name, first.shop.name, first.number):
        assert secret not in str(refusal.value)


def test_a_supply_point_is_free_once_its_application_ends(make_application, staff):
    first = make_application(supply_point=POINT)
    endings.withdraw(application=first, reason="転居", by=staff, now=timezone.now())
    assert make_application(supply_point=POINT).is_live


def test_a_supply_point_is_free_once_supply_starts(make_application, reviewer):
    first, now = make_application(supply_point=POINT), timezone.now()
    start = timezone.localdate(now) + timedelta(days=20)
    decisions.approve(application=first, reviewer=reviewer, now=now)
    retailer.request_switch(application=first, batch=1, by=reviewer, now=now)
    retailer.record_contract(
        application=first, contract_date=start, start_date=start, by=reviewer, now=now
    )
    with pytest.raises(SupplyPointTaken):
        make_application(supply_point=POINT, now=now + timedelta(days=19))
    assert make_application(supply_point=POINT, now=now + timedelta(days=20)).is_live


@pytest.mark.parametrize(
    ("given", "flags"),
    [
        ({}, []),
        ({"name": "髙橋 太郎", "bill_name": "高橋　太郎"}, []),
        ({"kana": "ヒガ タロウ", "bill_name": "ﾋｶﾞ ﾀﾛｳ"}, []),
        ({"name": "比嘉 太郎", "bill_name": "比嘉太郎 2F"}, ["bill_name_differs"]),
        ({"holder_name": "surname_only"}, ["confirm_holder_name"]),
        ({"current_retailer": "other"}, ["other_retailer"]),
        ({"postal_code": "9070002", "address": "沖縄県石垣市真栄里1"}, ["confirm_area"]),
        ({"birth_date": f"{timezone.localdate().year - 16}-01-01"}, ["holder_is_minor"]),
    ],
)
def test_what_a_reviewer_must_settle_is_flagged(make_application, given, flags):
    assert [flag.code for flag in make_application(**given).open_flags] == flags


def test_a_door_to_door_sale_carries_the_cooling_off_notice_on_paper(make_application):
    application = make_application(channel="door")
    frames = [each.get("frame") for each in application.consent.snapshot["shown"]["disclosure"]]
    assert frames[:2] == ["key_terms", "cooling_off"]
    assert application.cooling_off_until == timezone.localdate() + timedelta(days=7)
    assert not application.consent.electronic_delivery


def test_one_misheard_digit_never_makes_another_receipt_number():
    number = "7992739875"
    assert numbers.is_well_formed(number)
    slips = {number[:i] + d + number[i + 1 :] for i in range(10) for d in "0123456789"} - {number}
    assert not any(map(numbers.is_well_formed, slips))
