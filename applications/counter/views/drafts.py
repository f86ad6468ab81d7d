"""Parking and discarding a draft."""

from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from applications.counter import queries, slip
from applications.counter.wizard.steps import HOLDER
from applications.documents import pdf
from applications.models import Draft
from applications.operations import drafts
from denki_site.accounts.access import SignedInRequest, counter_only
from denki_site.limits import Limit, limited
from eligibility.precheck import Outcome


def _locked(request: SignedInRequest, draft_id: UUID) -> Draft | None:
    own = Draft.objects.select_for_update().filter(shop=request.user.shop_id, pk=draft_id)
    return own.exclude(state=Draft.State.FINISHED).first()


@require_POST
@counter_only
@transaction.atomic
def park(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    draft, now = _locked(request, draft_id), timezone.now()
    if draft is None:
        raise Http404
    verdict = queries.verdict_of(queries.progress_of(draft, timezone.localdate(now)))
    if verdict.outcome == Outcome.ACTION_NEEDED:
        drafts.park(draft=draft, now=now)
    return redirect("counter:draft", draft.pk)


@counter_only
@limited(Limit.PDFS)
def slip_pdf(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    parked = Draft.objects.filter(shop=request.user.shop_id, state=Draft.State.PARKED)
    draft = get_object_or_404(parked, pk=draft_id)
    answers = queries.progress_of(draft, timezone.localdate()).answers
    content = pdf.render(
        title="次回お持ちいただくもの",
        sections=slip.sections(draft, answers),
        shop_name=draft.shop.name,
        number=str(draft.ticket),
        number_label="整理番号",
        sample=settings.DENKI_DEMO,
    )
    return pdf.pdf_response(content, f"ticket-{draft.ticket}.pdf")


@counter_only
@transaction.atomic
def discard(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    draft = _locked(request, draft_id)
    if draft:
        progress = queries.progress_of(draft, timezone.localdate())
        # A step's form carries a revision. Only the question's own form erases what was typed.
        is_unasked = "revision" in request.POST and queries.holds_particulars(progress)
        if is_unasked:
            return redirect("counter:discard", draft_id)
        if request.method != "POST":
            context = {"draft": draft, "name": progress.typed_value(HOLDER, "name")[:40]}
            return render(request, "counter/discard.html", context)
        drafts.discard(draft=draft)
        messages.info(request, "受付を終了し、入力した内容を消去しました。")
    return redirect("counter:home")
