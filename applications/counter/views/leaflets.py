"""The estimate and the terms to take home: by print, or on the customer's own telephone."""

from uuid import UUID

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from applications.counter import doubts, leaflet, queries, slip
from applications.counter.wizard.progress import Progress
from applications.documents import pdf
from applications.models import Draft
from applications.operations import drafts
from denki_site.accounts.access import SignedInRequest, counter_only
from denki_site.limits import Limit, limited
from eligibility.precheck import Outcome


def _unsent() -> QuerySet[Draft]:
    return Draft.objects.filter(application=None)


def _may_apply(progress: Progress) -> bool:
    return queries.verdict_of(progress).outcome != Outcome.INELIGIBLE


@counter_only
def take_home(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    own = _unsent().filter(shop=request.user.shop_id, pk=draft_id)
    if request.method == "POST":
        with transaction.atomic():
            if draft := own.select_for_update().first():
                drafts.park(draft=draft, now=timezone.now())
                return redirect("counter:take_home", draft_id)
    draft = own.exclude(ticket=None).first()
    progress = draft and queries.progress_of(draft, timezone.localdate())
    if not (draft and progress and _may_apply(progress)):
        return redirect("counter:draft", draft_id)
    context = {
        "draft": draft,
        "url": leaflet.url(draft),
        "kept_until": slip.kept_until(draft),
        "prices": leaflet.prices(progress),
        "doubts": doubts.about_comparison(progress),
    }
    return render(request, "counter/take_home.html", context)


@counter_only
@limited(Limit.PDFS)
def printed(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    draft = get_object_or_404(
        _unsent().exclude(ticket=None), shop=request.user.shop_id, pk=draft_id
    )
    content = pdf.render(
        title=leaflet.title(draft),
        sections=leaflet.printed_sections(queries.progress_of(draft, timezone.localdate())),
        shop_name=draft.shop.name,
        number=str(draft.ticket),
        number_label="整理番号",
        sample=settings.DENKI_DEMO,
    )
    return pdf.pdf_response(content, f"estimate-{draft.ticket}.pdf")


@login_not_required
@never_cache
@require_safe
def online(request: HttpRequest, token: str) -> HttpResponse:
    """It lasts as long as its draft does, unless the customer is turned away."""
    draft_id = leaflet.draft_id_in(token)
    draft = _unsent().exclude(ticket=None).filter(pk=draft_id).first() if draft_id else None
    progress = draft and queries.progress_of(draft, timezone.localdate())
    sections = leaflet.sections(progress) if progress and _may_apply(progress) else []
    context = {"title": leaflet.TITLE, "sections": sections}
    response = render(request, "counter/leaflet.html", context, status=200 if sections else 404)
    response["X-Robots-Tag"] = "noindex"
    return response
