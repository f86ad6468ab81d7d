"""Printing an invitation, and accepting one."""

from textwrap import wrap

import segno
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.debug import sensitive_post_parameters

from denki_site.accounts import invitations, people, signing_in
from denki_site.accounts.access import SignedInRequest, inviters_only
from denki_site.accounts.forms import InvitationCodeForm, NewPasswordForm
from denki_site.accounts.models import Invitation
from denki_site.accounts.sso import leaving
from denki_site.accounts.sso.errands import Errand, Purpose
from denki_site.forms import submitted

SHEETS_A_PAGE = 100


def after_inviting(request: HttpRequest, invited: people.Invited, *, back: str) -> HttpResponse:
    """On to the sheets, if there are any to print."""
    if words := str(invited):
        messages.success(request, words)
    sheets = reverse("invitation_sheets", query={"at": invited.at.isoformat()})
    return redirect(sheets if invited.printed else back)


class IssuedForm(forms.Form):
    at = forms.DateTimeField()


@inviters_only
def sheets(request: SignedInRequest) -> HttpResponse:
    """Only whoever issued a sheet can see it, and nobody sees a code that went by mail."""
    now, issued = timezone.now(), IssuedForm(request.GET)
    own = Invitation.objects.filter(
        issued_by=request.user,
        route=Invitation.Route.PAPER,
        user__in=people.in_the_care_of(request.user),
    )
    if issued.is_valid():
        own = own.filter(issued_at=issued.cleaned_data["at"])
    ordered = own.select_related("user__shop").order_by("user__shop", "user__username")
    working = [each for each in ordered if invitations.works(each, now=now)]
    page = Paginator(working, SHEETS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "sheets": [_sheet(invitation) for invitation in page],
        "address": settings.DENKI_BASE_URL + reverse("invitation_code"),
    }
    return render(request, "accounts/invitation_sheets.html", context)


def _sheet(invitation: Invitation) -> dict[str, object]:
    # Choosing the best mask would take most of the page's time.
    qr_code = segno.make(invitations.url(invitation), error="m", mask=2)
    return {
        "invitation": invitation,
        "person": invitation.user,
        "code": "-".join(wrap(invitations.code(invitation), 4)),
        "qr_code": qr_code.svg_inline(scale=4, title="招待のQRコード"),
    }


@login_not_required
@sensitive_post_parameters()
def type_code(request: HttpRequest) -> HttpResponse:
    form = InvitationCodeForm(submitted(request))
    if form.is_valid():
        if invitation := invitations.find(form.cleaned_data["code"], now=timezone.now()):
            return redirect("invitation", invitations.code(invitation))
        form.add_error(
            "code",
            "この招待コードは使えません。入力をお確かめください。"
            "使用済みや期限切れのときは、店長か管理者に再発行を依頼してください。",
        )
    return render(request, "accounts/invitation_code.html", {"form": form})


@login_not_required
@sensitive_post_parameters()
def accept(request: HttpRequest, code: str) -> HttpResponse:
    """Opening it spends nothing, because mail filters open links."""
    now, form = timezone.now(), NewPasswordForm(submitted(request))
    if invitation := invitations.find(code, now=now):
        form.user = invitation.user
        if form.user.may_go_without_password and leaving.is_asked_for(request):
            errand = Errand(Purpose.ACCEPT_INVITATION, "/", invitation.code_digest)
            return leaving.to_provider(request, errand, back=request.path)
        if not form.is_valid():
            return render(request, "accounts/invitation.html", {"form": form})
        password = form.cleaned_data["new_password"]
        if user := invitations.accept(typed=code, password=password, now=now):
            people.log([user], "招待を受けて、パスワードを決めました。", by=user)
            messages.success(request, "パスワードを設定しました。")
            return signing_in.go_on(request, user, destination="/", now=now)
    return render(request, "accounts/invitation_spent.html", status=404)
