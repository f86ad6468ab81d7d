"""Pages that a shop and the back office share."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.files.storage import default_storage
from django.db.models import Q
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from applications import lifecycle, queries
from applications.documents import cooling_off
from applications.documents.cooling_off import Ground
from applications.fields import JapaneseDateField, PrintableField
from applications.forms import AnswersForm, SeenForm, reason_field
from applications.models import Application, Attachment, Status
from applications.operations import corrections, endings
from applications.operations.viewing import record_view
from denki_site.accounts.access import SignedInRequest, counter_only, signed_in
from denki_site.accounts.models import User
from denki_site.forms import Buttons, submitted


class EndingForm(SeenForm):
    """A withdrawal or, where the sale allows it, a cooling-off."""

    kind = forms.ChoiceField(
        label="お申し出の種類",
        choices=[(each.value, each.label) for each in lifecycle.BACKING_OUT],
        widget=Buttons,
    )
    notice_sent_on = JapaneseDateField(
        label="クーリング・オフの通知を出した日",
        help_text="届いた日ではなく、消印やメールの送信日です。撤回では空欄にします。",
        required=False,
    )
    ground = forms.ChoiceField(
        label="期限を過ぎた通知を受け付ける事情",
        help_text="期限より後に出された通知のときだけ選びます。",
        choices=Ground.choices,
        widget=Buttons,
        required=False,
    )
    reason = PrintableField(label="理由と、お申し出の方法", multiline=True, max_length=500)
    # A page of release 1.0.0 lacks this, and its date is dropped from a withdrawal as it was then.
    checks_kind = forms.BooleanField(widget=forms.HiddenInput, required=False, initial=True)
    warned = forms.BooleanField(label="切替が止められない場合があることを、お客さまに伝えた")

    def __init__(self, application: Application, *args: Any, **kwargs: Any) -> None:
        super().__init__(application, *args, **kwargs)
        self.period = cooling_off.period(application)
        if self.period is None:
            del self.fields["kind"], self.fields["notice_sent_on"]
        if self.period is None or self.period.covers(timezone.localdate()):
            del self.fields["ground"]
        if not lifecycle.request_has_gone(application):
            del self.fields["warned"]

    @property
    def is_cooling_off(self) -> bool:
        return self.cleaned_data.get("kind") == Status.COOLED_OFF

    def clean(self) -> None:
        if self.is_cooling_off and self.cleaned_data.get("notice_sent_on", True) is None:
            self.add_error("notice_sent_on", "通知を出した日を入力してください。")
        given = self.cleaned_data
        if given["checks_kind"] and given.get("notice_sent_on") and not self.is_cooling_off:
            self.add_error(
                "notice_sent_on",
                "通知を出した日が入っています。クーリング・オフであれば種類を選び直し、"
                "撤回であればこの欄を空にしてください。",
            )


def photograph_response(attachment: Attachment) -> FileResponse:
    return FileResponse(default_storage.open(attachment.path), content_type=attachment.content_type)


@signed_in
def photograph(request: SignedInRequest, pk: UUID) -> FileResponse:
    user = request.user
    allowed = Q(application__isnull=False) if user.works_in_back_office else Q(pk__in=[])
    if user.shop_id:
        allowed |= Q(draft__shop=user.shop_id) | Q(application__shop=user.shop_id)
    attachment = get_object_or_404(Attachment.objects.filter(allowed), pk=pk)
    if attachment.application:
        record_view(application=attachment.application, by=user, now=timezone.now())
    return photograph_response(attachment)


def _end(application: Application, form: EndingForm, by: User) -> None:
    data, now = form.cleaned_data, timezone.now()
    common = {"reason": data["reason"], "by": by, "now": now, "seen_version": data["version"]}
    if form.is_cooling_off:
        notice = {"notice_sent_on": data["notice_sent_on"], "ground": data.get("ground", "")}
        endings.cool_off(application=application, **notice, **common)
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
    record_view(application=application, by=request.user, now=timezone.now())
    context = {
        "application": application,
        "form": form,
        "back": back,
        "request_has_gone": lifecycle.request_has_gone(application),
        "waits_in_a_batch": lifecycle.waits_in_a_batch(application),
    }
    return render(request, "applications/end.html", context)


class ShopMessageForm(AnswersForm):
    message = reason_field("審査担当への連絡", "訂正するときは、その理由を書いてください。")


@counter_only
def tell_office(request: SignedInRequest, number: str) -> HttpResponse:
    application = get_object_or_404(Application, shop=request.user.shop_id, number=number)
    keys = corrections.amendable(application, by_shop=True)
    form = ShopMessageForm(application, submitted(request), keys=keys)
    if form.carry_out(
        lambda data: corrections.send_from_shop(
            application=application,
            values=form.amended_values(),
            message=data["message"],
            staff=request.user,
            now=timezone.now(),
            seen_version=data["version"],
        )
    ):
        messages.success(request, "審査担当へ送りました。")
        return redirect("counter:application", number)
    record_view(application=application, by=request.user, now=timezone.now())
    context = {
        "application": application,
        "form": form,
        "request_has_gone": lifecycle.request_has_gone(application),
        "is_approved": application.status == Status.APPROVED
        or lifecycle.waits_in_a_batch(application),
    }
    return render(request, "applications/tell_office.html", context)
