from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from denki_site.accounts import time_outs

OPEN_WITH_A_TEMPORARY_PASSWORD = {
    "invitation",
    "invitation_code",
    "login",
    "logout",
    "password_change",
    "recovery_codes",
    "sso:callback",
    "sso:start",
    "tablet:in_use",
    "tablet:lock",
    "tablet:unlock",
}


class SignInMiddleware(MiddlewareMixin):
    """Ends a sign-in whose time is up, and has a temporary password replaced before any work."""

    def process_request(self, request: HttpRequest) -> None:
        if not request.user.is_authenticated:
            return
        now = timezone.now()
        if time_outs.has_run_out(request.session, request.user, now=now):
            logout(request)
            messages.info(
                request, "時間がたったため、ログアウトしました。もう一度ログインしてください。"
            )
        else:
            time_outs.note_use(request.session, now=now)

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], args: Any, kwargs: Any
    ) -> HttpResponse | None:
        user, match = request.user, request.resolver_match
        if not (user.is_authenticated and user.must_change_password and match):
            return None
        is_open = match.view_name in OPEN_WITH_A_TEMPORARY_PASSWORD
        return None if is_open else redirect("password_change")
