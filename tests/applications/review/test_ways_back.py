import pytest
from django.utils import timezone

from applications.errors import Refused
from applications.models import Draft, Status
from applications.operations import corrections, drafts
from applications.review import statistics
from tests.applications.documents.helpers import form_contract, run
from tests.applications.review.desk import act, form_values, url
from tests.applications.review.retailer import steps


def test_an_approval_goes_back_to_the_queue_once_and_was_no_decision(desk, make_application):
    application = make_application()
    act(desk, application, "approve")
    tap = {"version": application.version, "reason": "押し間違い"}

    pages = [desk.post(url(application, "undo"), tap, follow=True).text for _ in range(2)]

    assert steps.standing(application)[0] == Status.SUBMITTED
    assert "すでに記録されています" in pages[1]
    assert application.first_decided_at is None
    assert application.events.get(kind="approval_undone").payload.data == {"reason": "押し間違い"}
    assert run("verify_evidence")[1]


def test_a_return_taken_back_leaves_no_draft_and_no_mark_on_the_shop(desk, make_application, staff):
    application = make_application()
    act(desk, application, "return", faults=["kana"], reason="別の申込と取り違え")
    draft = drafts.reopen(application=application, staff=staff, now=timezone.now())

    act(desk, application, "undo", reason="取り違え")

    assert not Draft.objects.filter(pk=draft.pk).exists()
    [shop] = statistics.returns_by_shop(statistics.Scope(steps.today(), steps.today(), None))
    assert (application.status, shop.returned, shop.reasons) == (Status.SUBMITTED, 0, {})


def test_a_rejection_is_reopened_only_by_a_second_person_in_the_office(
    desk, make_application, colleague, staff
):
    application = make_application()
    act(desk, application, "reject", reason="重複")

    assert "ほかの担当者に依頼" in act(desk, application, "undo", reason="誤り").text
    with pytest.raises(Refused):
        steps.undo(application, staff)
    steps.undo(application, colleague)

    assert (application.status, application.is_live) == (Status.SUBMITTED, True)


def test_nothing_is_reopened_onto_a_supply_point_that_another_has(desk, make_application):
    application = make_application()
    steps.withdraw(application)
    make_application(supply_point=application.supply_point)

    page = act(desk, application, "undo", reason="取り違えて撤回")

    assert all(each in page.text for each in ("別のお申し込みが進んでいます", "取り違えて撤回"))
    assert application.status == Status.WITHDRAWN


def test_a_new_postal_address_does_not_move_the_supply(make_application, reviewer):
    application = make_application(building="見本荘 1")
    place = {key: value for key, value in application.answers.items() if "supply_" in key}
    form_contract(application, reviewer)

    moved = {"postal_code": "1600022", "address": "東京都新宿区新宿9-9-9", "building": ""}
    steps.amend(application, reviewer, **moved)

    assert application.answers.items() >= (place | {"supply_same": "no"}).items()
    assert "building" not in application.answers
    assert run("verify_evidence")[1]


def test_another_spelling_of_the_address_is_still_the_place_of_supply(make_application, reviewer):
    application = make_application(address="沖縄県浦添市牧港9-9-9")
    steps.amend(application, reviewer, address="沖縄県浦添市牧港９丁目９番９号")
    assert application.answers["supply_same"] == "yes"


def test_a_doubtful_address_is_stopped_and_can_be_confirmed(desk, make_application, reviewer):
    application = make_application()
    form_contract(application, reviewer)
    page = desk.get(url(application, "amend"))
    assert "address_confirmed" not in page.text

    typed = form_values(page) | {"address": "沖縄県那覇市泉崎9-9-9", "reason": "転居"}
    assert 'name="address_confirmed"' in act(desk, application, "amend", **typed).text
    act(desk, application, "amend", address_confirmed="on", **typed)

    assert application.answers["address"] == "沖縄県那覇市泉崎9-9-9"
    assert "牧港" in application.answers["supply_address"]
    assert not application.open_flags


def test_after_the_end_only_the_ways_to_reach_the_customer_are_amended(make_application, reviewer):
    application = make_application()
    steps.withdraw(application)

    steps.amend(application, reviewer, phone="09000002222")
    with pytest.raises(Refused, match="電話番号、メールアドレス、住所だけ"):
        steps.amend(application, reviewer, kana="ミホン ハナコ")


def test_a_shops_open_correction_does_not_undo_an_amendment(
    desk, make_application, staff, reviewer
):
    application, now = make_application(), timezone.now()
    act(desk, application, "return", faults=["kana"], reason="読み方")
    draft = drafts.reopen(application=application, staff=staff, now=now)
    typed = application.answers | {"kana": "ミホン ハナコ"}
    steps.amend(application, reviewer, phone="09000002222", address="沖縄県浦添市牧港9-9-9")
    amended = application.answers

    sent = corrections.resubmit(draft=draft, answers=typed, reason="読み方", staff=staff, now=now)

    assert sent.answers == amended | {"kana": "ミホン ハナコ"}
