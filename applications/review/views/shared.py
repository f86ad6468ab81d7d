"""What the pages about one application have in common."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from applications.models import Application
from applications.operations import claims
from applications.operations.viewing import record_view
from applications.review import rounds
from denki_site.accounts.access import SignedInRequest


def find(number: str) -> Application:
    related = Application.objects.select_related("shop", "offer", "taken_by", "claimed_by")
    return get_object_or_404(related, number=number)


def look_at(request: SignedInRequest, application: Application) -> None:
    now = timezone.now()
    record_view(application=application, by=request.user, now=now)
    claims.renew(application=application, reviewer=request.user, now=now)


def back_to(application: Application) -> HttpResponse:
    return redirect("review:application", number=application.number)


def on_to_next(request: SignedInRequest) -> HttpResponse:
    if application := rounds.claim_next(request, now=timezone.now()):
        return back_to(application)
    messages.info(request, "続けて審査できる申込は、今はありません。")
    return redirect(rounds.queue_url(request))
