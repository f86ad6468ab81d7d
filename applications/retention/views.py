from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.views.decorators.http import require_POST

from applications.buttons import act, back, visible_application
from applications.fields import PrintableField
from applications.retention import holds
from denki_site.accounts.access import SignedInRequest, back_office_only
from denki_site.forms import PageForm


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
