"""What the buttons of an application's documents card do."""

from collections.abc import Callable
from functools import partial

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django.views.decorators.http import require_GET, require_POST

from applications import queries
from applications.documents import bundle, delivery, downloads, retention
from applications.documents.forms import HoldForm
from applications.documents.models import Document
from applications.errors import Refused
from applications.models import Application
from denki_site.accounts.access import SignedInRequest, back_office_only, signed_in


@signed_in
@require_GET
def download(request: SignedInRequest, number: str, pk: int) -> HttpResponse:
    return downloads.serve(request, _document(request, number, pk))


@signed_in
@require_POST
def confirm_paper(request: SignedInRequest, number: str, pk: int) -> HttpResponse:
    operation = partial(delivery.confirm_paper, document=_document(request, number, pk))
    return _act(request, number, operation, "紙でお渡ししたことを記録しました。")


@signed_in
@require_POST
def resend(request: SignedInRequest, number: str, pk: int) -> HttpResponse:
    operation = partial(delivery.resend, document=_document(request, number, pk))
    return _act(request, number, operation, "メールの再送を受け付けました。")


@signed_in
@require_POST
def reissue_link(request: SignedInRequest, number: str) -> HttpResponse:
    operation = partial(delivery.reissue_link, application=_application(request, number))
    return _act(request, number, operation, "リンクを再発行しました。前のリンクは使えません。")


@signed_in
@require_POST
def revoke_link(request: SignedInRequest, number: str) -> HttpResponse:
    operation = partial(delivery.revoke_link, application=_application(request, number))
    return _act(request, number, operation, "リンクを停止しました。")


@signed_in
@require_POST
def withdraw_consent(request: SignedInRequest, number: str) -> HttpResponse:
    operation = partial(delivery.withdraw_consent, application=_application(request, number))
    return _act(request, number, operation, "承諾の撤回を記録しました。書面は紙でお渡しください。")


@back_office_only
@require_POST
def set_hold(request: SignedInRequest, number: str) -> HttpResponse:
    application, form = _application(request, number), HoldForm(request.POST)
    if not form.is_valid():
        messages.error(request, str(form.errors["reason"][0]))
        return _back(request, number)
    operation = partial(retention.set_hold, application=application, **form.cleaned_data)
    return _act(request, number, operation, "この申込の消去を停止しました。")


@back_office_only
@require_POST
def lift_hold(request: SignedInRequest, number: str) -> HttpResponse:
    operation = partial(retention.lift_hold, application=_application(request, number))
    return _act(request, number, operation, "消去の停止を解除しました。")


@back_office_only
@require_GET
def evidence(request: SignedInRequest, number: str) -> HttpResponse:
    application = _application(request, number)
    content = bundle.export(application=application, by=request.user, now=timezone.now())
    response = HttpResponse(content, content_type="application/zip")
    disposition = content_disposition_header(True, f"{number}-evidence.zip")
    response["Content-Disposition"] = disposition or "attachment"
    return response


def _application(request: SignedInRequest, number: str) -> Application:
    return get_object_or_404(queries.visible_to(request.user), number=number)


def _document(request: SignedInRequest, number: str, pk: int) -> Document:
    application = _application(request, number)
    if application.erased_at:
        raise Http404
    return get_object_or_404(application.documents, pk=pk)


def _act(
    request: SignedInRequest, number: str, operation: Callable[..., None], done: str
) -> HttpResponse:
    try:
        operation(by=request.user, now=timezone.now())
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, done)
    return _back(request, number)


def _back(request: SignedInRequest, number: str) -> HttpResponse:
    target = request.POST.get("next", "")
    is_path = target.startswith("/") and target.isprintable()
    if not (is_path and url_has_allowed_host_and_scheme(target, allowed_hosts=None)):
        side = "review" if request.user.works_in_back_office else "counter"
        target = reverse(f"{side}:application", kwargs={"number": number})
    return redirect(target)
