from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from applications.counter import queries
from applications.counter.wizard.steps import COMPARE
from applications.documents.queries import paper_owed_by
from applications.errors import Refused
from applications.fields import PrintableField
from applications.operations import drafts
from denki_site.accounts.access import SignedInRequest, counter_only, signed_in
from denki_site.forms import PageForm, submitted
from denki_site.japanese.telephone import dialled
from denki_site.limits import Limit, limited


class FindForm(PageForm):
    number = PrintableField(
        label="お名前か番号",
        help_text="お名前・フリガナ（一部でも）、整理番号、受付番号、電話番号で探せます。",
        max_length=40,
    )
    number.widget.attrs["autofocus"] = True


@signed_in
def home(request: SignedInRequest) -> HttpResponse:
    shop, now = request.user.shop, timezone.now()
    if shop is None:
        if not request.user.works_in_back_office:
            raise PermissionDenied
        return redirect("review:queue")
    context = {
        "editions": queries.on_sale(shop, timezone.localdate(now)),
        "returned": queries.returned(shop),
        "paper_owed": paper_owed_by(shop),
        "parked": queries.parked(shop, now),
        "unfinished": queries.unfinished(shop, now),
        "most": queries.MOST_DRAFTS,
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
    if "compare" in request.POST:
        return redirect("counter:step", draft.pk, COMPARE.name)
    return redirect("counter:draft", draft.pk)


@counter_only
@limited(Limit.SEARCHES, only="POST")
def find(request: SignedInRequest) -> HttpResponse:
    """A POST, to keep a name or a telephone number out of the URL."""
    assert request.user.shop
    form = FindForm(submitted(request))
    context: dict[str, object] = {"form": form, "most": queries.MOST_FOUND}
    if form.is_valid():
        typed = form.cleaned_data["number"]
        found = list(queries.find(request.user.shop, typed))
        unfinished = queries.find_drafts(request.user.shop, typed, timezone.now())
        # A name is listed even when it is the only one: it may be a namesake's.
        if len(found) == 1 and not unfinished and dialled(typed).isdigit():
            return redirect("counter:application", found[0].number)
        if not (found or unfinished):
            form.add_error("number", "この店舗には見つかりません。お名前や番号をお確かめください。")
        context |= {"found": found, "unfinished": unfinished}
    return render(request, "counter/find.html", context)
