import io

import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from applications.api.models import Token
from tests.applications.api.systems import System
from tests.applications.api.walk import SCOPES
from tests.denki_site.routes import all_routes
from tests.denki_site.test_every_route import attempt, is_refusal, url_of  # noqa: F401

NEED_NO_TOKEN = {"api:openapi-json", "api:api-root"}


def create(*arguments):
    output = io.StringIO()
    call_command("create_api_token", *arguments, stdout=output)
    return output.getvalue().splitlines()[-1]


def test_the_command_prints_a_token_last_and_stores_only_its_hash(shop):
    secret = create(
        "レジ", "--scope=read", "--scope=quote", "--shop=ＯＫ００１", "--retailer=okiden"
    )
    token = Token.objects.get()
    assert (token.scopes, token.shop, token.retailer_code) == (["quote", "read"], shop, "okiden")
    assert secret.removeprefix("denki_") not in str(Token.objects.values().get())
    headers = {"Authorization": f"Bearer {secret}"}
    assert Client().get("/api/v1/applications", headers=headers).status_code == 200
    assert Token.objects.get().last_used_at


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["レジ"], "--scope"),
        (["レジ", "--scope=all"], "invalid choice"),
        ([" ", "--scope=read"], "名前"),
        (["レジ\n", "--scope=read", "--shop=OK999"], "店舗はありません"),
        (["レジ", "--scope=read", "--shop="], "店舗はありません"),
        (["レジ", "--scope=read", "--retailer="], "--retailer"),
        (["レジ", "--scope=read", "--retailer=okinawa"], "okiden"),
        (["レジ", "--scope=retailer", "--shop=OK001"], "店舗に限定できません"),
    ],
)
def test_a_token_is_not_issued_on_a_mistake(shop, arguments, words):
    with pytest.raises(CommandError, match=words):
        create(*arguments)
    assert not Token.objects.exists()


def test_an_administrator_lists_and_revokes_a_token(sign_in, administrator, shop):
    system, admin = System("read", name="<b>レジ</b>", shop=shop), sign_in(administrator)
    token = Token.objects.get()
    for url in ("/admin/api/token/", f"/admin/api/token/{token.pk}/change/"):
        page = admin.get(url).text
        assert "&lt;b&gt;レジ" in page
        assert token.digest not in page
    system.get("applications")
    chosen = {"action": "revoke", "_selected_action": token.pk}
    assert "停止済み" in admin.post("/admin/api/token/", chosen, follow=True).text
    system.get("applications", 401)


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer denki_0", "Basic YTpi", "Bearer \xe9\0"])
def test_no_good_token_gives_401(db, header):
    response = Client().get("/api/v1/applications", headers={"Authorization": header})
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")
    assert "トークン" in response.json()["error"]


def test_every_route_of_the_api_has_a_scope():
    scoped = {f"api:{name}" for names in SCOPES.values() for name in names.split()}
    assert {name for name, _ in all_routes() if name.startswith("api:")} == scoped | NEED_NO_TOKEN


@pytest.mark.slow
@pytest.mark.parametrize("scope", [*SCOPES, None])
def test_a_scope_reaches_its_own_routes_and_no_page(url_of, scope):  # noqa: F811
    client, stranger = System(scope).client if scope else Client(), Client()
    client.handler.enforce_csrf_checks = False
    reached = set()
    for name, parameters in all_routes():
        url = url_of(name, parameters)
        responses = [attempt(client, method, url) for method in ("get", "post")]
        statuses = {each.status_code for each in responses} - {405}
        if not name.startswith("api:") or name in NEED_NO_TOKEN:
            for method, response in zip(("get", "post"), responses, strict=True):
                if not is_refusal(name, response):
                    assert response.status_code == attempt(stranger, method, url).status_code, name
        elif all(is_refusal(name, each) for each in responses):
            assert statuses == {403 if scope else 401}, name
        else:
            reached.add(name.removeprefix("api:"))
    assert reached == set(SCOPES.get(scope, "").split())


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b"{", 400),
        (b"\xff", 400),
        (b"[" * 100_000, 400),
        (b'{"offer": "\\u0000"}', 400),
        (b'{"\\ud800": 1}', 400),
        (b'{"kwh": NaN}', 400),
        (b'{"kwh": 1e999999999}', 422),
        (b"[]", 422),
        (b"", 400),
        (b" " * 3_000_000, 413),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_body_is_refused_in_json(editions, body, status):
    response = System("quote").client.generic("POST", "/api/v1/estimate", body, "application/json")
    assert response.status_code == status
    assert not response.json()["error"].isascii()


def test_the_schema_is_served_with_no_interactive_page(db):
    schema = Client().get("/api/v1/openapi.json").json()
    assert "application.status_changed" in schema["webhooks"]
    assert Client().get("/api/v1/docs").status_code == 404
