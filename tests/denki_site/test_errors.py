import json
import logging

import pytest
from django.test import Client

from denki_site.logs import JsonFormatter
from tests.sign_in import sign_in_as

pytestmark = pytest.mark.urls("tests.denki_site.failing_urls")


@pytest.fixture
def client(reviewer):
    return sign_in_as(Client(raise_request_exception=False), reviewer)


@pytest.fixture
def logged(caplog):
    return lambda: [JsonFormatter().format(record) for record in caplog.records]


@pytest.mark.parametrize(
    ("url", "status", "words"),
    [
        ("/admin/login/", 403, "管理者にご相談"),
        ("/no-such-page/", 404, "アドレスをお確かめ"),
        ("/%00/", 404, "アドレスをお確かめ"),
        ("/logout/", 405, "ボタンを押して"),
        ("/fail/bug/", 500, "もう一度お試し"),
        ("/fail/database/", 503, "再読み込み"),
        ("/fail/disk/", 503, "再読み込み"),
        ("/fail/bucket/", 503, "再読み込み"),
    ],
)
def test_an_error_page_says_what_to_do_and_offers_a_customer_no_menu(client, url, status, words):
    response = client.get(url)
    assert response.status_code == status
    assert "no-store" in response["Cache-Control"]
    assert "default-src 'self'" in response["Content-Security-Policy"]
    assert words in response.text
    assert not any(private in response.text for private in ("ログアウト", "伊波", "比嘉"))


def test_a_form_from_an_earlier_sign_in_is_refused_with_advice(reviewer):
    response = sign_in_as(Client(enforce_csrf_checks=True), reviewer).post("/logout/")
    assert response.status_code == 403
    assert "再読み込み" in response.text


def test_another_host_name_is_refused(client):
    response = client.get("/login/", headers={"Host": "other.example"})
    assert response.status_code == 400
    assert "受け付けられませんでした" in response.text


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("sent", [{"number": "9" * 30}, {"text": "a\0b"}])
def test_a_value_that_nothing_can_hold_is_the_requests_fault(client, sent):
    assert client.post("/store/", sent).status_code == 400


def test_a_failure_is_logged_with_its_place_and_no_word_of_the_customer(client, reviewer, logged):
    client.get("/copy/SECRETTOKEN/bug/fail/?q=SECRETQUERY")
    failure, request = map(json.loads, logged()[-2:])
    assert failure["exceptions"][0]["type"] == "builtins.ValueError"
    assert failure["exceptions"][0]["stack"][-1].startswith("tests.denki_site.failing_urls:")
    assert (request["view"], request["status"], request["user"]) == (
        "failing_copy",
        500,
        reviewer.pk,
    )
    assert not any(word in "".join(logged()) for word in ("SECRET", "Higa", "\\u"))


def test_refusals_and_failed_sign_ins_log_nothing_that_was_sent(db, logged):
    Client().post("/login/", {"username": "SECRETNAME", "password": "SECRETWORD"})
    Client().get("/login/", headers={"Host": "SECRETHOST"})
    Client(enforce_csrf_checks=True).post("/login/?next=/copy/SECRETTOKEN/")
    assert any("login failure" in line for line in logged())
    assert "SECRET" not in "".join(logged()).upper()


def test_a_careless_message_is_scrubbed_too(logged):
    message = "to %s for %s at /copy/abc/ on %s"
    logging.getLogger("applications").warning(message, "a@example.jp", "比嘉", "090-1234-5678")
    assert json.loads(logged()[-1])["message"] == "to * for * at /copy/* on *"


@pytest.mark.parametrize("page", ["copy", "leaflet"])
def test_a_customers_link_is_never_logged_and_its_errors_lead_to_no_sign_in(db, logged, page):
    logging.getLogger("applications").warning("at %s", f"/{page}/abc:def/")
    assert json.loads(logged()[-1])["message"] == f"at /{page}/*"
    assert "最初の画面へ" not in Client().get(f"/{page}/cut/short/here").text
