from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST

from applications.buttons import act, back, visible_application
from applications.documents.pdf import pdf_response
from applications.errors import Refused, StalePage
from applications.fields import PrintableField
from applications.forms import SeenForm, reason_field
from applications.operations.viewing import record_view
from applications.retention import holds, personal_copy, personal_requests
from applications.review.search import SEARCHED, mentioning
from denki_site.accounts.access import SignedInRequest, back_office_only
from denki_site.forms import PageForm, submitted
from denki_site.limits import Limit, limited


class HoldForm(PageForm):
    reason = PrintableField(label="消去を停止する理由")


@back_office_only
@require_POST
def set_hold(request: SignedInRequest, number: str) -> HttpResponse:
    application, form = visible_application(request, number), HoldForm(request.POST)
    if not form.is_valid():
        messages.error(request, str(form.errors["reason"][0]))
        return back(request, number)
    operation = partial(holds.set_hold, application=application, **form.cleaned_data)
    return act(request, number, operation, "この申込の消去を停止しました。")


@back_office_only
@require_POST
def lift_hold(request: SignedInRequest, number: str) -> HttpResponse:
    operation = partial(holds.lift_hold, application=visible_application(request, number))
    return act(request, number, operation, "消去の停止を解除しました。")


class ErasureForm(SeenForm):
    reason = reason_field("ご請求の内容", "いつ、どのように請求があり、ご本人をどう確かめたか")
    confirmed = forms.BooleanField(label="ご本人からの請求であることを確かめた")


@back_office_only
@require_http_methods(["GET", "POST"])
def requests(request: SignedInRequest, number: str) -> HttpResponse:
    application, now = visible_application(request, number), timezone.now()
    form = ErasureForm(application, submitted(request))

    def answer(data: dict[str, Any]) -> None:
        # Lifting a hold makes no new version, and a page that promised not to erase must not.
        if request.POST.get("erases") == "no" and not personal_requests.obstacle(
            application, now=now
        ):
            raise StalePage
        if refusal := personal_requests.request_erasure(
            application=application,
            reason=data["reason"],
            by=request.user,
            now=now,
            seen_version=data["version"],
        ):
            messages.warning(request, f"ご請求と回答を記録しました。{refusal}")
        else:
            request.session.pop(SEARCHED, None)
            messages.success(request, personal_requests.ERASED)

    if application.erased_at or form.carry_out(answer) or application.erased_at:
        return redirect("review:application", number)
    record_view(application=application, by=request.user, now=now)
    context = {
        "application": application,
        "form": form,
        "obstacle": personal_requests.obstacle(application, now=now),
        "mentions": mentioning(application.name),
        "others": personal_requests.perhaps_the_same_person(application),
    }
    return render(request, "review/personal.html", context)


@back_office_only
@require_POST
@limited(Limit.PDFS)
def copy(request: SignedInRequest, number: str) -> HttpResponse:
    try:
        content = personal_copy.disclose(
            application=visible_application(request, number),
            with_notes="without_notes" not in request.POST,
            by=request.user,
            now=timezone.now(),
        )
    except Refused as refusal:
        messages.error(request, str(refusal))
        return back(request, number)
    return pdf_response(content, f"{number}-personal-data.pdf")
