"""Pages that a shop and the back office share."""

from uuid import UUID

from django.contrib import messages
from django.core.files.storage import default_storage
from django.db.models import Q
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from applications import lifecycle, queries
from applications.forms import EndingForm
from applications.models import Application, Attachment
from applications.operations import endings
from denki_site.accounts.access import SignedInRequest, signed_in
from denki_site.accounts.models import User
from denki_site.forms import submitted


def photograph_response(attachment: Attachment) -> FileResponse:
    return FileResponse(default_storage.open(attachment.path), content_type=attachment.content_type)


@signed_in
def photograph(request: SignedInRequest, pk: UUID) -> FileResponse:
    user = request.user
    allowed = Q(application__isnull=False) if user.works_in_back_office else Q(pk__in=[])
    if user.shop_id:
        allowed |= Q(draft__shop=user.shop_id) | Q(application__shop=user.shop_id)
    return photograph_response(get_object_or_404(Attachment.objects.filter(allowed), pk=pk))


def _end(application: Application, form: EndingForm, by: User) -> None:
    data, now = form.cleaned_data, timezone.now()
    common = {"reason": data["reason"], "by": by, "now": now, "seen_version": data["version"]}
    if form.is_cooling_off:
        endings.cool_off(application=application, notice_sent_on=data["notice_sent_on"], **common)
    else:
        endings.withdraw(application=application, **common)


@signed_in
def end(request: SignedInRequest, number: str) -> HttpResponse:
    application = get_object_or_404(queries.visible_to(request.user), number=number)
    side = "review" if request.user.works_in_back_office else "counter"
    back = reverse(f"{side}:application", args=[number])
    form = EndingForm(application, submitted(request))
    if form.carry_out(lambda data: _end(application, form, request.user)):
        messages.success(request, f"{application.get_status_display()}を記録しました。")
        return redirect(back)
    context = {
        "application": application,
        "form": form,
        "back": back,
        "request_has_gone": lifecycle.request_has_gone(application),
    }
    return render(request, "applications/end.html", context)
