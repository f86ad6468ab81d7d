import pytest
from django.urls import reverse
from django.utils import timezone

from applications.models import EventPayload, Mention
from applications.operations import decisions
from applications.retention import holds
from applications.review.retailer import changes
from applications.review.retailer.models import Change
from tests.applications.documents.helpers import form_contract, run, sign_again, text_of
from tests.applications.review.retailer import steps

ASKED = "比嘉さまから書面で請求"


def erase(application):
    return run("erase", str(application), "--reason", ASKED)


def answers_given(application):
    asked = application.events.filter(kind="erasure_requested")
    return [event.facts["granted"] for event in asked]


@pytest.mark.parametrize("why", ["進行中", "保存期間中", "消去を停止"])
def test_a_refusal_says_why_and_is_recorded_once(make_application, reviewer, why):
    application = make_application()
    if why == "保存期間中":
        form_contract(application, reviewer)
    if why == "消去を停止":
        steps.withdraw(application)
        holds.set_hold(application=application, reason="係争", by=reviewer, now=timezone.now())

    for output, succeeded in (erase(application), erase(application)):
        assert (why in output, succeeded) == (True, False)

    application.refresh_from_db()
    assert (answers_given(application), application.erased_at) == ([False], None)
    assert application.events.last().payload.data == {"reason": ASKED}


def test_an_ended_application_is_erased_once_the_retailer_has_heard(make_application, reviewer):
    application = steps.approve(make_application(email="higa@example.jp"), reviewer)
    steps.download(steps.send(application, reviewer))
    acting = {"by": reviewer, "now": timezone.now()}

    def tell():
        made = changes.make_list(retailer_code=application.terms.retailer.code, **acting)
        steps.download_changes(made)
        changes.note_sent(change_list=made, **acting)

    steps.amend(application, reviewer, phone="09000002222")
    tell()
    steps.withdraw(application)
    assert "変更連絡が済んでいない" in erase(application)[0]
    tell()

    assert erase(application)[1]

    application.refresh_from_db()
    assert (application.answers, application.email_key, application.reversed_phone) == ({}, "", "")
    assert answers_given(application) == [False, True]
    assert not EventPayload.objects.exists()
    assert set(Change.objects.values_list("before", "after")) == {("", "")}
    assert "すでに消去" in erase(application)[0]
    assert run("verify_evidence")[1]


def test_the_command_explains_a_wrong_number_or_no_reason(make_application):
    assert "申込はありません" in run("erase", "123", "--reason", ASKED)[0]
    assert "理由を入力" in run("erase", make_application().number, "--reason", " ")[0]


def test_a_page_that_promised_only_a_record_never_erases(make_application, reviewer, sign_in):
    application = make_application()
    steps.withdraw(application)
    url = reverse("personal:requests", args=[application.number])
    typed = {"version": application.version, "reason": ASKED, "confirmed": "on", "erases": "no"}

    assert ASKED in sign_in(reviewer).post(url, typed).text
    assert answers_given(application) == []


def test_the_page_lists_the_same_persons_other_applications(make_application, reviewer, sign_in):
    person = {"name": "髙橋 太郎", "birth_date": "1970-01-01", "email": "taro@example.jp"}
    application = make_application(**person)
    others = [
        make_application(name="高橋 太郎", birth_date="1970-01-01"),
        make_application(email="TARO@example.jp"),
        make_application(phone=application.phone),
    ]
    make_application(name="髙橋 太郎", birth_date="1949-01-01")

    page = sign_in(reviewer).get(reverse("personal:requests", args=[application.number]))

    assert page.context["others"] == others[::-1]


def test_the_copy_has_the_holders_data_and_none_of_an_earlier_holders(
    make_application, reviewer, staff, sign_in
):
    application = make_application(name="比嘉 太郎", bill=True)
    steps.amend(application, reviewer, email="earlier@example.jp")
    new_holder = {"name": "金城 花子", "bill_name": "金城 花子", "email": "hanako@example.jp"}
    application = sign_again(application, reviewer, staff, **new_holder)
    decisions.add_note(
        application=application, text="折り返し希望", reviewer=reviewer, now=timezone.now()
    )
    url = reverse("personal:copy", args=[application.number])

    whole, less = (
        text_of(sign_in(reviewer).post(url, data).content) for data in ({}, {"without_notes": "on"})
    )

    assert all(each in whole for each in ("金城花子", "hanako@example.jp", "折り返し希望"))
    assert not any(each in whole for each in ("比嘉", "earlier@"))
    assert "折り返し希望" not in less
    assert application.events.filter(kind="data_disclosed").count() == 2


def test_a_person_is_found_as_a_spouse_and_as_an_earlier_holder_until_erasure(
    make_application, reviewer, staff, sign_in
):
    her = {"name": "髙見 花子", "kana": "タカミ ハナコ"}
    own, passed_on, desk = make_application(**her), make_application(**her), sign_in(reviewer)
    sign_again(passed_on, reviewer, staff, name="見本 太郎", kana="ミホン タロウ")
    husbands = make_application(
        visitor="spouse", visitor_name="高見 花子", visitor_kana="タカミ ハナコ"
    )

    for page in (
        desk.get(reverse("personal:requests", args=[own.number])),
        desk.post(reverse("review:search"), {"text": "たかみ"}, follow=True),
    ):
        found = {(each.consent.application, each.role) for each in page.context["mentions"]}
        assert found == {(passed_on, "earlier_holder"), (husbands, "visitor")}

    for each in (passed_on, husbands):
        steps.withdraw(each)
        assert erase(each)[1]
    assert not Mention.objects.exists()
