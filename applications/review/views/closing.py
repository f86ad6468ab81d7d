"""An administrator closes a shop, or takes that back."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from applications.errors import Refused
from applications.forms import ReasonForm
from applications.operations import closing
from applications.review.forms import ClosingForm
from denki_site.accounts.access import SignedInRequest, administrators_only
from denki_site.accounts.models import Shop
from denki_site.admin_site import admin_page
from denki_site.forms import submitted


@administrators_only
def close(request: SignedInRequest, pk: int) -> HttpResponse:
    shop, now = get_object_or_404(Shop, pk=pk), timezone.now()
    if shop.closed_at:
        return redirect("closing:undo", pk)
    form = ClosingForm(shop, submitted(request))
    if form.is_valid():
        try:
            moved = closing.close(shop=shop, by=request.user, now=now, **form.cleaned_data)
        except Refused as refusal:
            form.add_error("successor", str(refusal))
        else:
            messages.success(request, f"{shop.name}を閉店にして、{moved}を移しました。")
            _say_whom_to_invite(request, moved)
            return redirect("closing:undo", pk)
    return admin_page(
        request,
        "admin/accounts/close.html",
        title=f"{shop.name}を閉店する",
        opts=Shop._meta,
        form=form,
        applications=closing.open_applications(shop, now=now).count(),
        drafts=closing.open_drafts(shop).count(),
        users=shop.user_set.filter(is_active=True).count(),
        invited=closing.invited(shop.user_set.all(), now=now),
    )


def _say_whom_to_invite(request: SignedInRequest, moved: closing.Moved) -> None:
    if not moved.to_invite:
        return
    names = "、".join(f"{user}（{user.username}）" for user in moved.to_invite)
    words = f"次の人には、使える招待がありません：{names}。「ユーザー」で新しく招待してください。"
    if any(user.shop_has_closed for user in moved.to_invite):
        words += "閉店した店舗に残る人は、先に所属を変えます。"
    messages.warning(request, words)


@administrators_only
def reopen(request: SignedInRequest, pk: int) -> HttpResponse:
    shop, form = get_object_or_404(Shop, pk=pk), ReasonForm(submitted(request))
    if not shop.handed_on:
        return redirect("admin:accounts_shop_change", pk)
    if form.is_valid():
        reason, now = form.cleaned_data["reason"], timezone.now()
        try:
            moved = closing.reopen(shop=shop, reason=reason, by=request.user, now=now)
            messages.success(request, f"{shop.name}の閉店を取り消して、{moved}を戻しました。")
            _say_whom_to_invite(request, moved)
        except Refused as refusal:
            messages.info(request, str(refusal))
        return redirect("admin:accounts_shop_change", pk)
    drafts = closing.open_drafts(shop.heir).filter(pk__in=shop.handed_on["drafts"])
    return admin_page(
        request,
        "admin/accounts/closed.html",
        title=f"{shop.name}の閉店の記録",
        opts=Shop._meta,
        form=form,
        shop=shop,
        renumbered=drafts.exclude(former_ticket=""),
    )
