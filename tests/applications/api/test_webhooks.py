import json
import re
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import transaction
from django.utils import timezone
from standardwebhooks import WebhookVerificationError

from applications.api.models import Delivery, Endpoint
from applications.api.webhooks import addresses, sending, signing
from tests.applications.api.systems import (
    System,
    move,
    receiving,
    send_webhooks,
    sign_again,
    webhook_jobs,
)
from tests.applications.review.retailer import steps


def outcome():
    return Delivery.objects.values_list("outcome", "attempts", "reply").get()


def test_each_change_of_state_is_sent_signed_with_nothing_personal(
    receiver, make_application, reviewer
):
    receiver.listen()
    application = steps.approve(make_application(), reviewer)
    steps.amend(application, reviewer, kana="ミホン ハナコ")
    System("read").changes()
    steps.withdraw(application)
    steps.undo(application, reviewer)
    assert all(type(n) is int for job in webhook_jobs() for n in job.args_kwargs["args"])
    send_webhooks()

    moves = sorted(receiver.verified(), key=lambda move: move["sequence"])
    assert [(each["previous_status"], each["status"]) for each in moves] == [
        (None, "submitted"),
        ("submitted", "approved"),
        ("approved", "withdrawn"),
        ("withdrawn", "approved"),
    ]
    message = json.loads(receiver.requests[0][2])
    assert set(message) == {"type", "timestamp", "data"}
    assert set(message["data"]) == {"number", "status", "previous_status", "sequence"}
    assert message["data"]["number"] == application.number
    assert set(Delivery.objects.values_list("outcome", "reply")) == {("delivered", "HTTP 204")}


def test_it_is_queued_in_the_transaction_of_the_change(
    transactional_db, receiver, make_application, reviewer
):
    application = make_application()
    receiver.listen()
    with transaction.atomic():
        steps.approve(application, reviewer)
        assert (Delivery.objects.count(), webhook_jobs().count()) == (1, 1)
        transaction.set_rollback(True)
    assert (Delivery.objects.count(), webhook_jobs().count()) == (0, 0)
    steps.approve(application, reviewer)
    call_command("worker", "--batch", "--no-startup-delay", "--no-reload")
    assert [each["status"] for each in receiver.verified()] == ["approved"]


def test_an_endpoint_hears_only_of_what_it_is_limited_to(make_application, shop, other_staff):
    with receiving() as of_shop, receiving() as of_retailer, receiving() as paused:
        of_shop.listen(shop=shop)
        of_retailer.listen(retailer_code="okiden")
        paused.listen(is_active=False)
        chugoku, elsewhere = (
            make_application(offer="iida-chugoku"),
            make_application(by=other_staff),
        )
        send_webhooks()
    assert [each["number"] for each in of_shop.verified()] == [chugoku.number]
    assert [each["number"] for each in of_retailer.verified()] == [elsewhere.number]
    assert paused.requests == []


def heard(receiver):
    moves = sorted(receiver.verified(), key=lambda each: each["sequence"])
    receiver.requests.clear()
    return [(each.get("previous_status"), each.get("status", "departed")) for each in moves]


def test_a_move_is_told_to_the_shops_that_lose_and_gain_the_application(
    make_application, shop, other_staff, reviewer, sign_in, administrator
):
    application = steps.approve(make_application(), reviewer)
    with receiving() as old, receiving() as new, receiving() as of_all:
        old.listen(shop=shop)
        new.listen(shop=other_staff.shop)
        of_all.listen()
        move(application, other_staff.shop, reviewer)
        steps.undo(application, reviewer)
        send_webhooks()
        ((_, _, body),) = old.requests
        assert json.loads(body)["type"] == "application.departed"
        sequence = application.events.get(kind="shop_changed").sequence
        assert old.verified() == [{"number": application.number, "sequence": sequence}]
        assert heard(old) == [(None, "departed")]
        assert heard(new) == [(None, "approved"), ("approved", "submitted")]
        assert heard(of_all) == [("approved", "submitted")]
        assert "範囲の外へ移動" in sign_in(administrator).get("/admin/api/delivery/").text

        # What is no longer true by the time it is due is not sent.
        move(application, shop, reviewer)
        move(application, other_staff.shop, reviewer)
        send_webhooks()
        assert (heard(old), heard(new)) == ([(None, "departed")], [(None, "submitted")])


def test_a_signing_for_another_retailer_is_told_to_both(make_application, shop, reviewer):
    application = make_application()
    with receiving() as old, receiving() as new, receiving() as of_shop:
        old.listen(retailer_code="okiden")
        new.listen(retailer_code="tepco-ep")
        of_shop.listen(shop=shop)
        sign_again(application, "shiki-tokyo", reviewer)
        send_webhooks()
    assert (heard(old), heard(new)) == ([(None, "departed")], [(None, "submitted")])
    assert heard(of_shop)[2:] == [("switch_requested", "returned"), ("returned", "submitted")]


def test_a_failure_is_retried_under_one_id_and_a_redirect_is_not_followed(
    receiver, make_application, time_machine
):
    time_machine.move_to(timezone.now())
    receiver.listen()
    receiver.replies = [500, 307, 302]
    make_application()
    for attempt, wait in enumerate(sending.WAITS[:3], 1):
        send_webhooks()
        send_webhooks()
        assert outcome()[:2] == ("waiting", attempt)
        time_machine.shift(wait + timedelta(seconds=1))
    send_webhooks()
    for job in list(webhook_jobs()):  # As when a worker is thought dead.
        job.task.call(*job.args_kwargs["args"])
    assert outcome() == ("delivered", 4, "HTTP 204")
    assert [path for path, _, _ in receiver.requests] == ["/hooks"] * 4
    assert len({(headers["webhook-id"], body) for _, headers, body in receiver.requests}) == 1


def test_the_admins_home_tells_of_a_first_failure(
    receiver, make_application, sign_in, administrator
):
    receiver.listen()
    receiver.replies, admin = [404], sign_in(administrator)
    make_application()
    assert "再送を待っている" not in admin.get("/admin/").text
    send_webhooks()
    assert "再送を待っているWebhookが1件" in admin.get("/admin/").text


def test_what_never_arrives_is_listed_as_failed_and_can_be_sent_again(
    receiver, make_application, time_machine, sign_in, administrator
):
    time_machine.move_to(timezone.now())
    receiver.listen()
    receiver.replies = [503] * sending.MOST_ATTEMPTS
    application = make_application()
    for _ in range(sending.MOST_ATTEMPTS + 2):
        send_webhooks()
        time_machine.shift(timedelta(hours=25))
    assert outcome() == ("failed", sending.MOST_ATTEMPTS, "HTTP 503")
    admin, url = sign_in(administrator), "/admin/api/delivery/"
    assert "届かなかったWebhookが1件" in admin.get("/admin/").text
    page = admin.get(url, {"outcome__exact": "failed"}).text
    assert all(words in page for words in (str(application), "審査待ち", "HTTP 503"))
    assert admin.get(url, {"event__application__name": "比嘉"}).status_code == 400

    for _ in range(2):
        admin.post(url, {"action": "send_again", "_selected_action": Delivery.objects.get().pk})
    send_webhooks()
    assert outcome() == ("delivered", sending.MOST_ATTEMPTS + 1, "HTTP 204")
    time_machine.shift(timedelta(days=91))
    call_command("purge")
    assert not Delivery.objects.exists()
    assert not webhook_jobs().finished().exists()


def test_a_silent_receiver_is_given_up_on(receiver, make_application, monkeypatch):
    monkeypatch.setattr(sending, "SECONDS", 0.2)
    receiver.listen()
    receiver.replies = [None]
    make_application()
    send_webhooks()
    assert outcome() == ("waiting", 1, "時間内に応答がありません")


def test_a_worker_that_dies_while_sending_loses_nothing(
    receiver, make_application, monkeypatch, time_machine
):
    receiver.listen()
    make_application()
    with monkeypatch.context() as patch:
        patch.setattr(sending, "_post", None)
        with pytest.raises(TypeError):
            send_webhooks()
    time_machine.move_to(timezone.now() + timedelta(minutes=2))
    send_webhooks()
    assert (outcome()[0], len(receiver.verified())) == ("delivered", 1)


def test_what_waits_for_an_endpoint_that_is_turned_off_is_not_sent(receiver, make_application):
    receiver.listen()
    make_application()
    Endpoint.objects.update(is_active=False)
    send_webhooks()
    assert (outcome()[0], receiver.requests) == ("cancelled", [])


@pytest.mark.parametrize("limit", ["shop", "retailer_code"])
def test_a_narrowed_endpoint_gets_nothing_from_outside_its_limit(
    receiver, make_application, shop, other_staff, sign_in, administrator, limit
):
    receiver.listen()
    own = make_application()
    make_application(by=other_staff, offer="iida-chugoku")
    Endpoint.objects.update(**{limit: {"shop": shop, "retailer_code": "okiden"}[limit]})
    send_webhooks()
    again = {"action": "send_again", "_selected_action": [d.pk for d in Delivery.objects.all()]}
    admin = sign_in(administrator)
    assert "1件は、送信先の範囲の外" in admin.post("/admin/api/delivery/", again, follow=True).text
    send_webhooks()
    assert [each["number"] for each in receiver.verified()] == [own.number] * 2
    assert sorted(Delivery.objects.values_list("outcome", flat=True)) == ["cancelled", "delivered"]


def test_the_history_finds_a_number_and_says_when_it_is_tried_next(
    receiver, make_application, sign_in, administrator
):
    receiver.listen()
    receiver.replies = [500] * 4
    wanted, other = make_application(), make_application()
    admin, url = sign_in(administrator), "/admin/api/delivery/"
    assert "再送待ち" not in admin.get(url).text
    send_webhooks()
    delivery = Delivery.objects.get(event__application=wanted)
    admin.post(url, {"action": "send_again", "_selected_action": delivery.pk})
    send_webhooks()
    delivery.refresh_from_db()
    assert delivery.attempts == 2
    due = f"{timezone.localtime(delivery.attempted_at + sending.WAITS[0]):%m/%d %H:%M}"
    found = [admin.get(url, {"q": typed}).text for typed in (wanted.number, str(wanted))]
    for page in (*found, admin.get(f"{url}{delivery.pk}/change/").text):
        assert all(words in page for words in (str(wanted), "再送待ち", due))
        assert str(other) not in page


def test_a_limit_is_shown_by_the_retailers_name(editions, sign_in, administrator):
    System("read", retailer_code="okiden")
    page = sign_in(administrator).get("/admin/api/token/").text
    assert "沖縄電力" in page
    assert "okiden" not in page


def test_an_administrator_adds_an_endpoint_once_and_renews_its_secret(
    receiver, sign_in, administrator, make_application, time_machine
):
    admin, typed = sign_in(administrator), {"name": "CRM", "url": receiver.url, "is_active": "on"}
    page = admin.post("/admin/api/endpoint/add/", typed, follow=True).text
    (first,) = re.findall(r"whsec_[\w+/=]+", page)
    assert "すでにあります" in admin.post("/admin/api/endpoint/add/", typed).text
    wrong = admin.post("/admin/api/endpoint/add/", typed | {"url": "ftp://crm.example.jp/"})
    assert "https:// で始まる" in wrong.text
    assert first.removeprefix("whsec_") not in str(Endpoint.objects.values().get())

    renewal = {"action": "renew_secret", "_selected_action": Endpoint.objects.get().pk}
    for _ in range(2):
        admin.post("/admin/api/endpoint/", renewal)
    latest = signing.secret_of(Endpoint.objects.get())
    make_application()
    send_webhooks()
    assert len(receiver.verified(first)) == len(receiver.verified(latest)) == 1

    receiver.requests.clear()
    time_machine.move_to(timezone.now() + signing.OVERLAP)
    make_application()
    send_webhooks()
    assert receiver.verified(latest)
    with pytest.raises(WebhookVerificationError):
        receiver.verified(first)


# The addresses below are only judged as text. Nothing connects to them.
@pytest.mark.parametrize(
    "url", ["https://crm.example.jp/denki", "https://10.0.0.5:8443/", "http://localhost:9000/"]
)
def test_an_address_that_may_be_set(url):
    assert addresses.validate(url) is None


@pytest.mark.parametrize(
    "url",
    [
        "http://crm.example.jp/",
        "http://localhost.example.jp/",
        "file:///hooks",
        "https://user:word@crm.example.jp/",
        "https://crm.example.jp/?key=1",
        "https://crm.example.jp:99999/",
        "https://crm.example.jp:0/",
        "https://crm.example.jp/\r\nA: b",
        "https://例え.example.jp/",
        "https://169.254.0.1/",
        "https://[fe80::1]/",
        "https://[::ffff:169.254.0.1]/",
        "https://0.0.0.0/",
        "https://2851995649/",
        "https://[",
        "https://crm/",
    ],
)
def test_an_address_that_may_not(url):
    with pytest.raises(ValidationError):
        addresses.validate(url)
