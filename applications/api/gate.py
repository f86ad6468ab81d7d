"""What every request with a token passes through."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone
from ninja import Router
from ninja.errors import HttpError
from ninja.security import HttpBearer

from applications import history
from applications.api import tokens
from applications.api.models import Scope, Token
from denki_site import limits


class TokenRequest(HttpRequest):
    auth: Token


class BearerToken(HttpBearer):
    def __init__(self, scope: Scope) -> None:
        super().__init__()
        self.scope = scope

    def authenticate(self, request: HttpRequest, token: str) -> Token | None:
        """Runs once for each request, before anything else of it is read."""
        if settings.SECURE_SSL_REDIRECT and not request.is_secure():
            raise HttpError(403, "トークンが暗号化されずに届きました。https:// を使ってください。")
        known = tokens.recognise(token.strip())
        if known is None:
            return None
        now = timezone.now()
        limits.spend(limits.Limit.API, holder_id=known.pk, now=now)
        if self.scope not in known.scopes:
            lacking = f"このトークンには、{self.scope.value} の権限がありません。"
            raise HttpError(403, f"{lacking}権限のあるトークンを、管理者に依頼してください。")
        tokens.note_use(token=known, now=now)
        return known


def router_for(scope: Scope) -> Router:
    """Its routes need this scope, and name the token in every event that they cause."""
    router = Router(auth=BearerToken(scope), tags=[scope.value])
    router.add_decorator(_naming_the_token)
    return router


def _naming_the_token(view: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(view)
    def named(request: TokenRequest, **arguments: Any) -> Any:
        with history.noting(token=request.auth.as_fact):
            return view(request, **arguments)

    return named
