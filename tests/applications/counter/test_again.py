from datetime import timedelta

import time_machine
from django.utils import timezone

from applications.models import Application, Draft, Visit
from applications.operations import endings
from tests.applications.counter.clerk import POINT, Clerk, step_of


def follow(clerk, **posted):
    url = f"/applications/{Application.objects.get().number}/again/"
    second = Clerk(clerk.client, base=clerk.client.post(url, {"offer": "au-okinawa"} | posted).url)
    wizard = Draft.objects.get(application=None).wizard
    return second, {name: v[0] for step in wizard["step_data"].values() for name, v in step.items()}


def test_a_second_home_keeps_the_person_and_asks_about_the_home_afresh(clerk):
    clerk.reach("receipt", billing={"kwh": "300"})
    clerk.take_back()
    second, typed = follow(clerk)
    assert typed["holder-name"] == "比嘉 太郎"
    assert typed["billing-payment_method"] == "card"
    assert typed["check2-visitor"] == "holder"
    assert not [
        name
        for name in typed
        if name.startswith(("check1", "supply", "billing-kwh", "billing-points"))
    ]
    assert step_of(second.get("confirm")) == "check1"
    assert step_of(second.post("check1")) == "check2"


def test_after_a_withdrawal_the_same_home_can_take_another_offer(clerk, staff):
    staff.shop.offers.add("okiden-ee-holiday")
    clerk.reach("receipt")
    clerk.take_back()
    endings.withdraw(
        application=Application.objects.get(), reason="変更", by=staff, now=timezone.now()
    )
    second, typed = follow(clerk, offer="okiden-ee-holiday", home="same")
    assert typed["supply-supply_point"] == POINT
    assert step_of(second.get()) == "check1"


def test_another_day_is_another_visit(clerk, sign_in, staff):
    clerk.reach("receipt")
    number = Application.objects.get().number
    with time_machine.travel(timezone.now() + timedelta(days=1)):
        page = sign_in(staff).post(
            f"/applications/{number}/again/", {"offer": "au-okinawa"}, follow=True
        )
    assert "受付の当日だけ" in page.text
    assert not Draft.objects.filter(application=None).exists()


def test_a_refusal_leads_to_another_offer_once_and_is_still_counted(clerk, staff):
    staff.shop.offers.add("okiden-ee-holiday")
    clerk.reach("supply")
    assert "ほかの商品で確かめる" in clerk.post("check1", okiden_plan="all_electric").text
    for _ in range(2):
        clerk.client.post(f"{clerk.base}another-offer/", {"offer": "okiden-ee-holiday"})
    draft = Draft.objects.get()
    assert draft.terms.offer == "okiden-ee-holiday"
    assert draft.wizard["step_data"]["holder"]["holder-name"] == ["比嘉 太郎"]
    assert Visit.objects.get().outcome == "ineligible"
