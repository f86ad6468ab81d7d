from datetime import timedelta

import pytest
from django.utils import timezone

from applications.errors import Refused
from applications.models import Application
from applications.operations import decisions, endings, retailer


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


@pytest.mark.parametrize(
    ("channel", "sent_on_day", "status"),
    [
        ("door", 1, "cooled_off"),
        ("telephone", 8, "cooled_off"),
        ("door", 9, "submitted"),
        ("door", 0, "submitted"),
        ("door", 99, "submitted"),
    ],
)
def test_cooling_off_is_judged_by_the_day_the_notice_was_sent(
    make_application, sign_in, staff, channel, sent_on_day, status
):
    taken = timezone.now() - timedelta(days=20)
    application = make_application(channel=channel, now=taken)
    sent_on = timezone.localdate(taken) + timedelta(days=sent_on_day - 1)
    end(sign_in(staff), application, kind="cooled_off", notice_sent_on=sent_on.isoformat())
    assert Application.objects.get().status == status


def test_a_walk_in_sale_has_no_cooling_off(make_application, staff):
    with pytest.raises(Refused, match="対象外"):
        endings.cool_off(
            application=make_application(),
            notice_sent_on=timezone.localdate(),
            reason="通知",
            by=staff,
            now=timezone.now(),
        )
