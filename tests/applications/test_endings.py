from datetime import timedelta

import pytest
from django.utils import timezone

from applications.documents import cooling_off, delivery, making
from applications.errors import Refused
from applications.models import Application
from applications.operations import decisions, endings, retailer
from tests.applications.documents.helpers import form_contract


def send(application, reviewer):
    decisions.approve(application=application, reviewer=reviewer, now=timezone.now())
    retailer.request_switch(application=application, batch=1, by=reviewer, now=timezone.now())


def end(client, application, **typed):
    data = {"version": application.version, "reason": "お電話で取りやめ"} | typed
    return client.post(f"/applications/{application.number}/end/", data, follow=True)


@pytest.mark.parametrize("who", ["staff", "reviewer"])
def test_the_shop_or_the_back_office_records_a_withdrawal(make_application, sign_in, who, request):
    page = end(sign_in(request.getfixturevalue(who)), make_application())
    assert "撤回を記録しました" in page.text
    assert not Application.objects.get().is_live


def test_a_request_that_has_gone_is_warned_of(make_application, sign_in, staff, reviewer):
    application, client = make_application(), sign_in(staff)
    send(application, reviewer)
    assert "すでに済んでいます" in end(client, application).text
    assert Application.objects.get().status == "switch_requested"
    end(client, application, warned="on")
    assert application.events.get(kind="withdrawn").facts["request_had_gone"]


def test_a_stale_page_is_explained_and_keeps_the_reason(make_application, sign_in, staff, reviewer):
    application = make_application()
    decisions.approve(application=application, reviewer=reviewer, now=timezone.now())
    page = end(sign_in(staff), application, version=1).text
    assert "状態が変わりました" in page
    assert "お電話で取りやめ" in page
    assert f'name="version" value="{application.version}"' in page


def test_there_is_no_withdrawing_once_supply_has_started(make_application, reviewer):
    application, now, today = make_application(), timezone.now(), timezone.localdate()
    send(application, reviewer)
    retailer.record_contract(
        application=application, contract_date=today, start_date=today, by=reviewer, now=now
    )
    with pytest.raises(Refused, match="供給が始まっている"):
        endings.withdraw(application=application, reason="転居", by=reviewer, now=now)


@pytest.fixture
def sell(make_application, staff):
    """A sale made 20 days ago, whose copy was handed over on this day of it, or never."""

    def make(*, handed_on_day, channel="door"):
        taken = timezone.now() - timedelta(days=20)
        application = make_application(channel=channel, now=taken)
        if handed_on_day:
            copy, at = application.documents.get(), taken + timedelta(days=handed_on_day - 1)
            making.try_to_make(document=copy, now=at)
            delivery.confirm_paper(document=copy, by=staff, now=at)
        return application

    return make


def day_of(application, day):
    return timezone.localdate(application.submitted_at) + timedelta(days=day - 1)


@pytest.mark.parametrize(
    ("channel", "handed_on_day", "sent_on_day", "status"),
    [
        ("door", 1, 1, "cooled_off"),
        ("telephone", 1, 8, "cooled_off"),
        ("door", 1, 9, "submitted"),
        ("door", 10, 17, "cooled_off"),
        ("door", 10, 18, "submitted"),
        ("door", None, 21, "cooled_off"),
        ("door", None, 0, "submitted"),
        ("door", None, 99, "submitted"),
    ],
)
def test_cooling_off_runs_from_receiving_the_paper_to_sending_the_notice(
    sell, sign_in, staff, channel, handed_on_day, sent_on_day, status
):
    application = sell(channel=channel, handed_on_day=handed_on_day)
    sent_on = day_of(application, sent_on_day)
    end(sign_in(staff), application, kind="cooled_off", notice_sent_on=sent_on.isoformat())
    assert Application.objects.get().status == status


def test_a_late_notice_is_warned_of_and_recorded_with_its_ground_after_supply_starts(
    sell, sign_in, reviewer
):
    application, client = sell(handed_on_day=1), sign_in(reviewer)
    form_contract(application, reviewer, start_in=0)
    notice = {"kind": "cooled_off", "notice_sent_on": timezone.localdate(), "warned": "on"}

    assert "より後に出された通知です" in end(client, application, **notice).text
    page = end(client, application, ground="misrepresentation", **notice)

    assert "期限後の通知：事実と違う説明があった" in page.text
    assert Application.objects.get().status == "cooled_off"


def test_a_wrong_record_of_handing_over_is_undone_and_made_again_with_the_true_day(
    sell, sign_in, reviewer
):
    application = sell(handed_on_day=1)
    copy = application.documents.get()

    delivery.owe_again(document=copy, reason="渡し忘れ", by=reviewer, now=timezone.now())
    assert cooling_off.period(application).last_day is None

    url = f"/documents/{application.number}/{copy.pk}/paper/"
    for day in (0, 99, 5):
        sign_in(reviewer).post(url, {"received_on": day_of(application, day)})
    assert cooling_off.period(application).last_day == day_of(application, 12)


def test_the_page_and_a_photograph_each_count_as_a_look(make_application, sign_in, staff, reviewer):
    application = make_application(bill=True)
    sign_in(staff).get(f"/applications/{application.number}/end/")
    sign_in(reviewer).get(f"/photographs/{application.attachments.get().pk}/")
    assert [each.actor for each in application.events.filter(kind="viewed")] == [staff, reviewer]


def test_a_walk_in_sale_has_no_cooling_off(make_application, staff):
    with pytest.raises(Refused, match="対象外"):
        endings.cool_off(
            application=make_application(),
            notice_sent_on=timezone.localdate(),
            reason="通知",
            by=staff,
            now=timezone.now(),
        )
