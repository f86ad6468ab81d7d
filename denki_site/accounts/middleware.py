from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect
from django.urls import reverse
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


# Nothing is typed for these, so nothing is lost when they are refused.
NOTHING_TO_SAVE = {"logout", "tablet:in_use", "tablet:lock", "tablet:take_back", "tablet:unlock"}


class SignInRequiredMiddleware(LoginRequiredMiddleware):
    """Has the sign-in page say so when a form was turned away."""

    def handle_no_permission(
        self, request: HttpRequest, view_func: Callable[..., Any]
    ) -> HttpResponseRedirect:
        match = request.resolver_match
        if request.method != "POST" or not match or match.view_name in NOTHING_TO_SAVE:
            return super().handle_no_permission(request, view_func)
        query = {"next": request.get_full_path(), "unsaved": "1"}
        return HttpResponseRedirect(reverse("login", query=query))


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
