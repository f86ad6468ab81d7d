"""A shop's view of an application that it has sent."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from applications import lifecycle, queries, summary
from applications.counter import second_application
from applications.counter.queries import on_sale
from applications.counter.wizard.steps import COMPARE
from applications.documents import cooling_off
from applications.errors import Refused
from applications.models import Application, Status
from applications.operations import drafts, viewing
from applications.particulars.past_bills import PAST_BILLS
from denki_site.accounts.access import SignedInRequest, counter_only


def _own(request: SignedInRequest, number: str) -> Application:
    return get_object_or_404(Application, shop=request.user.shop_id, number=number)


@counter_only
def detail(request: SignedInRequest, number: str) -> HttpResponse:
    application, now = _own(request, number), timezone.now()
    viewing.record_view(application=application, by=request.user, now=now)
    edition, returned = application.terms, queries.last_return(application)
    context = {
        "application": application,
        "edition": edition,
        "groups": summary.describe(edition, application.answers),
        "returned": returned,
        "rejection": queries.rejection_reason(application),
        "messages_sent": [
            {"event": event, **event.payload.data} for event in queries.shop_messages(application)
        ],
        "awaits_office": any(flag.code == queries.SHOP_FLAG for flag in application.open_flags),
        "period": cooling_off.period(application),
        "can_end": lifecycle.may(application, to=Status.WITHDRAWN, by=request.user),
    }
    if second_application.can_follow(application, now) and not returned:
        context["offers_to_follow"] = on_sale(application.shop, timezone.localdate(now))
    if returned:
        offers = on_sale(application.shop, timezone.localdate(now))
        context["faults"] = [summary.label_of(edition, key) for key in returned.fields]
        context["other_offers"] = [each for each in offers if each.offer != edition.offer]
    return render(request, "counter/application.html", context)


@require_POST
@counter_only
def correct(request: SignedInRequest, number: str) -> HttpResponse:
    try:
        draft = drafts.reopen(
            application=_own(request, number),
            staff=request.user,
            now=timezone.now(),
            offer_code=request.POST.get("offer"),
        )
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("counter:application", number)
    returned = draft.application and queries.last_return(draft.application)
    if returned and PAST_BILLS in returned.fields:
        return redirect("counter:step", draft.pk, COMPARE.name)
    return redirect("counter:draft", draft.pk)
