from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST

from applications.buttons import act_with_reason
from applications.errors import Refused
from applications.review.retailer import changes, exports
from applications.review.retailer.files import Format
from applications.review.retailer.models import ChangeList
from applications.review.retailer.views.downloads import download
from denki_site.accounts.access import SignedInRequest, back_office_only
from denki_site.limits import Limit, limited


@back_office_only
@require_POST
def make(request: SignedInRequest) -> HttpResponseBase:
    code, seen = request.POST.get("retailer", ""), request.POST.get("seen", "")
    try:
        made = changes.make_list(retailer_code=code, seen=seen, by=request.user, now=timezone.now())
    except Refused as refusal:
        messages.warning(request, str(refusal))
        return redirect("retailer:batches")
    return redirect("retailer:change_list", made.number)


@back_office_only
@require_http_methods(["GET", "POST"])
@limited(Limit.EXPORTS, only="POST")
def change_list(request: SignedInRequest, number: int) -> HttpResponseBase:
    found = get_object_or_404(ChangeList, pk=number)
    context: dict[str, Any] = {
        "change_list": found,
        "changes": found.changes.select_related("row__application", "row__batch"),
        "formats": list(Format),
        "was_fetched": changes.was_fetched(found),
        "why_it_stands": changes.why_it_stands(found),
    }
    if request.method == "POST":
        name = f"changes-{found.number}-{found.retailer_code}"
        try:
            return download(request, name, partial(exports.export_changes, change_list=found))
        except Refused as refusal:
            context["problems"] = str(refusal).splitlines()
    return render(request, "review/retailer/change_list.html", context)


@back_office_only
@require_POST
def sent(request: SignedInRequest, number: int) -> HttpResponseBase:
    found = get_object_or_404(ChangeList, pk=number)
    try:
        changes.note_sent(change_list=found, by=request.user, now=timezone.now())
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("retailer:change_list", number)
    messages.success(request, f"{found}を、送付済みにしました。")
    return redirect("retailer:batches")


@back_office_only
@require_http_methods(["GET", "POST"])
def cancel(request: SignedInRequest, number: int) -> HttpResponseBase:
    found = get_object_or_404(ChangeList, pk=number)
    if request.method == "GET" and (why := changes.why_it_stands(found)):
        messages.error(request, why)
        return redirect("retailer:change_list", number)
    return act_with_reason(
        request,
        "review/retailer/cancel_list.html",
        partial(changes.cancel_list, change_list=found),
        f"{found}を取り消しました。",
        back_to=reverse("retailer:batches"),
        change_list=found,
    )


@back_office_only
@require_http_methods(["GET", "POST"])
def undo_sent(request: SignedInRequest, number: int) -> HttpResponseBase:
    found = get_object_or_404(ChangeList, pk=number)
    was_fetched = changes.was_fetched(found)
    return act_with_reason(
        request,
        "review/retailer/undo_sent.html",
        partial(changes.undo_sent, change_list=found),
        f"{found}を、{'受領待ち' if was_fetched else '未送付'}に戻しました。",
        was_fetched=was_fetched,
        back_to=reverse("retailer:change_list", args=[number]),
        change_list=found,
    )
