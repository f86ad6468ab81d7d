"""Another application by the customer who is still at the counter."""

from datetime import datetime
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from applications.counter import queries
from applications.counter.wizard import carry_over
from applications.counter.wizard.progress import Progress
from applications.counter.wizard.revisions import Typed
from applications.errors import Refused
from applications.models import Application, Draft
from applications.operations import drafts
from applications.particulars import Part, catalogue
from applications.particulars.from_edition import as_typed
from denki_site.accounts.access import SignedInRequest, counter_only
from eligibility.edition import Edition
from eligibility.precheck import Outcome
from eligibility.quote import usage_fields

CARRIED = "先ほどの回答を引き継ぎました。1画面ずつ、お客さまとお確かめください。"


def can_follow(application: Application, now: datetime) -> bool:
    """Who came, how, and what they showed hold for that day's visit alone."""
    is_todays = timezone.localdate(application.submitted_at) == timezone.localdate(now)
    return is_todays and not application.erased_at


def _not_carried(edition: Edition, *, is_same_home: bool) -> set[str]:
    """Papers are seen again. For another home, so is all that describes the home."""
    parts = {Part.PAPERS, Part.COMPARISON} | (set() if is_same_home else {Part.SUPPLY})
    keys = {key for key, particular in catalogue(edition).items() if particular.part in parts}
    if not is_same_home:
        keys |= {question.key for question in edition.screens[0].questions}
        keys |= {rule.question for rule in edition.bill_words}
        # Plans, discounts and points can turn on the home; fees only on how it is billed.
        of_fees = {key for fee in edition.fees for key in fee.when.keys | fee.unless.keys}
        keys |= {question.key for question in edition.price_questions} - of_fees
        keys |= dict(usage_fields(edition)).keys()
    return keys


def _begin(
    request: SignedInRequest, earlier: Edition, typed: Typed, *, is_same_home: bool
) -> Progress:
    now, offer = timezone.now(), request.POST.get("offer", "")
    draft = drafts.start(offer_code=offer, staff=request.user, now=now)
    left = _not_carried(earlier, is_same_home=is_same_home)
    progress = queries.progress_of(draft, timezone.localdate(now))
    carry_over.start_from(earlier, {k: v for k, v in typed.items() if k not in left}, progress)
    return progress


def _open(request: SignedInRequest, progress: Progress) -> HttpResponse:
    progress.storage.save(now=timezone.now())
    messages.info(request, CARRIED)
    return redirect("counter:draft", progress.draft.pk)


@require_POST
@counter_only
def after_application(request: SignedInRequest, number: str) -> HttpResponse:
    application = get_object_or_404(Application, shop=request.user.shop_id, number=number)
    try:
        if not can_follow(application, timezone.now()):
            raise Refused(
                "回答を引き継げるのは、受付の当日だけです。新しく受付をはじめてください。"
            )
        typed = {key: as_typed(value) for key, value in application.answers.items()}
        is_same_home = request.POST.get("home") == "same"
        return _open(request, _begin(request, application.terms, typed, is_same_home=is_same_home))
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("counter:application", number)


@require_POST
@counter_only
@transaction.atomic
def after_refusal(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    own = Draft.objects.select_for_update().filter(shop=request.user.shop_id, application=None)
    draft = own.filter(pk=draft_id).first()
    progress = draft and queries.progress_of(draft, timezone.localdate())
    if not (draft and progress and queries.verdict_of(progress).outcome == Outcome.INELIGIBLE):
        return redirect("counter:draft", draft_id)
    try:
        typed = carry_over.typed_by_key(progress)
        following = _begin(request, draft.terms, typed, is_same_home=True)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("counter:draft", draft_id)
    carry_over.past_bills_from(progress, to=following)
    drafts.discard(draft=draft)
    # The customer still holds its ticket.
    Draft.objects.filter(pk=following.draft.pk).update(ticket=draft.ticket)
    return _open(request, following)
