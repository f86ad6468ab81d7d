"""What an administrator can try of an edition before publishing it."""

from random import Random

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from applications import agreement
from applications.counter.forms.base import Case
from applications.counter.forms.particulars import PrecheckForm
from applications.documents import papers, pdf
from applications.errors import Refused
from applications.specimens import customer
from denki_site.accounts.access import SignedInRequest, back_office_only
from denki_site.accounts.models import Shop
from denki_site.forms import submitted
from denki_site.limits import Limit, limited
from eligibility.edition import Edition
from eligibility.models import StoredEdition, load_edition
from eligibility.precheck import Outcome, decide

SAMPLE_SHOP = Shop(
    name="見本の店舗", dealer_code="—", address="—", phone="—", hours="—", company="見本の運営会社"
)


def _edition(digest: str) -> Edition:
    return load_edition(get_object_or_404(StoredEdition.objects.only("pk"), pk=digest).pk)


@back_office_only
def precheck(request: SignedInRequest, digest: str) -> HttpResponse:
    edition = _edition(digest)
    form = PrecheckForm(submitted(request), case=Case(edition, timezone.localdate()))
    context: dict[str, object] = {"form": form, "edition": edition}
    if form.is_valid():
        verdict = decide(edition, form.answers)
        context |= {
            "verdict": verdict,
            "eligible": verdict.outcome == Outcome.ELIGIBLE,
            "reasons": [(reason, "") for reason in verdict.reasons],
        }
    return render(request, "counter/preview.html", context)


@back_office_only
@limited(Limit.PDFS)
def sample_pdf(request: SignedInRequest, digest: str) -> HttpResponse:
    """A door-to-door sale, since that shows the cooling-off notice as well."""
    edition, today = _edition(digest), timezone.localdate()
    given = {"name": "見本 太郎", "kana": "ミホン タロウ", "channel": "door"}
    answers = customer(edition, today=today, random=Random(0), given=given)
    try:
        shown = agreement.compose_for(edition, digest, SAMPLE_SHOP, answers, today=today)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("counter:preview_precheck", digest)
    return pdf.pdf_response(papers.unsigned_copy(shown, salesperson="見本の担当者"), "preview.pdf")
