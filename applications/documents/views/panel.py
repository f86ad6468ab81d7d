"""What the buttons of an application's documents card do."""

from collections.abc import Callable
from functools import partial

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from applications.buttons import act, act_with_reason, back, visible_application
from applications.documents import bundle, delivery, downloads, void_notices
from applications.documents.forms import DeliveryForm, HandingForm
from applications.documents.models import Document
from denki_site.accounts.access import SignedInRequest, back_office_only, signed_in
from denki_site.forms import submitted
from denki_site.limits import Limit, limited


@signed_in
@require_GET
def download(request: SignedInRequest, number: str, pk: int) -> HttpResponse:
    return downloads.serve(request, _document(request, number, pk))


@signed_in
@require_POST
def confirm_paper(request: SignedInRequest, number: str, pk: int) -> HttpResponse:
    document, form = _document(request, number, pk), HandingForm(request.POST)
    if not form.is_valid():
        messages.error(request, f"お受け取りの日：{form.errors['received_on'][0]}")
        return back(request, number)
    operation = partial(delivery.confirm_paper, document=document, **form.cleaned_data)
    return act(request, number, operation, "紙でお渡ししたことを記録しました。")


@signed_in
@require_POST
def resend(request: SignedInRequest, number: str, pk: int) -> HttpResponse:
    operation = partial(delivery.resend, document=_document(request, number, pk))
    return act(request, number, operation, "メールの再送を受け付けました。")


@signed_in
@require_POST
def reissue_link(request: SignedInRequest, number: str) -> HttpResponse:
    operation = partial(delivery.reissue_link, application=visible_application(request, number))
    return act(request, number, operation, "リンクを再発行しました。前のリンクは使えません。")


@signed_in
@require_POST
def revoke_link(request: SignedInRequest, number: str) -> HttpResponse:
    operation = partial(delivery.revoke_link, application=visible_application(request, number))
    return act(request, number, operation, "リンクを停止しました。")


@signed_in
@require_POST
def withdraw_consent(request: SignedInRequest, number: str) -> HttpResponse:
    operation = partial(delivery.withdraw_consent, application=visible_application(request, number))
    return act(request, number, operation, "承諾の撤回を記録しました。書面は紙でお渡しください。")


@back_office_only
@require_http_methods(["GET", "POST"])
def mend(request: SignedInRequest, number: str, pk: int) -> HttpResponse:
    """Stop a delivery that is outstanding, or ask again for one that is not."""
    document = _document(request, number, pk)
    form = DeliveryForm(submitted(request), initial={"waive": document.is_outstanding})
    if form.is_valid():
        is_waiver = form.cleaned_data["waive"]
        operation = delivery.waive if is_waiver else delivery.owe_again
        done = "交付の取りやめを記録しました。" if is_waiver else "もう一度交付する書面にしました。"
        reason = form.cleaned_data["reason"]
        return act(request, number, partial(operation, document=document, reason=reason), done)
    context = {"document": document, "form": form, "waive": form["waive"].value() in (True, "True")}
    return render(request, "documents/mend.html", context)


@back_office_only
@require_http_methods(["GET", "POST"])
def resume_consent(request: SignedInRequest, number: str) -> HttpResponse:
    done = "承諾の撤回を取り消し、リンクを発行しました。"
    return _with_reason(request, number, "resume.html", delivery.resume_consent, done)


@back_office_only
@require_http_methods(["GET", "POST"])
def void_notice(request: SignedInRequest, number: str) -> HttpResponse:
    done = "書面の無効をお伝えしたことを記録しました。"
    return _with_reason(request, number, "void_notice.html", void_notices.note_given, done)


@back_office_only
@require_http_methods(["GET", "POST"])
def undo_void_notice(request: SignedInRequest, number: str) -> HttpResponse:
    done = "連絡待ちに戻しました。"
    return _with_reason(request, number, "undo_void_notice.html", void_notices.undo_given, done)


def _with_reason(
    request: SignedInRequest, number: str, template: str, operation: Callable[..., None], done: str
) -> HttpResponse:
    application = visible_application(request, number)
    return act_with_reason(
        request,
        f"documents/{template}",
        partial(operation, application=application),
        done,
        back_to=reverse("review:application", args=[number]),
        application=application,
    )


@back_office_only
@require_GET
@limited(Limit.EXPORTS)
def evidence(request: SignedInRequest, number: str) -> HttpResponse:
    application = visible_application(request, number)
    content = bundle.export(application=application, by=request.user, now=timezone.now())
    response = HttpResponse(content, content_type="application/zip")
    disposition = content_disposition_header(True, f"{number}-evidence.zip")
    response["Content-Disposition"] = disposition or "attachment"
    return response


def _document(request: SignedInRequest, number: str, pk: int) -> Document:
    application = visible_application(request, number)
    if application.erased_at:
        raise Http404
    return get_object_or_404(application.documents, pk=pk)
