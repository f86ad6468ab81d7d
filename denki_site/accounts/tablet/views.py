from collections.abc import Callable

from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from denki_site.accounts.access import SignedInRequest, counter_only
from denki_site.accounts.sso import errands, leaving
from denki_site.accounts.sso.errands import Errand, Purpose
from denki_site.accounts.tablet import pins, state
from denki_site.accounts.tablet.forms import SetPinForm, UnlockForm
from denki_site.forms import submitted
from denki_site.network import local_path


def _challenge(
    request: SignedInRequest, template: str, go_on: Callable[[], str], errand: Errand
) -> HttpResponse:
    if leaving.is_asked_for(request):
        return leaving.to_provider(request, errand, back=request.get_full_path())
    by_password = "password" in request.GET or "password" in request.POST
    form = UnlockForm(submitted(request), user=request.user, by_password=by_password)
    form.offer_provider(request)
    if form.is_valid():
        state.unlock(request, now=timezone.now())
        return redirect(go_on())
    if form.exhausted:
        logout(request)
        messages.error(request, "入力の誤りが続いたため、ログアウトしました。")
        return redirect("login")
    if not form.by_password and not pins.accepts_pin(request.user):
        instead = (
            "パスワードを入力" if request.user.has_usable_password() else "会社のアカウントで確認"
        )
        messages.error(request, f"暗証番号の誤りが続きました。{instead}してください。")
        return redirect(request.get_full_path())
    return render(request, template, {"form": form})


@counter_only
def take_back(request: SignedInRequest) -> HttpResponse:
    customer_page = state.confinement(request)
    if not customer_page:
        return redirect("/")
    errand = Errand(Purpose.TAKE_BACK, request.path)
    return _challenge(request, "tablet/take_back.html", lambda: state.take_back(request), errand)


@counter_only
def unlock(request: SignedInRequest) -> HttpResponse:
    destination = local_path(request.GET.get("next", ""))
    if not state.is_locked(request):
        return redirect(destination)
    errand = Errand(Purpose.UNLOCK, destination)
    return _challenge(request, "tablet/unlock.html", lambda: destination, errand)


@require_POST
@counter_only
def lock(request: SignedInRequest) -> HttpResponse:
    state.lock(request)
    return HttpResponse(status=204)


@require_POST
@counter_only
def in_use(request: SignedInRequest) -> HttpResponse:
    """Reading makes no requests, so the page reports touches; the middleware notes them."""
    return HttpResponse(status=204)


@counter_only
def set_pin(request: SignedInRequest) -> HttpResponse:
    form = SetPinForm(submitted(request), user=request.user)
    form.accept_provider(request)
    if form.is_valid():
        errands.forget(request)
        pins.set_pin(user=request.user, pin=form.cleaned_data["pin"])
        messages.success(request, "暗証番号を設定しました。")
        return redirect("/")
    return render(request, "tablet/set_pin.html", {"form": form})
