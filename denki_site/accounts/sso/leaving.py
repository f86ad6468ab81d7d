from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from denki_site.accounts.sso import errands, provider

# The name of the button with which a page of its own sends a user to the provider.
BUTTON = "by_provider"


def is_asked_for(request: HttpRequest) -> bool:
    return bool(settings.DENKI_OIDC) and BUTTON in request.POST


def to_provider(request: HttpRequest, errand: errands.Errand, *, back: str) -> HttpResponse:
    """By a page that moves on at once, and not by a redirect.

    Browsers hold a form's redirects to the policy's form-action, which would then have to name
    every host that the provider passes a user through.
    """
    try:
        url, challenge = provider.challenge(now=timezone.now())
    except provider.Failure as failure:
        messages.error(request, str(failure))
        return redirect(back)
    errands.begin(request, errand, challenge)
    return render(request, "accounts/to_provider.html", {"url": url, "back": back})
