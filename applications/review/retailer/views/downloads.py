"""Handing a file over. An export is recorded in histories, so only a POST makes one."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import IO

from django.contrib import messages
from django.http import FileResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods

from applications.errors import Refused
from applications.filters import QueueFilter
from applications.models import Application
from applications.review.retailer import exports, queries
from applications.review.retailer.files import Format
from applications.review.retailer.forms import FormatForm
from applications.review.retailer.models import Batch
from applications.review.retailer.results.reading import write_template
from denki_site.accounts.access import SignedInRequest, back_office_only
from denki_site.limits import Limit, limited

# More would not be written within one request.
MOST_EXPORTED = 10_000


def _attachment(name: str, format: Format, write: Callable[[IO[bytes]], object]) -> FileResponse:
    with ExitStack() as on_failure:
        file = on_failure.enter_context(tempfile.TemporaryFile())
        write(file)
        on_failure.pop_all()
    file.seek(0)
    return FileResponse(
        file, as_attachment=True, filename=name + format.suffix, content_type=format.content_type
    )


def download(request: SignedInRequest, name: str, export: Callable[..., int]) -> FileResponse:
    """Run an export in the format that was posted. Raises `Refused`."""
    form = FormatForm(request.POST)
    if not form.is_valid():
        raise Refused("ファイルの形式を選んでください。")
    format = form.cleaned_data["format"]
    return _attachment(
        name,
        format,
        lambda file: export(file=file, format=format, by=request.user, now=timezone.now()),
    )


@back_office_only
@require_http_methods(["GET", "POST"])
@limited(Limit.EXPORTS, only="POST")
def export(request: SignedInRequest) -> HttpResponseBase:
    form = QueueFilter(request.GET)
    applications = exports.exportable(form.narrow(Application.objects.all()))
    count = applications[: MOST_EXPORTED + 1].count()
    context = {"form": form, "count": count, "most": MOST_EXPORTED, "formats": list(Format)}
    if request.method == "POST" and 0 < count <= MOST_EXPORTED:
        name = f"applications-{timezone.localtime():%Y%m%d-%H%M}"
        try:
            return download(request, name, partial(exports.export_list, applications=applications))
        except Refused as refusal:
            context["problems"] = str(refusal).splitlines()
    return render(request, "review/retailer/export.html", context)


@back_office_only
@require_GET
@limited(Limit.EXPORTS)
def template(request: SignedInRequest, number: int | None = None) -> HttpResponseBase:
    """Empty, or listing what a batch has yet to hear about. It holds no personal data."""
    name, sent = "results", []
    if number is not None:
        rows = queries.unanswered_rows().filter(batch=get_object_or_404(Batch, pk=number))
        name, sent = f"results-{number}", list(rows.values_list("batch", "application__number"))
    try:
        return _attachment(name, Format.XLSX, partial(write_template, sent=sent))
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("retailer:batches")
