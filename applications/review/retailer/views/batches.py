from functools import partial
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from applications.errors import Refused
from applications.review.retailer import exports, operations, queries
from applications.review.retailer.files import Format
from applications.review.retailer.forms import BatchForm
from applications.review.retailer.models import Batch, BatchRow
from applications.review.retailer.sendings import sendings_of
from applications.review.retailer.views.downloads import download
from denki_site.accounts.access import SignedInRequest, back_office_only

BATCHES_A_PAGE = 20
ROWS_A_PAGE = 100


@back_office_only
@require_GET
def overview(request: SignedInRequest) -> HttpResponseBase:
    batches = Batch.objects.select_related("made_by").defer("headings")
    page = Paginator(batches, BATCHES_A_PAGE).get_page(request.GET.get("page"))
    unanswered = queries.unanswered_counts(list(page))
    untold = queries.untold_withdrawals().select_related("batch", "application")
    context = {
        "waiting": queries.waiting(today=timezone.localdate()),
        "most": operations.MOST_IN_A_BATCH,
        "page": page,
        "batches": [(each, unanswered.get(each.number, 0)) for each in page],
        "untold": untold[:ROWS_A_PAGE],
    }
    return render(request, "review/retailer/batches.html", context)


@back_office_only
@require_POST
def make(request: SignedInRequest) -> HttpResponseBase:
    form = BatchForm(request.POST)
    if not form.is_valid():
        messages.error(request, "便を作成できませんでした。もう一度操作してください。")
        return redirect("retailer:batches")
    try:
        made = operations.make_batch(
            retailer_code=form.cleaned_data["retailer"],
            only_due=form.cleaned_data["only_due"],
            seen_batch=form.cleaned_data["seen_batch"],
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
def batch(request: SignedInRequest, number: int) -> HttpResponseBase:
    sent = get_object_or_404(Batch.objects.select_related("made_by"), pk=number)
    context: dict[str, Any] = {}
    if request.method == "POST":
        name = f"batch-{sent.number}-{sent.retailer_code}"
        try:
            return download(request, name, partial(exports.export_batch, batch=sent))
        except Refused as refusal:
            context["problems"] = str(refusal).splitlines()
    rows = sent.rows.select_related("application__offer", "application__shop").defer("cells")
    page = Paginator(rows, ROWS_A_PAGE).get_page(request.GET.get("page"))
    sendings = sendings_of([row.application_id for row in page])
    context |= {
        "batch": sent,
        "formats": list(Format),
        "page": page,
        "rows": [
            (row.application, sending)
            for row in page
            for sending in sendings[row.application_id]
            if sending.batch == sent.number
        ],
        "erased": sent.rows.filter(cells__isnull=True).count(),
        "untold": queries.untold_withdrawals()
        .filter(batch=sent)
        .select_related("batch", "application"),
    }
    return render(request, "review/retailer/batch.html", context)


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
