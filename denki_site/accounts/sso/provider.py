"""Talking to the provider. Nothing here touches the database or the session."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests
from django.conf import settings
from django.urls import reverse

from denki_site.services import OpenIdProvider, is_private_channel

logger = logging.getLogger(__name__)

T = TypeVar("T")

# Asymmetric only, whatever the provider announces.
ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512"]
ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")
# After a wait in vain nobody waits for this long, so that threads stay free for other pages.
REST_SECONDS = 15
# For times that are rounded, and for two nodes' clocks.
SLACK_SECONDS = 3
LONGEST_CLAIM = 255


class Failure(Exception):
    """Its text is for the user, and `why` for the log."""

    def __init__(self, message: str, *, why: str = "see the line before") -> None:
        super().__init__(message)
        self.why = why


class Unreachable(Failure):
    def __init__(self) -> None:
        super().__init__(
            "会社のログイン画面につながりません。少し待ってから、もう一度お試しください。"
            "パスワードをお持ちの方は、パスワードを使えます。"
        )


class Untrusted(Failure):
    def __init__(self) -> None:
        super().__init__(
            "会社のアカウントを確認できませんでした。もう一度お試しください。"
            "続くときは、管理者にご連絡ください。"
        )


@dataclass(frozen=True)
class Challenge:
    """The secrets of one visit to the provider."""

    state: str
    nonce: str
    code_verifier: str
    began: float


@dataclass(frozen=True)
class Account:
    issuer: str
    subject: str
    # For people to recognise it by. It decides nothing.
    label: str
    gave_second_factor: bool


def challenge(*, now: datetime) -> tuple[str, Challenge]:
    """Where to send the browser.

    The provider must ask again who is there, since its session outlives Denki's on a tablet that
    a customer then holds.
    """
    client = _patiently(_client)
    made = client.create_authorization_url(_callback(), prompt="login", max_age="0")
    secrets = made["state"], made["nonce"], made["code_verifier"]
    return made["url"], Challenge(*secrets, began=now.timestamp())


def redeem(code: str, asked: Challenge, *, now: datetime) -> Account:
    claims, config = _patiently(lambda: _claims(code, asked)), _config()
    subject, signed_in_at = claims["sub"], claims.get("auth_time")
    if not (_is_text(subject) and claims["aud"] in (config.client_id, [config.client_id])):
        raise _untrusted("the ID token has an unusable sub, or is not for this client alone")
    # Whoever holds the browser can take the demand out of the URL, so the result is checked.
    # Each span is on one clock, and the provider's need not agree with ours.
    away = now.timestamp() - asked.began + SLACK_SECONDS
    if not signed_in_at or claims["iat"] - signed_in_at > away:
        raise _untrusted("auth_time is missing, or is from before this sign-in began")
    methods, wanted = [claims.get("acr"), *(claims.get("amr") or [])], config.second_factor_values
    is_shown = not wanted or any(each in methods for each in wanted)
    label = claims["email"] if _is_text(claims.get("email")) else ""
    return Account(config.issuer, subject, label, config.gives_second_factor and is_shown)


def _is_text(claim: object) -> bool:
    return isinstance(claim, str) and 0 < len(claim) <= LONGEST_CLAIM and claim.isprintable()


def _config() -> OpenIdProvider:
    config: OpenIdProvider | None = settings.DENKI_OIDC
    assert config
    return config


def _callback() -> str:
    return settings.DENKI_BASE_URL + reverse("sso:callback")


def _untrusted(why: str) -> Untrusted:
    logger.warning("Single sign-on was refused: %s", why)
    return Untrusted()


def _client() -> Any:
    """Asked for each time: it shows that the provider is up, and its keys are never stale."""
    from authlib.integrations.django_client import DjangoOAuth2App  # Slow to import.

    config = _config()
    response = requests.get(
        f"{config.issuer.rstrip('/')}/.well-known/openid-configuration",
        timeout=config.seconds,
        allow_redirects=False,
    )
    response.raise_for_status()
    found = response.json()
    if found["issuer"] != config.issuer:
        raise _untrusted("the provider does not call itself exactly DENKI_OIDC_ISSUER")
    if not all(is_private_channel(urlsplit(found[name])) for name in ENDPOINTS):
        raise _untrusted("the provider names an endpoint without TLS")
    basic, post = "client_secret_basic", "client_secret_post"
    offered = found.get("token_endpoint_auth_methods_supported") or [basic]
    return DjangoOAuth2App(
        None,
        client_id=config.client_id,
        client_secret=config.client_secret,
        client_kwargs={
            "scope": "openid email",
            "code_challenge_method": "S256",
            "token_endpoint_auth_method": basic if basic in offered else post,
            "default_timeout": config.seconds,
        },
        id_token_signing_alg_values_supported=ALGORITHMS,
        **{name: found[name] for name in ("issuer", *ENDPOINTS)},
    )


def _claims(code: str, asked: Challenge) -> dict[str, Any]:
    client = _client()
    tokens = client.fetch_access_token(
        _callback(), code=code, code_verifier=asked.code_verifier, allow_redirects=False
    )
    return dict(client.parse_id_token(tokens, nonce=asked.nonce))


_threads = ThreadPoolExecutor(8)
_resting_until: dict[str, float] = {}


def _patiently(work: Callable[[], T]) -> T:
    """On another thread, because a socket's time-out bounds neither a look-up nor a trickle."""
    config = _config()
    if time.monotonic() < _resting_until.get(config.issuer, 0):
        raise Unreachable
    future = _threads.submit(work)
    try:
        return future.result(timeout=config.seconds)
    except Failure:
        raise
    except OSError as error:
        future.cancel()
        if isinstance(error, TimeoutError | requests.Timeout):
            _resting_until[config.issuer] = time.monotonic() + REST_SECONDS
        logger.exception("The sign-on provider is out of reach")
        raise Unreachable from None
    except Exception:  # Whatever is wrong with an answer, nobody is signed in by it.
        logger.exception("The sign-on provider's answer was refused")
        raise Untrusted from None
