"""The pages beside the wizard that a customer holding the tablet may reach."""

from uuid import UUID

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from applications.counter import queries
from applications.counter.wizard.steps import SIGN
from applications.documents import downloads, papers, pdf
from applications.errors import Refused
from applications.models import Attachment, Consent, Draft
from applications.views import photograph_response
from denki_site.accounts.access import SignedInRequest, counter_only
from denki_site.limits import Limit, limited


def _consent(request: SignedInRequest, draft_id: UUID) -> Consent:
    own = Consent.objects.filter(application__shop=request.user.shop_id)
    return get_object_or_404(own.select_related("application"), draft_id=draft_id)


@counter_only
def receipt(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    consent = _consent(request, draft_id)
    shown = consent.snapshot["shown"]
    context = {
        "application": consent.application,
        "consent": consent,
        "edition": consent.application.terms,
        "shown": shown,
        "timeline": next(each for each in shown["disclosure"] if each["id"] == "timeline"),
        "pdf_url": reverse("counter:receipt_pdf", args=[draft_id]),
    }
    return render(request, "counter/consent/receipt.html", context)


@counter_only
def receipt_pdf(request: SignedInRequest, draft_id: UUID) -> HttpResponseBase:
    return downloads.signed_application(request, _consent(request, draft_id))


@counter_only
@limited(Limit.TERMS)
def unsigned_pdf(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    draft = get_object_or_404(Draft, shop=request.user.shop_id, pk=draft_id)
    progress = queries.progress_of(draft, timezone.localdate())
    try:
        if progress.first_incomplete.is_customers:
            content = papers.unsigned_copy(progress.case(SIGN).shown, salesperson=str(request.user))
            return pdf.pdf_response(content, "terms.pdf")
    except Refused:
        pass
    return redirect("counter:consent", draft_id)


@counter_only
def signed_copy(request: SignedInRequest, draft_id: UUID, pk: UUID) -> HttpResponseBase:
    own = Attachment.objects.filter(draft=draft_id, draft__shop=request.user.shop_id)
    return photograph_response(get_object_or_404(own, pk=pk, kind=Attachment.SIGNED_COPY))


@counter_only
def hand_back(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Where the customer lands when there is nothing more that they can do."""
    draft = Draft.objects.filter(pk=draft_id).first()
    if draft and draft.shop_id != request.user.shop_id:
        raise Http404
    declined = draft and draft.state == Draft.State.DECLINED
    return render(request, "counter/consent/hand_back.html", {"declined": declined})
