import logging
from datetime import datetime

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET, require_POST

from denki_site.accounts import forms, invitations, people, second_factor, signing_in
from denki_site.accounts.access import SignedInRequest, signed_in
from denki_site.accounts.models import Identity, User
from denki_site.accounts.sso import errands, identities, provider
from denki_site.accounts.sso.errands import Errand, Purpose
from denki_site.accounts.sso.leaving import to_provider
from denki_site.accounts.sso.provider import Account, Failure
from denki_site.accounts.tablet import pins, state
from denki_site.network import local_path

logger = logging.getLogger(__name__)

LINKED = "会社のアカウントと連携しました。"
START_AGAIN = "時間がたったか、別の画面で操作したため、続けられません。もう一度お試しください。"


@login_not_required
@require_POST
def start(request: HttpRequest) -> HttpResponse:
    if not settings.DENKI_OIDC:
        return redirect("login")
    errand = Errand(Purpose.SIGN_IN, local_path(request.POST.get("next", "")))
    return to_provider(request, errand, back=_where_it_began(errand))


@signed_in
@require_POST
def confirm(request: SignedInRequest) -> HttpResponse:
    page = local_path(request.POST.get("next", ""))
    if not identities.of(request.user):
        return redirect(page)
    return to_provider(request, Errand(Purpose.CONFIRM, page), back=page)


@sensitive_post_parameters()
@signed_in
def account(request: SignedInRequest) -> HttpResponse:
    """Linking and unlinking both take the password, so nobody is left with no way in."""
    if not settings.DENKI_OIDC:
        return redirect("password_change")
    user, form, here = request.user, forms.ConfirmPasswordForm(request), reverse("sso:account")
    if not form.is_valid():
        return render(request, "accounts/sso.html", {"form": form, "linked": identities.of(user)})
    if "unlink" not in request.POST:
        return to_provider(request, Errand(Purpose.LINK, here), back=here)
    identities.unlink(user=user)
    request.session.cycle_key()  # This sign-in alone goes on.
    people.log([user], people.UNLINKED, by=user)
    messages.success(request, f"{people.UNLINKED}ほかの端末のログインは終了しました。")
    return redirect(here)


@login_not_required
@require_GET
def callback(request: HttpRequest) -> HttpResponse:
    now = timezone.now()
    kept = settings.DENKI_OIDC and errands.finish(request, request.GET.get("state", ""), now=now)
    if not kept:
        if request.user.is_authenticated:
            return redirect("/")
        logger.warning("Single sign-on failed: the state is missing, old or another browser's")
        messages.info(request, START_AGAIN)
        return redirect("login")
    errand, challenge = kept
    try:
        if not (code := request.GET.get("code")):
            raise Failure(
                "会社のアカウントでのログインが、取り消されたか、許可されませんでした。",
                why="the provider gave no code",
            )
        return _carry_out(request, errand, provider.redeem(code, challenge, now=now), now)
    except Failure as failure:
        logger.warning("Single sign-on failed, for %s: %s", errand.purpose.value, failure.why)
        messages.error(request, str(failure))
        return redirect(_where_it_began(errand))


def _where_it_began(errand: Errand) -> str:
    if errand.purpose is Purpose.SIGN_IN:
        return reverse("login", query={"next": errand.destination})
    if errand.purpose is Purpose.ACCEPT_INVITATION:
        code = invitations.code_by_digest(errand.invitation)
        return reverse("invitation", args=[code]) if code else reverse("invitation_code")
    if errand.purpose is Purpose.UNLOCK:
        return reverse("tablet:unlock", query={"next": errand.destination})
    return errand.destination


def _carry_out(
    request: HttpRequest, errand: Errand, account: Account, now: datetime
) -> HttpResponse:
    if errand.purpose is Purpose.SIGN_IN:
        return _sign_in(request, identities.find(account), account, errand.destination, now)
    if errand.purpose is Purpose.ACCEPT_INVITATION:
        identity = _accept(errand.invitation, account, now)
        messages.success(request, LINKED)
        return _sign_in(request, identity, account, errand.destination, now)
    user = request.user
    if not isinstance(user, User):
        raise Failure(START_AGAIN, why="the sign-in has ended")
    if errand.purpose is Purpose.LINK:
        identities.link(user=user, account=account, now=now)
        people.log([user], f"{LINKED}（{account.label or account.subject}）", by=user)
        messages.success(request, LINKED)
        return redirect(errand.destination)
    found = identities.find(account)
    if not (found and found.user_id == user.pk):
        raise Failure(
            f"別の方のアカウントです。担当の {user} のアカウントで確認してください。",
            why="the account is another user's",
        )
    pins.forgive_failures(user)
    if errand.purpose is Purpose.CONFIRM:
        errands.note_confirmed(request, now=now)
        return redirect(errand.destination)
    state.unlock(request, now=now)
    is_taken_back = errand.purpose is Purpose.TAKE_BACK
    return redirect(state.take_back(request) if is_taken_back else errand.destination)


@transaction.atomic
def _accept(digest: str, account: Account, now: datetime) -> Identity:
    user = invitations.accept(typed=invitations.code_by_digest(digest), password=None, now=now)
    if user is None:
        raise Failure(
            "この招待は、もう使えません。店長か管理者に再発行を依頼してください。",
            why="the invitation is spent",
        )
    people.log([user], f"招待を受けて、{LINKED}（{account.label or account.subject}）", by=user)
    # An invitation never stands in for the second factor that the user already has.
    owes_code = second_factor.is_enrolled(user)
    return identities.link(user=user, account=account, owes_code=owes_code, now=now)


def _sign_in(
    request: HttpRequest, found: Identity | None, account: Account, destination: str, now: datetime
) -> HttpResponse:
    if found is None:
        raise Failure(
            "この会社のアカウントは、どのユーザーとも連携していません。"
            "パスワードでログインして連携するか、店長か管理者に招待を依頼してください。",
            why="the account is linked to no user",
        )
    if not found.user.is_active:
        raise Failure(
            "このユーザーは利用を停止しています。店長か管理者にご連絡ください。",
            why="the user is disabled",
        )
    if found.user.shop_has_closed:
        raise Failure(forms.SHOP_HAS_CLOSED, why="the user's shop has closed")
    owes_code = found.owes_code and second_factor.is_enrolled(found.user)
    return signing_in.go_on(
        request,
        found.user,
        destination=destination,
        now=now,
        identity=found,
        has_second_factor=account.gave_second_factor and not owes_code,
    )
