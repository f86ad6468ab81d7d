"""Another application by the customer who is still at the counter."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from applications.counter import queries, second_application
from applications.counter.wizard import carry_over
from applications.counter.wizard.progress import Progress
from applications.counter.wizard.revisions import Typed
from applications.errors import Refused
from applications.models import Application, Draft
from applications.operations import drafts
from applications.particulars.from_edition import as_typed
from denki_site.accounts.access import SignedInRequest, counter_only
from eligibility.edition import Edition
from eligibility.precheck import Outcome

CARRIED = "先ほどの回答を引き継ぎました。1画面ずつ、お客さまとお確かめください。"


def _begin(
    request: SignedInRequest, earlier: Edition, typed: Typed, *, is_same_home: bool
) -> Progress:
    now, offer = timezone.now(), request.POST.get("offer", "")
    draft = drafts.start(offer_code=offer, staff=request.user, now=now)
    carried = second_application.carried(earlier, typed, is_same_home=is_same_home)
    progress = queries.progress_of(draft, timezone.localdate(now))
    carry_over.start_from(earlier, carried, progress)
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
        if not second_application.can_follow(application, timezone.now()):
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
