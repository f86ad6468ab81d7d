"""Answers that need no application: an address, or an estimate."""

from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_POST

from applications import postal
from applications.counter import queries
from applications.counter.forms.base import Case
from applications.counter.forms.estimate import EstimateForm
from applications.counter.hints import estimate_html
from denki_site.accounts.access import SignedInRequest, counter_only
from denki_site.forms import submitted


@require_POST
@counter_only
def addresses(request: SignedInRequest) -> HttpResponse:
    """A POST, to keep a postal code out of the URL."""
    places = postal.places(request.POST.get("code", "")[:20])
    typed = request.POST.get("address", "")[:400]
    address = postal.parse(request.POST.get("previous_code", "")[:20], typed)
    return JsonResponse(
        {
            "addresses": [place.address for place in places],
            "buildings": [place.building for place in places],
            # The part of what is typed that another town would replace.
            "town": typed.removesuffix(address.after_town) if address.knows_town else "",
        }
    )


@counter_only
def estimate(request: SignedInRequest, offer: str) -> HttpResponse:
    assert request.user.shop
    today = timezone.localdate()
    editions = queries.on_sale(request.user.shop, today)
    edition = next((each for each in editions if each.offer == offer), None)
    if edition is None:
        raise Http404
    form = EstimateForm(submitted(request), case=Case(edition, today))
    context: dict[str, object] = {"form": form, "edition": edition, "editions": editions}
    if form.is_valid():
        context["result"] = estimate_html(edition, form.answers, month=form.cleaned_data["month"])
    return render(request, "counter/estimate.html", context)
