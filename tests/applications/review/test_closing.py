from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from applications.demo import counter
from applications.documents import mail, verification
from applications.documents.models import Document
from applications.models import Application, Draft, EventKind
from applications.operations import closing, decisions, drafts
from applications.retention.erasure import erase_application
from applications.review import statistics
from applications.review.retailer.facts import FACTS
from denki_site.accounts import people
from denki_site.accounts.models import Shop, User
from tests.applications.review.desk import act, ago, url
from tests.concurrency import at_once
from tests.conftest import PASSWORD, make_shop, make_user
from tests.denki_site.accounts.authenticator import is_signed_in


@pytest.fixture
def office(sign_in, administrator):
    return sign_in(administrator)


def close(office, shop, successor, **more):
    typed = {"successor": successor.pk if successor else "", "reason": "統合のため"} | more
    return office.post(reverse("closing:shop", args=[shop.pk]), typed, follow=True)


def reopen(office, shop):
    return office.post(reverse("closing:undo", args=[shop.pk]), {"reason": "誤り"}, follow=True)


def send_back(application, reviewer):
    decisions.return_to_shop(
        application=application,
        reason="再説明",
        fields=[],
        needs_consent=True,
        reviewer=reviewer,
        now=timezone.now(),
    )
    return application


def park(staff):
    draft = drafts.start(offer_code="au-okinawa", staff=staff, now=timezone.now())
    drafts.park(draft=draft, now=timezone.now())
    return draft


def sign_again(application, staff):
    application.refresh_from_db()
    draft = drafts.reopen(application=application, staff=staff, now=timezone.now())
    counter.take(draft, application.answers, staff=staff, now=timezone.now())


def shops_of(application):
    """Who has it and who took it, once its evidence has been verified."""
    application.refresh_from_db()
    assert verification.problems(verification.read_record(application.pk)) == []
    return application.shop, application.receiving_shop


def test_closing_hands_on_what_is_open_and_the_record_keeps_the_first_shop(
    office, make_application, sign_in, staff, other_staff, reviewer, administrator
):
    old, new = staff.shop, other_staff.shop
    returned, ended = send_back(make_application(), reviewer), make_application()
    decisions.reject(application=ended, reason="重複", reviewer=reviewer, now=timezone.now())
    correction = drafts.reopen(application=returned, staff=staff, now=timezone.now())
    parked, _ = park(staff), park(other_staff)

    page = close(office, old, new)

    assert "見本ショップ那覇店 1番 → 2番" in page.text
    assert (shops_of(returned), shops_of(ended)) == ((new, old), (old, old))
    move = returned.events.get(kind=EventKind.SHOP_CHANGED)
    assert (move.actor, "統合のため" in move.payload.data["reason"]) == (administrator, True)
    assert "見本ショップ那覇店 → 見本ショップ名護店" in office.get(url(returned)).text
    for draft in (parked, correction):
        opened = sign_in(other_staff).get(reverse("counter:draft", args=[draft.pk]), follow=True)
        assert opened.status_code == 200

    sign_again(returned, other_staff)
    assert shops_of(returned) == (new, old)
    signed_at = [
        each.snapshot["shown"]["shop"]["dealer_code"] for each in returned.consents.order_by("pk")
    ]
    assert signed_at == ["OK001", "OK002"]
    assert FACTS["dealer_code"](returned) == "OK001"
    today = timezone.localdate()
    assert [statistics.Scope(today, today, each).applications.count() for each in (old, new)] == [
        2,
        0,
    ]
    assert [
        row.name for row in statistics.returns_by_shop(statistics.Scope(today, today, None))
    ] == [old.name]


def test_a_shop_changed_behind_the_history_is_noticed(office, make_application, staff, other_staff):
    application = make_application()
    close(office, staff.shop, other_staff.shop)
    for forged in ({"first_shop": None}, {"shop": staff.shop, "first_shop": None}):
        Application.objects.update(**forged)
        assert verification.problems(verification.read_record(application.pk))


def test_a_moved_application_still_verifies_once_erased(
    desk, make_application, other_staff, reviewer
):
    application = make_application(now=ago(days=500))
    decisions.reject(application=application, reason="重複", reviewer=reviewer, now=ago(days=500))
    act(desk, application, "move", shop=other_staff.shop_id, reason="転居")
    assert erase_application(pk=application.pk, now=timezone.now() + timedelta(days=1))
    assert shops_of(application)[0] == other_staff.shop


def test_whoever_stays_with_a_closed_shop_cannot_sign_in(
    office, sign_in, staff, manager, other_staff, administrator
):
    User.objects.filter(pk=administrator.pk).update(shop=staff.shop)
    clients = [sign_in(staff), sign_in(manager)]
    close(office, staff.shop, other_staff.shop, moves_staff="on")

    assert [is_signed_in(each) for each in (*clients, office)] == [False, False, True]
    shops = dict(User.objects.values_list("username", "shop__dealer_code"))
    assert shops == {"staff": "OK002", "manager": "OK001", "other": "OK002", "admin": None}
    assert (
        "閉店している"
        in Client().post("/login/", {"username": "manager", "password": PASSWORD}).text
    )
    assert sign_in(manager).get("/").url.startswith("/login/")

    reopen(office, staff.shop)
    assert User.objects.filter(shop=staff.shop).count() == 3
    assert sign_in(manager).get("/").status_code == 200


def test_reopening_brings_back_all_but_what_the_next_shop_has_made_its_own(
    office, make_application, staff, other_staff, reviewer
):
    old, new = staff.shop, other_staff.shop
    waiting, signed_again = make_application(), send_back(make_application(), reviewer)
    untouched, continued = park(staff), park(staff)
    close(office, old, new)
    sign_again(signed_again, other_staff)
    drafts.park(draft=Draft.objects.get(pk=continued.pk), now=timezone.now())

    assert "申込1件、下書き1件" in reopen(office, old).text
    reopen(office, old)

    assert (shops_of(waiting), shops_of(signed_again)) == ((old, old), (new, old))
    assert waiting.events.filter(kind=EventKind.SHOP_CHANGED).count() == 2
    tickets = Draft.objects.values_list("shop", "ticket", "former_ticket")
    assert tickets.get(pk=untouched.pk) == (old.pk, 1, "")
    assert tickets.get(pk=continued.pk)[0] == new.pk
    assert Shop.objects.get(pk=old.pk).closed_at is None


def test_a_successor_that_closes_passes_everything_on(office, make_application, staff, other_staff):
    first, third = (
        staff.shop,
        make_user("third", "金城 ゆい", shop=make_shop("三号店", "OK003")).shop,
    )
    application = make_application()
    close(office, first, other_staff.shop)
    close(office, other_staff.shop, third)
    assert shops_of(application) == (third, first)
    assert Shop.objects.get(pk=first.pk).heir == third
    reopen(office, first)
    reopen(office, other_staff.shop)
    assert shops_of(application) == (first, first)


def test_a_shop_is_not_closed_into_one_that_cannot_carry_on(office, make_application, staff):
    application, empty = make_application(), make_shop("三号店", "OK003")
    assert "引き継ぎ先の店舗を選んで" in close(office, staff.shop, None).text
    assert "スタッフがいません" in close(office, staff.shop, empty).text
    empty.offers.clear()
    refused = close(office, staff.shop, empty, moves_staff="on")
    assert "取り扱っていません" in refused.text
    assert "統合のため" in refused.text
    assert shops_of(application)[0] == User.objects.get(pk=staff.pk).shop == staff.shop
    assert "閉店にして" in close(office, empty, None).text


def test_a_return_to_an_empty_shop_warns_and_leads_to_another_shop(
    desk, office, sign_in, make_application, staff, other_staff
):
    application, nobody = make_application(), "開ける人がいません"
    assert nobody not in desk.get(url(application, "return")).text
    User.objects.filter(pk=staff.pk).update(shop=other_staff.shop)
    assert nobody in desk.get(url(application, "return")).text

    after = act(desk, application, "return", faults=["bill_name"], reason="名義")
    assert nobody in after.text
    assert after.request["PATH_INFO"] == url(application, "move")
    assert "差し戻された申込が1件" in office.get("/admin/").text

    stale = {"version": application.version - 1, "shop": other_staff.shop_id, "reason": "異動"}
    assert "変わりました" in desk.post(url(application, "move"), stale).text
    act(desk, application, "move", shop=other_staff.shop_id, reason="異動")
    assert list(sign_in(other_staff).get("/").context["returned"]) == [application]
    assert "差し戻された申込" not in office.get("/admin/").text


def test_two_shops_closed_into_each_other_at_once_leave_one_open(
    transactional_db, make_application, staff, other_staff, administrator
):
    applications = [make_application(), make_application(by=other_staff)]

    def close_into(shop, successor):
        shops = {"shop": Shop.objects.get(pk=shop), "successor": Shop.objects.get(pk=successor)}
        closing.close(
            **shops, moves_staff=False, reason="統合", by=administrator, now=timezone.now()
        )

    first, second = staff.shop_id, other_staff.shop_id
    at_once(lambda: close_into(first, second), lambda: close_into(second, first))

    assert {shops_of(each)[0] for each in applications} == {Shop.objects.get(closed_at=None)}


def test_a_customer_is_pointed_to_the_shop_that_carries_on(office, issue, staff, other_staff, smtp):
    application = issue(email="mihon@example.jp")
    close(office, staff.shop, other_staff.shop)
    mail.send(document=Document.objects.get(application=application), now=timezone.now())
    assert "名護店" in smtp.messages[-1].get_content()


def newcomer(shop, *, by=None):
    user = User.objects.create_user("kinjo", display_name="金城 ゆい", shop=shop)
    if by:
        people.invite([user], by_mail=False, by=by, now=timezone.now())
    return user


def test_closing_and_undoing_name_those_whose_invitations_they_end(
    office, administrator, staff, other_staff
):
    old, new = staff.shop, other_staff.shop
    newcomer(old, by=administrator)
    before = office.get(reverse("closing:shop", args=[old.pk]))
    assert "金城 ゆいさんの招待は使えなくなり" in before.text
    named = "使える招待がありません：金城 ゆい（kinjo）。"
    assert named in close(office, old, new, moves_staff="on").text

    # An invitation that resets a password ends too.
    staff.refresh_from_db()
    people.invite([staff], by_mail=False, by=administrator, now=timezone.now())
    assert "：金城 ゆい（kinjo）、知念 あおい（staff）。" in reopen(office, old).text


def test_a_successor_needs_somebody_who_can_sign_in(office, administrator, staff):
    park(staff)
    new = make_shop("見本ショップ浦添店", "OK009")
    user = newcomer(new)
    assert (
        "ログインできる人がいません（招待が必要：金城 ゆい）" in close(office, staff.shop, new).text
    )
    people.invite([user], by_mail=False, by=administrator, now=timezone.now())
    assert "閉店にして" in close(office, staff.shop, new).text
