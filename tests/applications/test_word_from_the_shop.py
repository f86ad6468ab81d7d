import pytest
from lxml import html

from applications.errors import Refused
from applications.models import Status
from applications.queries import SHOP_FLAG
from tests.applications.documents.helpers import run
from tests.applications.review.desk import act, url
from tests.applications.review.retailer import steps


def page_of(application):
    return f"/applications/{application.number}/message/"


def filled_in(client, application, **typed):
    (form,) = html.fromstring(client.get(page_of(application)).text).xpath("//main//form")
    return dict(form.form_values()) | {"message": "お客さまからお電話がありました"} | typed


def tell(client, application, **typed):
    page = client.post(page_of(application), filled_in(client, application, **typed), follow=True)
    application.refresh_from_db()
    return page


@pytest.mark.parametrize("typed", [{}, {"phone": "090-0000-2222"}], ids=["note", "correction"])
def test_an_approval_does_not_outlive_it_and_a_second_tap_sends_nothing(
    make_application, sign_in, staff, reviewer, typed
):
    application, shop, desk = (
        steps.approve(make_application(), reviewer),
        *map(sign_in, (staff, reviewer)),
    )
    tap = filled_in(shop, application, **typed)

    assert [shop.post(page_of(application), tap).status_code for _ in range(2)] == [302, 302]

    assert steps.standing(application)[0] == Status.SUBMITTED
    assert application.events.filter(kind__in=["amended", "shop_noted"]).count() == 1
    assert list(desk.get("/review/").context["from_shops"]) == [application]
    assert "お客さまからお電話がありました" in desk.get(url(application)).text
    assert "確認事項が残っています" in act(desk, application, "approve").text
    assert run("verify_evidence")[1]


def test_whoever_corrected_it_cannot_approve_it(make_application, sign_in, administrator, shop):
    application, administrator.shop = make_application(), shop
    administrator.save()
    tell(sign_in(administrator), application, kana="ミホン ハナコ")

    with pytest.raises(Refused, match="店舗で訂正した申込"):
        steps.approve(application, administrator)


def test_it_takes_an_application_out_of_a_batch_that_has_not_gone(
    make_application, sign_in, staff, reviewer
):
    application, other = (steps.approve(make_application(), reviewer) for _ in range(2))
    batch = steps.send(application, reviewer)

    tell(sign_in(staff), application)

    assert application.status == Status.SUBMITTED
    assert [row["受付番号"] for row in steps.download(batch)] == [other.number]


def test_once_the_request_has_gone_it_is_still_noticed_and_only_contact_details_change(
    make_application, sign_in, staff, reviewer
):
    application, shop, desk = (
        steps.approve(make_application(), reviewer),
        *map(sign_in, (staff, reviewer)),
    )
    stale = filled_in(shop, application, kana="ミホン ハナコ")
    steps.download(steps.send(application, reviewer))
    assert "訂正できなくなりました" in shop.post(page_of(application), stale).text

    assert "確認待ち" in tell(shop, application, phone="09000002222").text

    assert (application.status, application.phone) == (Status.SWITCH_REQUESTED, "09000002222")
    assert list(desk.get("/review/").context["from_shops"]) == [application]
    act(desk, application, "application", flag=SHOP_FLAG, outcome="変更連絡で伝える")
    assert not desk.get("/review/").context["from_shops"]
    assert "確認済み" in shop.get(f"/applications/{application.number}/").text


def test_a_mistyped_value_keeps_the_message(make_application, sign_in, staff):
    page = tell(sign_in(staff), make_application(), phone="090")
    assert all(each in page.text for each in ("11桁", "お客さまからお電話がありました"))
