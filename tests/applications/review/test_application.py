from datetime import timedelta

import pytest
from django.utils import timezone
from django.utils.html import escape

from applications import queries
from applications.errors import Refused
from applications.models import Application, Event, EventKind, Status
from applications.operations import corrections, decisions, endings
from applications.operations.viewing import ONE_SITTING, record_view
from tests.applications.review.desk import FLAGGED, act, erased, form_values, url
from tests.applications.review.retailer import steps
from tests.conftest import PLACES

STALE = "この画面を開いたあとに"
MARKUP = '<b id="x">{{ 1 }}&'


def amend(desk, application, **typed):
    form = form_values(desk.get(url(application, "amend")))
    return act(desk, application, "amend", **form | {"reason": "写真と照合した", **typed})


def amend_elsewhere(application, by, **values):
    copy = Application.objects.get(pk=application.pk)
    corrections.amend(application=copy, values=values, reason="誤記", by=by, now=timezone.now())


def test_the_bill_stands_beside_the_four_values_that_must_match_it(desk, make_application):
    application = make_application(
        bill=True,
        name="比嘉 太郎",
        address="沖縄県浦添市牧港9-99-1",
        building="さんごハイツ 201",
        supply_point="1000001234567890123456",
        customer_number="12345-67",
    )

    response = desk.get(url(application))

    assert [value.text for value in response.context["to_match"]] == [
        "比嘉 太郎",
        "沖縄県浦添市牧港9-99-1 さんごハイツ 201",
        "10-0000-1234-5678-9012-3456",
        "12345-67",
    ]
    assert f'src="/photographs/{application.attachments.get().pk}/"' in response.text


@pytest.mark.parametrize("offer", PLACES)
def test_every_page_opens_for_every_offer(desk, make_application, offer):
    application = make_application(offer=offer)
    for page in ("application", "return", "reject", "amend"):
        assert application.name in desk.get(url(application, page)).text


def test_a_move_in_has_no_bill_to_match_or_to_ask_for(desk, make_application):
    terms = make_application(offer="shiki-tokyo").terms
    (moving,) = terms.situations.move_in.as_json()
    application = make_application(offer="shiki-tokyo", **{k: v[0] for k, v in moving.items()})

    assert desk.get(url(application)).context["to_match"][-1].label == "電気を使い始める日"
    assert 'value="bill"' not in desk.get(url(application, "return")).text


def test_each_state_offers_only_what_can_be_done_in_it(desk, make_application, reviewer):
    def offered():
        return {name for name, may in desk.get(url(application)).context["may"].items() if may}

    application = make_application()
    assert offered() == {"approve", "send_back", "reject", "amend", "end"}
    act(desk, application, "return", faults=["bill"], reason="読めません")
    assert offered() == {"reject", "amend", "undo", "end"}
    steps.correct(application)
    act(desk, application, "approve")
    assert offered() == {"send_back", "amend", "undo", "end"}
    batch = steps.send(application, reviewer)
    assert offered() == {"enter_result", "amend", "undo", "end"}
    steps.download(batch)
    assert offered() == {"enter_result", "amend", "end"}
    steps.load(steps.accepted(application))
    assert offered() == {"correct_result", "amend", "undo", "end"}
    endings.withdraw(application=application, reason="ご都合", by=reviewer, now=timezone.now())
    assert offered() == {"amend", "undo"}
    assert "切替申請を送ったあとのお申し出" in desk.get(url(application)).text
    assert "その操作はできません" in desk.get(url(application, "return"), follow=True).text


def test_a_flag_stops_approval_until_its_outcome_is_recorded(desk, make_application):
    application = make_application(**FLAGGED)
    assert "確認事項が残っています" in act(desk, application, "approve").text

    blank = act(desk, application, "application", flag="bill_name_differs", outcome=" ")
    assert "「確認の結果」を入力してください" in blank.text
    cleared = act(
        desk, application, "application", flag="bill_name_differs", outcome="ご本人に確認"
    )
    assert [line.reason for line in cleared.context["outcomes"]] == ["ご本人に確認"]

    act(desk, application, "approve")
    assert application.status == Status.APPROVED


def test_a_shop_cannot_clear_a_flag(make_application, staff):
    application, now = make_application(**FLAGGED), timezone.now()
    with pytest.raises(Refused, match="審査担当"):
        decisions.clear_flag(
            application=application, code="bill_name_differs", outcome="済", reviewer=staff, now=now
        )


def test_nobody_approves_what_they_took_or_sent_in_again(desk, make_application, reviewer, shop):
    reviewer.shop = shop
    reviewer.save()
    taken, corrected = make_application(by=reviewer), make_application()
    act(desk, corrected, "return", faults=["bill"], reason="読めません")
    Application.objects.update(taken_by=reviewer)
    steps.correct(corrected)

    for application in (taken, corrected):
        assert "ご自身が受け付けた申込は承認できません" in act(desk, application, "approve").text
        assert application.status == Status.SUBMITTED


def test_an_approval_from_a_stale_page_is_refused_and_shows_the_change(
    desk, make_application, colleague
):
    application = make_application()
    amend_elsewhere(application, colleague, customer_number="99999-99")

    response = act(desk, application, "approve")

    assert application.status == Status.SUBMITTED
    assert STALE in response.text
    assert response.context["to_match"][-1].text == "99999-99"


@pytest.mark.parametrize("version", ["", "x", "9" * 30])
@pytest.mark.parametrize("page", ["approve", "reject"])
def test_a_decision_that_names_no_version_is_stale(desk, make_application, page, version):
    application = make_application()
    assert STALE in act(desk, application, page, version=version, reason="重複").text
    assert application.status == Status.SUBMITTED


def test_a_stale_return_keeps_what_was_typed_and_can_be_sent_again(
    desk, make_application, colleague
):
    application = make_application()
    amend_elsewhere(application, colleague, customer_number="99999-99")

    refused = act(desk, application, "return", faults=["kana"], reason="フリガナが違います")
    assert STALE in refused.text
    assert "<ins>99999-99</ins>" in refused.text
    act(desk, application, "return", **form_values(refused))

    assert queries.last_return(application) == queries.Return("フリガナが違います", ["kana"], False)


def test_a_return_names_what_is_at_fault_or_asks_for_a_new_consent(desk, make_application):
    application = make_application()

    assert "1つ以上選んでください" in act(desk, application, "return", reason="直して").text
    assert act(desk, application, "return", faults=["pin"], reason="直して").context["form"].errors
    assert application.status == Status.SUBMITTED
    act(desk, application, "return", needs_consent="on", reason="署名が読めません")

    assert queries.last_return(application) == queries.Return("署名が読めません", [], True)


def test_a_resubmission_shows_why_it_went_back_and_what_changed(desk, make_application):
    application = make_application(customer_number="11111-11")
    act(desk, application, "return", faults=["customer_number", "bill"], reason="番号が違います")
    steps.correct(application, customer_number="22222-22")

    amended, returned = desk.get(url(application)).context["standing"]

    assert [(c["before"], c["after"]) for c in amended.changes] == [("11111-11", "22222-22")]
    assert returned.details == ["直す項目：お客さま番号、検針票の写真"]


def test_an_amendment_stands_beside_what_was_signed(desk, make_application):
    application = make_application(customer_number="11111-11", email="old@example.jp")

    response = amend(desk, application, customer_number="２２２２２ー２２", email="")

    assert application.events.get(kind=EventKind.AMENDED).facts == {
        "fields": ["email", "customer_number"]
    }
    assert application.consent.snapshot["shown"]["answers"]["customer_number"] == "11111-11"
    values = [value for group in response.context["groups"] for value in group.values]
    assert [(value.signed, value.text) for value in values if value.signed is not None] == [
        ("old@example.jp", ""),
        ("11111-11", "22222-22"),
    ]


@pytest.mark.parametrize("offer", PLACES)
def test_an_untouched_form_amends_nothing(desk, make_application, offer):
    assert "変わった項目がありません" in amend(desk, make_application(offer=offer)).text


def test_what_needs_a_new_consent_cannot_be_amended(desk, make_application):
    application = make_application()
    signed = application.answers

    amend(desk, application, name="別人 花子", birth_date="19490101", phone="09000009999")

    assert application.answers == {**signed, "phone": "09000009999"}


def test_the_holders_address_can_be_amended_when_supply_is_elsewhere(desk, make_application):
    application = make_application(
        supply_same="no", supply_postal_code="9012131", supply_address="沖縄県浦添市牧港9-1"
    )
    amend(desk, application, address="沖縄県浦添市牧港9-99-9")
    assert application.answers["address"] == "沖縄県浦添市牧港9-99-9"


def test_a_refused_amendment_says_why_at_its_field_and_changes_nothing(desk, make_application):
    application, other = make_application(), make_application()
    signed = application.answers

    for typed, words in [
        ("123", "22桁"),
        ("03" + "0" * 20, "「10」で始まります"),
        (other.supply_point, "すでに別のお申し込み"),
    ]:
        response = amend(desk, application, supply_point=typed)
        assert words in response.context["form"].errors["supply_point"][0]
        assert form_values(response)["supply_point"] == typed
        assert application.answers == signed


def test_an_amendment_sent_again_does_not_undo_a_colleagues(desk, make_application, colleague):
    application = make_application()
    form = form_values(desk.get(url(application, "amend")))
    amend_elsewhere(application, colleague, customer_number="99999-99")

    refused = act(desk, application, "amend", **form | {"phone": "09000009999", "reason": "誤記"})
    assert STALE in refused.text
    act(desk, application, "amend", **form_values(refused))

    assert (application.phone, application.answers["customer_number"]) == (
        "09000009999",
        "99999-99",
    )


def test_typed_text_stays_text_and_out_of_the_facts_kept_for_ever(desk, make_application):
    application = make_application(**FLAGGED)
    act(desk, application, "application", note=f"{MARKUP}1")
    act(desk, application, "application", flag="bill_name_differs", outcome=f"{MARKUP}2")
    amend(desk, application, bill_name=f"{MARKUP}3", reason=f"{MARKUP}4")
    act(desk, application, "return", faults=["bill"], reason=f"{MARKUP}5")

    page = act(desk, application, "reject", reason=f"{MARKUP}6").text

    assert MARKUP not in page
    assert all(f"{escape(MARKUP)}{n}" in page for n in range(1, 7))
    assert "<b" not in str(list(Event.objects.values_list("facts")))


@pytest.mark.parametrize("text", ["", "\0", "😀", "あ" * 1001])
def test_a_bad_note_or_reason_is_explained(desk, make_application, text):
    application = make_application()
    for page, field in [("application", "note"), ("reject", "reason"), ("return", "reason")]:
        response = act(desk, application, page, **{field: text})
        assert "ください" in response.context["form"].errors[field][0]


def test_a_note_makes_no_page_stale(desk, sign_in, colleague, make_application):
    application = make_application()
    sign_in(colleague).post(url(application), {"note": "夕方に電話する"})

    assert "夕方に電話する" in act(desk, application, "approve").text
    assert application.status == Status.APPROVED


def test_looks_are_recorded_once_a_sitting_and_kept_out_of_the_story(
    desk, make_application, reviewer, colleague
):
    application = make_application()
    for page in ("return", "amend", "application"):
        response = desk.get(url(application, page))
    now = timezone.now()
    record_view(application=application, by=colleague, now=now)
    record_view(application=application, by=reviewer, now=now + ONE_SITTING + timedelta(seconds=1))

    looks = application.events.filter(kind=EventKind.VIEWED)
    assert [event.actor for event in looks] == [reviewer, colleague, reviewer]
    assert response.context["accesses"] == [looks[0]]
    assert EventKind.VIEWED not in [line.event.kind for line in response.context["story"]]


def test_an_erased_application_opens_with_its_history_and_cannot_change(
    desk, make_application, reviewer
):
    application = erased(make_application, reviewer)
    events = application.history_length

    page = desk.get(url(application)).text

    assert "個人情報を消去しました" in page
    assert "直す項目：検針票のご名義" in page
    assert "比嘉" not in page
    for name in ("application", "approve", "return", "reject", "amend"):
        response = act(desk, application, name, note="追記", reason="理由", needs_consent="on")
        assert response.status_code == 200
    assert application.history_length == events


def test_shop_staff_are_kept_out(sign_in, staff, make_application):
    application, client = make_application(), sign_in(staff)
    pages = ("application", "approve", "return", "reject", "amend", "pass_over")
    lists = ("", "search/", "next/", "leave/", "approve/", "dashboard/")

    for path in [*(url(application, p) for p in pages), *(f"/review/{p}" for p in lists)]:
        assert client.get(path).status_code == client.post(path).status_code == 403, path
