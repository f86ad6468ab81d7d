import hashlib
import time
from base64 import urlsafe_b64encode
from dataclasses import replace
from datetime import timedelta

import pytest
from django.contrib.admin.models import LogEntry
from django.contrib.auth import SESSION_KEY
from django.test import Client
from django.utils import timezone
from joserfc import jwt
from joserfc.jwk import ECKey, OctKey

from denki_site.accounts import gaps, invitations, people
from denki_site.accounts.models import Identity, Invitation, Shop, User
from denki_site.accounts.tablet import pins, state
from tests.applications.counter.clerk import Clerk
from tests.conftest import PASSWORD
from tests.denki_site.accounts.authenticator import CODE_PAGE
from tests.denki_site.accounts.provider import providing

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),  # The mock's own.
]

DISCOVERY, TOKEN = "/.well-known/openid-configuration", "/oauth2/token"
USERS, TAKE_BACK, PIN = "/admin/accounts/user/", "/tablet/take-back/", "/tablet/pin/"
UNTRUSTED, UNREACHABLE = "確認できませんでした", "会社のログイン画面につながりません"


@pytest.fixture
def provider(settings, monkeypatch, db):
    with providing(settings, monkeypatch) as started:
        yield started


@pytest.fixture
def linked(provider, staff):
    """A member of staff with no password."""
    staff.set_unusable_password()
    staff.save()
    provider.link(staff)
    return staff


@pytest.fixture
def tablet(provider, linked):
    client = Client()
    provider.visit(client, "staff")
    return client


def who(client):
    client.get("/account/password/")
    return User.objects.filter(pk=client.session.get(SESSION_KEY)).first()


def invite(user):
    issued = invitations.issue(user=user, route=Invitation.Route.PAPER, by=None, now=timezone.now())
    return f"/invitation/{invitations.code(issued)}/"


def hand_over(client):
    Clerk(client).reach("delivery")
    assert is_confined(client)


def is_confined(client):
    return state.HANDED_OVER in client.session


def test_it_is_off_until_configured(client, db):
    assert "会社のアカウント" not in client.get("/login/").text
    assert client.post("/login/sso/").url == "/login/"
    assert client.get("/login/sso/callback/?state=a&code=b").url == "/login/"


def test_a_linked_user_goes_where_they_were_going_by_pkce_and_a_fresh_sign_in(
    provider, linked, client
):
    page = provider.visit(client, "staff", next="/applications/")
    assert (who(client), page.redirect_chain[-1][0]) == (linked, "/applications/")
    assert client.get("/review/").status_code == 403
    asked, verifier = provider.sent["/oauth2/authorize"], provider.sent[TOKEN]["code_verifier"]
    digest = urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"=").decode()
    assert (asked["code_challenge_method"], asked["code_challenge"]) == ("S256", digest)
    assert (asked["prompt"], asked["max_age"]) == ("login", "0")
    assert provider.visit(Client(), "staff", next="//127.0.0.1:1/").redirect_chain[0][0] == "/"


def test_only_the_issuer_and_subject_say_who_it_is(provider, linked, client):
    User.objects.update(email="aoi@example.jp")
    Identity.objects.update(label="aoi@example.jp")
    for subject in ("successor", "STAFF"):
        provider.describe(subject, email="aoi@example.jp", email_verified=True)
        assert "どのユーザーとも連携していません" in provider.visit(client, subject).text
    assert (who(client), User.objects.count()) == (None, 1)
    provider.describe("staff", email="renamed@example.jp")
    provider.visit(client, "staff")
    assert who(client) == linked
    Identity.objects.update(issuer="https://former.example.jp")
    assert "どのユーザーとも連携していません" in provider.visit(Client(), "staff").text


def test_the_log_says_why_a_sign_in_failed(provider, linked, client, caplog):
    provider.visit(client, "stranger")
    assert "for sign_in: the account is linked to no user" in caplog.text


def test_disabled_users_and_closed_shops_are_refused(provider, linked, client):
    User.objects.update(is_active=False)
    assert "利用を停止しています" in provider.visit(client, "staff").text
    User.objects.update(is_active=True)
    Shop.objects.update(closed_at=timezone.now())
    assert "閉店している" in provider.visit(client, "staff").text
    assert SESSION_KEY not in client.session


def test_an_answer_works_once_in_time_and_only_in_the_browser_that_asked(
    provider, linked, client, clock
):
    back, other = provider.way_back(client.post("/login/sso/"), "staff"), Client()
    other.post("/login/sso/")
    assert "もう一度お試しください" in other.get(back, follow=True).text
    client.get(back)
    assert client.get(back).url == "/"
    assert (who(client), who(other)) == (linked, None)
    client.post("/logout/")
    client.get(back)
    late = provider.way_back(client.post("/login/sso/"), "staff")
    clock.shift(timedelta(minutes=11))
    client.get(late)
    assert who(client) is None


def test_giving_up_at_the_provider_leads_back(provider, linked, client):
    leaving = client.post("/login/sso/")
    asked = client.session["sso_errand"][1]["state"]
    assert leaving.status_code == 200
    page = client.get("/login/sso/callback/", {"error": "<b>x", "state": asked}, follow=True)
    assert "取り消されたか" in page.text
    assert "<b>x" not in page.text


def test_an_id_token_is_taken_only_if_all_of_it_is_right(provider, linked):
    key, now = ECKey.generate_key(auto_kid=True), int(time.time())
    provider.instead["/jwks"] = {"keys": [key.as_dict()]}

    def signs_in(header=None, signed_by=key, **changes):
        client = Client()
        back = provider.way_back(client.post("/login/sso/"), "staff")
        claims = {"iss": provider.issuer, "sub": "staff", "aud": "denki", "exp": now + 3000}
        claims |= {
            "iat": now,
            "auth_time": now,
            "nonce": provider.sent["/oauth2/authorize"]["nonce"],
        }
        claims = {name: value for name, value in (claims | changes).items() if value is not None}
        header = {"alg": "ES256", "kid": key.kid} | (header or {})
        provider.instead[TOKEN] = {"id_token": jwt.encode(header, claims, signed_by)}
        page = client.get(back, follow=True)
        assert (UNTRUSTED in page.text) == (who(client) is None)
        return who(client) == linked

    assert signs_in()
    assert signs_in(iat=now - 900, auth_time=now - 900), "The provider's clock may be slow."
    assert not signs_in(signed_by=ECKey.generate_key())
    assert not signs_in({"alg": "HS256"}, OctKey.generate_key())
    for changes in (
        {"iss": "https://other.example.jp"},
        {"aud": "other"},
        {"aud": "other", "azp": "denki"},
        {"nonce": "earlier"},
        {"nonce": None},
        {"exp": now - 600},
        {"auth_time": now - 600},
        {"auth_time": None},
        {"sub": "a\0b"},
    ):
        assert not signs_in(**changes), changes


@pytest.mark.parametrize(
    "keys", [{"issuer": "https://other.example.jp"}, {"jwks_uri": "ftp://127.0.0.1/"}]
)
def test_a_provider_that_describes_itself_wrongly_is_not_used(provider, client, keys):
    provider.instead[DISCOVERY] = keys
    assert UNTRUSTED in client.post("/login/sso/", follow=True).text


@pytest.mark.parametrize(
    ("gives", "values", "claims", "is_skipped"),
    [
        (False, (), {"amr": ["mfa"]}, False),
        (True, ("mfa", "gold"), {"amr": ["pwd"]}, False),
        (True, ("mfa", "gold"), {"amr": ["pwd", "mfa"]}, True),
        (True, ("mfa", "gold"), {"acr": "gold"}, True),
    ],
)
def test_the_code_is_skipped_only_as_the_operator_says(
    provider, linked, client, settings, gives, values, claims, is_skipped
):
    settings.DENKI_OIDC = replace(
        provider.config, gives_second_factor=gives, second_factor_values=values
    )
    provider.describe("staff", **claims)
    page = provider.visit(client, "staff")
    assert (page.redirect_chain[-1][0], who(client)) == (
        ("/", linked) if is_skipped else (CODE_PAGE, None)
    )


def test_a_user_links_and_unlinks_with_their_password(provider, staff, sign_in, office):
    client, page = sign_in(staff), "/account/sso/"
    assert "パスワードが違います" in client.post(page, {"password": "wrong"}).text
    provider.describe("u-1", email="aoi@example.jp")
    assert "aoi@example.jp" in provider.visit(client, "u-1", page, password=PASSWORD).text
    shown = office.get(f"{USERS}{staff.pk}/change/").text
    assert all(each in shown for each in ("aoi@example.jp", "u-1", provider.issuer))
    assert "aoi@example.jp" in LogEntry.objects.get().change_message
    provider.visit(elsewhere := Client(), "u-1")
    assert who(elsewhere) == staff
    client.post(page, {"password": PASSWORD, "unlink": ""})
    assert (who(client), who(elsewhere), Identity.objects.count()) == (staff, None, 0)


def test_an_invitation_links_a_user_who_then_needs_no_password(provider, staff, client):
    page = invite(staff)
    leaving = client.post(page, {"by_provider": ""})
    assert page.split("/")[2] not in str(dict(client.session))
    client.get(provider.way_back(leaving, "u-1"))
    user, now = who(client), timezone.now()
    assert (user, user.has_usable_password(), user.identity.subject) == (staff, False, "u-1")
    assert Client().get(page).status_code == 404
    assert people.standing(user, now=now) == "利用中"
    assert not User.objects.filter(invitations.needed(now=now)).exists()


def test_an_account_serves_one_user_and_a_refusal_spends_no_invitation(
    provider, linked, manager, client
):
    page = invite(manager)
    refused = provider.visit(client, "staff", page)
    assert "ほかのユーザーと連携しています" in refused.text
    assert (refused.redirect_chain[-1][0], who(client)) == (page, None)
    assert User.objects.get(pk=manager.pk).has_usable_password()


def test_an_invitation_cancelled_meanwhile_links_nobody(provider, staff, client):
    back = provider.way_back(client.post(invite(staff), {"by_provider": ""}), "u-1")
    invite(staff)
    assert "もう使えません" in client.get(back, follow=True).text
    assert not Identity.objects.exists()


def test_an_invitation_never_stands_in_for_the_authenticator(provider, staff, person, client):
    (owner := person(staff)).enrol()
    assert provider.visit(client, "u-1", invite(staff)).redirect_chain[-1][0] == CODE_PAGE
    assert provider.visit(client, "u-1").redirect_chain[-1][0] == CODE_PAGE
    assert who(owner.give_code(client)) == staff
    assert provider.visit(Client(), "u-1").redirect_chain[-1][0] == "/"


@pytest.mark.parametrize("way", ["action", "temporary password", "invitation"])
def test_an_administrator_undoes_a_link_and_its_sign_ins(provider, linked, tablet, office, way):
    if way == "action":
        chosen = {"action": "unlink", "_selected_action": linked.pk}
        assert "招待するまでログインできません" in office.post(USERS, chosen, follow=True).text
    elif way == "invitation":
        Client().post(invite(linked), {"new_password": PASSWORD, "repeated": PASSWORD})
    else:
        same = {"username": "staff", "display_name": "知念", "role": "staff", "is_active": "on"}
        typed = same | {"shop": linked.shop_id, "temporary_password": PASSWORD}
        office.post(f"{USERS}{linked.pk}/change/", typed)
    assert who(tablet) is None
    assert "どのユーザーとも連携していません" in provider.visit(tablet, "staff").text


def test_unlinking_stops_a_sign_in_that_waits_for_its_code(
    provider, staff, person, client, settings
):
    settings.DENKI_OIDC = replace(provider.config, gives_second_factor=False)
    (owner := person(staff)).enrol()
    provider.link(staff)
    provider.visit(client, "staff")
    Identity.objects.all().delete()
    assert who(owner.give_code(client)) is None


def test_an_administrator_keeps_a_password(provider, administrator, client):
    assert provider.issuer not in client.post(invite(administrator), {"by_provider": ""}).text
    warning = "パスワードを持つ管理者がいません"
    assert warning not in str(list(gaps.in_users(timezone.now())))
    User.objects.update(password="!")
    assert warning in str(list(gaps.in_users(timezone.now())))


@pytest.mark.parametrize("trouble", ["stopped", "silent"])
def test_a_local_administrator_gets_in_while_the_provider_is_down(
    provider, administrator, person, client, settings, trouble
):
    settings.DENKI_OIDC = replace(provider.config, seconds=1)
    provider.link(administrator)
    provider.stop() if trouble == "stopped" else provider.answers.clear()
    assert UNREACHABLE in client.post("/login/sso/", follow=True).text
    provider.sent.clear()
    assert UNREACHABLE in client.post("/login/sso/", follow=True).text
    assert person(administrator).enrol(client).get("/admin/").status_code == 200
    assert provider.sent == {}


def test_a_pin_is_set_without_a_password_only_just_after_the_provider_asked(
    provider, linked, tablet, clock
):
    def sets(pin):
        tablet.post(PIN, {"pin": pin})
        return pins.attempt(user=User.objects.get(), pin=pin) is pins.Attempt.RIGHT

    assert sets("4826")
    assert not sets("1593")
    provider.visit(tablet, "staff", "/account/sso/confirm/", next=PIN)
    clock.shift(timedelta(minutes=4))
    assert not sets("1593")
    provider.visit(tablet, "staff", "/account/sso/confirm/", next=PIN)
    assert sets("1593")


def test_a_customer_gets_nothing_from_the_providers_live_session(provider, linked, tablet):
    begun_before = provider.way_back(tablet.post("/login/sso/"), "staff")
    hand_over(tablet)
    assert tablet.get(begun_before).url == "/"
    for page in ("/login/sso/", "/account/sso/confirm/", PIN):
        assert "/consent/" in tablet.post(page, {"pin": "4826"}).url
    provider.describe("staff", auth_time=int(time.time()) - 300)
    assert UNTRUSTED in provider.visit(tablet, "staff", TAKE_BACK).text
    assert is_confined(tablet)
    tablet.post("/logout/")
    assert UNTRUSTED in provider.visit(tablet, "staff").text
    assert who(tablet) is None


def test_a_forgotten_pin_is_no_dead_end_and_only_the_same_user_gets_past_it(
    provider, linked, manager, tablet
):
    pins.set_pin(user=linked, pin="4826")
    provider.link(manager)
    hand_over(tablet)
    for _ in range(pins.PIN_ATTEMPTS):
        page = tablet.post(TAKE_BACK, {"pin": "0000"}, follow=True)
    assert "会社のアカウントで確認してください" in page.text
    assert 'type="password"' not in page.text
    assert "別の方のアカウントです" in provider.visit(tablet, "manager", TAKE_BACK).text
    back = provider.way_back(tablet.post(TAKE_BACK, {"by_provider": ""}), "staff")
    tablet.post("/tablet/lock/")
    tablet.get(back)
    assert tablet.get("/applications/").status_code == 200
    assert pins.accepts_pin(who(tablet))


def test_the_lock_and_the_time_out_hold_as_after_a_password(provider, linked, tablet, clock):
    clock.shift(timedelta(minutes=7))
    unlock = tablet.get("/applications/").url
    assert unlock.startswith("/tablet/unlock/")
    assert provider.visit(tablet, "staff", unlock).redirect_chain[-1][0] == "/applications/"
    hand_over(tablet)
    tablet.post("/tablet/lock/")
    provider.visit(tablet, "staff", "/tablet/unlock/")
    assert is_confined(tablet)
    clock.shift(timedelta(hours=5))
    assert who(tablet) is None
