"""What the buttons on an application's page share, at a shop and in the back office."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from applications import queries
from applications.errors import Refused
from applications.forms import ReasonForm
from applications.models import Application
from denki_site.accounts.access import SignedInRequest
from denki_site.forms import submitted
from denki_site.network import local_path


def visible_application(request: SignedInRequest, number: str) -> Application:
    return get_object_or_404(queries.visible_to(request.user), number=number)


def act(
    request: SignedInRequest, number: str, operation: Callable[..., None], done: str
) -> HttpResponse:
    try:
        operation(by=request.user, now=timezone.now())
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, done)
    return back(request, number)


def act_with_reason(
    request: SignedInRequest,
    template: str,
    operation: Callable[..., None],
    done: str,
    *,
    back_to: str,
    **context: object,
) -> HttpResponse:
    """A page that extends `review/reason.html`. A refusal keeps what was typed."""
    form = ReasonForm(submitted(request))
    if form.is_valid():
        try:
            operation(reason=form.cleaned_data["reason"], by=request.user, now=timezone.now())
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, done)
            return redirect(back_to)
    return render(request, template, {"form": form, "back_to": back_to, **context})


def back(request: SignedInRequest, number: str) -> HttpResponse:
    side = "review" if request.user.works_in_back_office else "counter"
    own_page = reverse(f"{side}:application", kwargs={"number": number})
    return redirect(local_path(request.POST.get("next", ""), otherwise=own_page))
