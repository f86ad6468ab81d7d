"""Whose turn it is with the tablet, in a cookie that every tab can read.

A page that was drawn in another turn blanks itself. A message between tabs would not do: a tablet
puts the tabs behind to sleep, and they would miss it.
"""

import hashlib

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase

from denki_site.accounts.tablet import state

COOKIE = "tablet_turn"
CUSTOMER, STAFF = "customer-", "staff-"


def current(request: HttpRequest) -> str:
    """Empty until the first hand-over in this browser."""
    if state.is_handed_over(request):
        return CUSTOMER + hashlib.sha256(state.hand_over_name(request).encode()).hexdigest()[:16]
    last = request.COOKIES.get(COOKIE, "")
    return STAFF + last.removeprefix(CUSTOMER) if last.startswith(CUSTOMER) else last


def announce(request: HttpRequest, response: HttpResponseBase) -> None:
    if (turn := current(request)) != request.COOKIES.get(COOKIE, ""):
        response.set_cookie(COOKIE, turn, secure=settings.SESSION_COOKIE_SECURE, samesite="Lax")
