from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from denki_site.accounts.tablet import state, turns

# Locking and handing over cancel any errand but those that end them, so the callback does no more.
ALWAYS_OPEN = {"logout", "healthz", "sso:callback", "tablet:lock", "tablet:unlock"}
OPEN_TO_THE_CUSTOMER = {"tablet:take_back", "tablet:in_use"}
# Saving shows nothing, and typing held back by a dropped connection must outlive the lock.
OPEN_WHILE_LOCKED = {"counter:save", "counter:consent_save"}


class TabletMiddleware(MiddlewareMixin):
    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], args: Any, kwargs: Any
    ) -> HttpResponse | None:
        user = request.user
        if not (user.is_authenticated and user.works_at_counter and request.resolver_match):
            return None
        name = request.resolver_match.view_name
        state.note_use(request, now=timezone.now())
        if name in ALWAYS_OPEN:
            return None
        if state.is_locked(request) and name not in OPEN_WHILE_LOCKED:
            return redirect(f"{reverse('tablet:unlock')}?{urlencode({'next': request.path})}")
        allowed = state.confinement(request)
        if allowed and not request.path.startswith(allowed) and name not in OPEN_TO_THE_CUSTOMER:
            return redirect(allowed)
        return None

    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        if request.user.is_authenticated and request.user.works_at_counter:
            turns.announce(request, response)
        return response
