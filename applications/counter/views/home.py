from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from applications.counter import queries
from applications.documents.queries import paper_owed_by
from applications.errors import Refused
from applications.fields import PrintableField
from applications.models import Draft
from applications.operations import drafts
from denki_site.accounts.access import SignedInRequest, counter_only, signed_in
from denki_site.forms import PageForm, submitted


class FindForm(PageForm):
    number = PrintableField(label="受付番号か電話番号", max_length=40)
    number.widget.attrs["inputmode"] = "numeric"


@signed_in
def home(request: SignedInRequest) -> HttpResponse:
    shop, now = request.user.shop, timezone.now()
    if shop is None:
        if not request.user.works_in_back_office:
            raise PermissionDenied
        return redirect("review:queue")
    unfinished = queries.unfinished(shop, now)
    context = {
        "editions": queries.on_sale(shop, timezone.localdate(now)),
        "returned": queries.returned(shop),
        "paper_owed": paper_owed_by(shop),
        "parked": [each for each in unfinished if each.draft.state == Draft.State.PARKED],
        "unfinished": [each for each in unfinished if each.draft.state != Draft.State.PARKED],
        "taken_today": queries.taken_today(shop, now),
    }
    return render(request, "counter/home.html", context)


@counter_only
def start(request: SignedInRequest) -> HttpResponse:
    if request.method != "POST":  # Signing in again leads back here.
        return redirect("counter:home")
    offer_code = request.POST.get("offer", "")
    try:
        draft = drafts.start(offer_code=offer_code, staff=request.user, now=timezone.now())
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("counter:home")
    return redirect("counter:draft", draft.pk)


@counter_only
def find(request: SignedInRequest) -> HttpResponse:
    """A POST, to keep a telephone number out of the URL."""
    assert request.user.shop
    form, found = FindForm(submitted(request)), []
    if form.is_valid():
        found = list(queries.find(request.user.shop, form.cleaned_data["number"]))
        if len(found) == 1:
            return redirect("counter:application", found[0].number)
        if not found:
            form.add_error("number", "この店舗の申込には見つかりません。番号をお確かめください。")
    return render(request, "counter/find.html", {"form": form, "found": found})
