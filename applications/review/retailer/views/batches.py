from functools import partial
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from applications.buttons import act_with_reason
from applications.errors import Refused
from applications.operations.viewing import record_view
from applications.review.retailer import changes, exports, operations, queries
from applications.review.retailer.files import Format
from applications.review.retailer.forms import BatchForm, CancellationForm
from applications.review.retailer.models import Batch, BatchRow, ChangeList
from applications.review.retailer.sendings import sendings_of
from applications.review.retailer.views.downloads import download
from denki_site.accounts.access import SignedInRequest, back_office_only
from denki_site.limits import Limit, limited

BATCHES_A_PAGE = 20
ROWS_A_PAGE = 100


@back_office_only
@require_GET
def overview(request: SignedInRequest) -> HttpResponseBase:
    batches = Batch.objects.select_related("made_by").defer("headings")
    page = Paginator(batches, BATCHES_A_PAGE).get_page(request.GET.get("page"))
    unanswered = queries.unanswered_counts(list(page))
    left_out = queries.left_out_counts(list(page))
    told_by_hand = queries.told_by_hand().select_related("application")
    context = {
        "waiting": queries.waiting(today=timezone.localdate()),
        "most": queries.MOST_IN_A_BATCH,
        "page": page,
        "batches": [
            (each, each.size - left_out.get(each.number, 0), unanswered.get(each.number, 0))
            for each in page
        ],
        "pending": changes.pending(),
        "answered_unsent": [
            each
            for each in page
            if not (each.first_downloaded_at or each.cancelled_at or each.number in unanswered)
            and operations.has_results(each)
        ],
        "unsent_lists": [(each, changes.was_fetched(each)) for each in changes.unsent_lists()],
        "told_by_hand": told_by_hand.order_by("-withdrawal_told_at")[:BATCHES_A_PAGE],
        "sent_lists": ChangeList.objects.exclude(sent_at=None).reverse()[:BATCHES_A_PAGE],
    }
    return render(request, "review/retailer/batches.html", context)


@back_office_only
@require_POST
def make(request: SignedInRequest) -> HttpResponseBase:
    form = BatchForm(request.POST)
    if not form.is_valid():
        messages.error(request, "便を作成できませんでした。もう一度操作してください。")
        return redirect("retailer:batches")
    shown, cooling = form.cleaned_data["shown"], form.cleaned_data["cooling"]
    if shown == {} and not cooling:
        messages.error(request, "便に入れる申込を選んでください。")
        return redirect("retailer:batches")
    try:
        made = operations.make_batch(
            retailer_code=form.cleaned_data["retailer"],
            only_due=form.cleaned_data["only_due"],
            seen_batch=form.cleaned_data["seen_batch"],
            shown=None if shown is None else shown | cooling,
            despite_cooling_off=cooling,
            by=request.user,
            now=timezone.now(),
        )
    except operations.AlreadyMade as earlier:
        messages.info(request, str(earlier))
        return redirect("retailer:batch", earlier.batch.number)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("retailer:batches")
    messages.success(request, f"{made}を作成しました。ダウンロードして、電力会社へ送ってください。")
    return redirect("retailer:batch", made.number)


@back_office_only
@require_http_methods(["GET", "POST"])
@limited(Limit.EXPORTS, only="POST")
def batch(request: SignedInRequest, number: int) -> HttpResponseBase:
    sent = get_object_or_404(Batch.objects.select_related("made_by"), pk=number)
    context: dict[str, Any] = {"form": CancellationForm()}
    if request.method == "POST":
        name = f"batch-{sent.number}-{sent.retailer_code}"
        try:
            return download(request, name, partial(exports.export_batch, batch=sent))
        except Refused as refusal:
            context["problems"] = str(refusal).splitlines()
    return _batch_page(request, sent, context)


def _batch_page(request: SignedInRequest, sent: Batch, context: dict[str, Any]) -> HttpResponseBase:
    rows = sent.rows.select_related("application__offer", "application__shop").defer("cells")
    page = Paginator(rows, ROWS_A_PAGE).get_page(request.GET.get("page"))
    sendings = {
        key: next((each for each in found if each.batch == sent.number), None)
        for key, found in sendings_of([row.application_id for row in page]).items()
    }
    context |= {
        "batch": sent,
        "formats": list(Format),
        "page": page,
        "rows": [(row, row.application, sendings[row.application_id]) for row in page],
        "left_out": queries.left_out_counts([sent]).get(sent.number, 0),
        "erased": sent.rows.filter(cells__isnull=True).count(),
        "untold": queries.untold_withdrawals()
        .filter(batch=sent)
        .select_related("batch", "application"),
    }
    if not sent.first_downloaded_at:
        context["has_results"] = operations.has_results(sent)
        context["is_empty"] = not operations.has_rows_to_send(sent)
    return render(request, "review/retailer/batch.html", context)


@back_office_only
@require_POST
def cancel(request: SignedInRequest, number: int) -> HttpResponseBase:
    unsent, form = get_object_or_404(Batch, pk=number), CancellationForm(request.POST)
    if form.is_valid():
        reason = form.cleaned_data["reason"]
        try:
            operations.cancel_batch(
                batch=unsent, reason=reason, by=request.user, now=timezone.now()
            )
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, f"{unsent}を取り消し、申込を送る前の状態に戻しました。")
            return redirect("retailer:batches")
    return _batch_page(request, unsent, {"form": form})


@back_office_only
@require_POST
def told(request: SignedInRequest, row: int) -> HttpResponseBase:
    sent = get_object_or_404(BatchRow, pk=row)
    try:
        operations.note_withdrawal_told(row=sent, by=request.user, now=timezone.now())
    except Refused as refusal:
        messages.info(request, str(refusal))
    else:
        messages.success(request, f"受付番号 {sent.application} の取り消しを、連絡済みにしました。")
    return redirect("retailer:batches")


@back_office_only
@require_http_methods(["GET", "POST"])
def undo_told(request: SignedInRequest, row: int) -> HttpResponseBase:
    sent = get_object_or_404(BatchRow, pk=row)
    record_view(application=sent.application, by=request.user, now=timezone.now())
    return act_with_reason(
        request,
        "review/retailer/undo_told.html",
        partial(operations.undo_withdrawal_told, row=sent),
        f"受付番号 {sent.application} の連絡済みを取り消しました。",
        back_to=reverse("retailer:batches"),
        application=sent.application,
    )
