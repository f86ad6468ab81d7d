import pytest
from django.core.management import call_command
from django.utils import timezone

from applications.errors import Refused, SupplyPointTaken
from applications.models import Application
from applications.operations import corrections, decisions, endings
from eligibility.shipped import shipped_edition
from tests.applications.counter.clerk import Clerk, photo, step_of
from tests.applications.counter.editions import publish_changed


@pytest.fixture
def application(clerk):
    clerk.reach("receipt")
    clerk.take_back()
    return Application.objects.get()


@pytest.fixture
def give_back(application, clerk, reviewer):
    """Return the application, and open its correction at the shop."""

    def give(*fields, offer="", **options):
        decisions.return_to_shop(
            application=application,
            reason="お確かめください",
            fields=fields,
            reviewer=reviewer,
            now=timezone.now(),
            **options,
        )
        opened = clerk.client.post(f"/applications/{application.number}/correct/", {"offer": offer})
        return Clerk(clerk.client, base=opened.url)

    return give


def amend(application, by, **values):
    corrections.amend(
        application=application, values=values, reason="誤記", by=by, now=timezone.now()
    )


def test_the_shop_lands_on_each_field_at_fault_and_needs_no_signature(application, give_back):
    fixing = give_back("kana", "customer_number")
    assert "差し戻された申込" in fixing.client.get("/").text
    page = fixing.get()
    assert step_of(page) == "holder"
    assert page.text.count("差し戻しの項目") == 1
    assert step_of(fixing.post("holder")) == "supply"
    assert "審査へ送り直す" in fixing.post("supply", customer_number="99999").text
    fixing.post("confirm", reply="検針票で確認しました")
    fixing.post("confirm")

    application.refresh_from_db()
    assert (application.status, application.answers["customer_number"]) == ("submitted", "99999")
    signed = application.consents.get().snapshot["shown"]["answers"]
    assert signed["customer_number"] == "12345-67-8-9"
    amendment = application.events.get(kind="amended").payload.data
    assert amendment["reason"] == "検針票で確認しました"
    assert [(each["before"], each["after"]) for each in amendment["changes"]] == [
        ("12345-67-8-9", "99999")
    ]


@pytest.mark.parametrize(
    ("step", "change"),
    [
        ("holder", {"name": "比嘉太郎"}),
        ("holder", {"address": "沖縄県浦添市牧港9-99-2"}),
        ("billing", {"payment_method": "counter"}),
    ],
)
def test_a_change_of_holder_place_or_cost_takes_a_new_consent(application, give_back, step, change):
    fixing = give_back()
    assert "新しい同意" in fixing.post(step, **change).text
    for each in ("confirm", "delivery", "disclosure"):
        fixing.post(each)
    assert Application.objects.get().status == "returned"
    assert step_of(fixing.post("sign")) == "receipt"

    application.refresh_from_db()
    assert (application.status, application.consents.count()) == ("submitted", 2)
    assert application.consent.snapshot["shown"]["answers"].items() >= change.items()


def test_a_reviewer_can_ask_for_a_new_consent(give_back):
    assert step_of(give_back(needs_consent=True).post("confirm")) == "delivery"


def test_an_amendment_stays_on_the_edition_that_was_signed(application, give_back):
    publish_changed("yen = 365.81", "yen = 400.00")
    fixing = give_back("phone")
    fixing.get()
    fixing.post("holder", phone="09000009999")
    fixing.post("confirm")
    amended = Application.objects.get()
    assert (amended.phone, amended.edition_id) == ("09000009999", application.edition_id)


def test_a_new_consent_is_to_the_edition_in_force(give_back):
    newer = publish_changed("yen = 365.81", "yen = 400.00")
    fixing = give_back()
    fixing.post("billing", payment_method="counter")
    for step in ("confirm", "delivery", "disclosure", "sign"):
        fixing.post(step)
    assert Application.objects.get().edition == newer


def test_another_offer_asks_its_own_pre_check_and_keeps_the_holder(give_back, shop):
    shop.offers.add("okiden-ee-holiday")
    page = give_back(offer="okiden-ee-holiday").get()
    assert step_of(page) == "check1"
    assert "Eeホーム" in page.text
    assert "比嘉 太郎" in str(page.context["draft"].wizard)


def test_a_new_photograph_of_the_bill_goes_back_with_the_application(application, give_back):
    fixing = give_back("bill")
    assert step_of(fixing.get()) == "supply"
    fixing.post("supply", {"photo_bill": photo()})
    fixing.post("confirm")
    sha256 = application.attachments.get().sha256
    assert application.events.get(kind="attached").facts["sha256"] == sha256


def test_a_correction_closes_when_the_customer_withdraws(application, give_back, staff):
    fixing = give_back("phone")
    endings.withdraw(application=application, reason="転居", by=staff, now=timezone.now())
    assert step_of(fixing.post("confirm")) == application.number
    assert Application.objects.get().status == "withdrawn"


def test_the_back_office_amends_only_what_is_clerical(application, reviewer):
    amend(application, reviewer, kana="ヒガ タロー")
    assert Application.objects.get().kana_key.startswith("ヒガタロ")
    for weighty in ({"name": "金城 花子"}, {"birth_date": "1949-01-01"}):
        with pytest.raises(Refused, match="新しい同意"):
            amend(application, reviewer, **weighty)
    assert application.events.filter(kind="amended").count() == 1


def test_an_amendment_cannot_take_anothers_supply_point(application, make_application, reviewer):
    with pytest.raises(SupplyPointTaken):
        amend(application, reviewer, supply_point=make_application().supply_point)


def test_amending_the_bill_name_reopens_its_flag(make_application, reviewer):
    application = make_application(name="比嘉 太郎", bill_name="比嘉")
    decisions.clear_flag(
        application=application,
        code="bill_name_differs",
        outcome="電話で確認",
        reviewer=reviewer,
        now=timezone.now(),
    )
    amend(application, reviewer, bill_name="比嘉 花子")
    assert [flag.code for flag in application.open_flags] == ["bill_name_differs"]


def test_a_bill_name_put_right_leaves_no_flag(make_application, reviewer):
    application = make_application(name="比嘉 太郎", bill_name="比嘉")
    amend(application, reviewer, bill_name="比嘉 太郎")
    assert application.open_flags == []


def test_a_cleared_answer_still_verifies(make_application, reviewer):
    moving = dict(shipped_edition("iida-chugoku").situations.move_in.terms())
    given = {key: values[0] for key, values in moving.items()}
    application = make_application(offer="iida-chugoku", **given)
    amend(application, reviewer, supply_point="")
    assert application.supply_point == ""
    call_command("verify_evidence")


def test_another_delegate_needs_a_letter_of_their_own(make_application, reviewer, sign_in, staff):
    application = make_application(visitor="family")
    decisions.return_to_shop(
        application=application, reason="別の方", reviewer=reviewer, now=timezone.now()
    )
    client = sign_in(staff)
    fixing = Clerk(client, base=client.post(f"/applications/{application.number}/correct/").url)
    assert step_of(fixing.get()) == "confirm"
    visitor = {"visitor_name": "金城 一", "visitor_kana": "キンジョウ ハジメ"}
    page = fixing.post("visitor", visitor_birth_date="20000402", visitor_relation="子", **visitor)
    assert "委任状の写真がありません" in page.text
