from base64 import b32encode
from textwrap import wrap
from urllib.parse import urlencode

import segno
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.debug import sensitive_post_parameters

from denki_site.accounts import forms, invitations, second_factor, signing_in
from denki_site.accounts.access import SignedInRequest, signed_in
from denki_site.accounts.sso import errands
from denki_site.network import local_path

FRESH_CODES = "fresh_recovery_codes"


def _destination(request: HttpRequest) -> str:
    return local_path(request.POST.get("next") or request.GET.get("next", ""))


@login_not_required
@sensitive_post_parameters()
def sign_in(request: HttpRequest) -> HttpResponse:
    form = forms.SignInForm(request)
    destination = _destination(request)
    if not form.is_valid():
        context = {"form": form, "next": destination, "is_unsaved": "unsaved" in request.GET}
        return render(request, "accounts/login.html", context)
    return signing_in.go_on(request, form.user, destination=destination, now=timezone.now())


@login_not_required
@sensitive_post_parameters()
def give_code(request: HttpRequest) -> HttpResponse:
    now = timezone.now()
    pending = signing_in.pending(request, now=now)
    if pending is None:
        if request.user.is_authenticated:
            return redirect("/")
        messages.info(request, "はじめから、もう一度ログインしてください。")
        return redirect("login")
    if not second_factor.is_enrolled(pending.user):
        return _enrol(request, pending)

    recovering = "recovery" in request.GET
    form = (forms.RecoveryCodeForm if recovering else forms.CodeForm)(
        request, pending=pending, can_remember=signing_in.can_remember_here(request, pending.user)
    )
    if not form.is_valid():
        return render(request, "accounts/code.html", {"form": form, "recovering": recovering})
    if recovering:
        left = pending.user.recovery_codes.count()
        messages.warning(
            request,
            f"予備コードは残り{left}個です。認証アプリをなくしたときは、管理者に再設定を依頼してください。",
        )
    return _complete(request, form, pending.destination)


def _enrol(request: HttpRequest, pending: signing_in.Pending) -> HttpResponse:
    can_remember = signing_in.can_remember_here(request, pending.user)
    form = forms.EnrolForm(request, pending=pending, can_remember=can_remember)
    if form.is_valid():
        then = urlencode({"next": pending.destination})
        response = _complete(request, form, f"{reverse('recovery_codes')}?{then}")
        request.session[FRESH_CODES] = second_factor.renew_recovery_codes(user=pending.user)
        return response
    device = second_factor.unsaved_device(pending.user, pending.new_key)
    context = {
        "form": form,
        "qr_code": segno.make(device.config_url).svg_inline(scale=4, title="設定用のQRコード"),
        "key": " ".join(wrap(b32encode(device.bin_key).decode(), 4)),
    }
    return render(request, "accounts/enrol.html", context)


def _complete(request: HttpRequest, form: forms.CodeForm, destination: str) -> HttpResponse:
    return signing_in.complete(
        request,
        form.pending.user,
        destination=destination,
        now=timezone.now(),
        gave_code=True,
        remember_as=form.remember_as,
        identity=form.pending.identity,
    )


@sensitive_post_parameters()
@signed_in
def recovery_codes(request: SignedInRequest) -> HttpResponse:
    if codes := request.session.pop(FRESH_CODES, None):
        grouped = ["-".join(wrap(code, 4)) for code in codes]
        context = {"codes": grouped, "next": _destination(request)}
        return render(request, "accounts/recovery_codes.html", context)
    form = forms.ConfirmPasswordForm(request)
    form.accept_provider(request)
    if form.is_valid():
        errands.forget(request)
        request.session[FRESH_CODES] = second_factor.renew_recovery_codes(user=request.user)
        return redirect("recovery_codes")
    left = request.user.recovery_codes.count()
    return render(request, "accounts/renew_recovery_codes.html", {"form": form, "left": left})


@sensitive_post_parameters()
@signed_in
def password_change(request: SignedInRequest) -> HttpResponse:
    form = forms.PasswordChangeForm(request)
    if not form.is_valid():
        return render(request, "accounts/password_change.html", {"form": form})
    user = request.user
    user.set_password(form.cleaned_data["new_password"])
    user.must_change_password = False
    user.save(update_fields=["password", "must_change_password"])
    invitations.cancel(user=user)
    update_session_auth_hash(request, user)
    messages.success(request, "パスワードを変更しました。ほかの端末のログインは終了しました。")
    return redirect("/")
