"""What a customer who wants to think it over takes home. Nothing in it says who they are."""

from datetime import date
from uuid import UUID

from django.conf import settings
from django.core import signing
from django.urls import reverse

from applications import agreement, comparison
from applications.counter import slip
from applications.counter.forms.comparison import ComparisonForm
from applications.counter.wizard.progress import Progress
from applications.counter.wizard.steps import COMPARE
from applications.documents import papers, pdf
from applications.errors import Refused
from applications.models import Draft
from applications.particulars import Answers
from applications.particulars.past_bills import PAST_BILLS, month_of
from denki_site.japanese.dates import long_date
from eligibility import disclosure
from eligibility.blocks import Section
from eligibility.edition import Edition
from eligibility.quote import usage_fields
from eligibility.wording import year_month

TITLE = "料金の試算とご契約の条件"
TICKET_TITLE = "お申し込みの際は、整理番号をお伝えください"
_SALT = "applications.counter.leaflet"


def url(draft: Draft) -> str:
    token = signing.Signer(salt=_SALT).sign(draft.pk.hex)
    return f"{settings.DENKI_BASE_URL}{reverse('counter:leaflet', args=[token])}"


def draft_id_in(token: str) -> UUID | None:
    try:
        return UUID(signing.Signer(salt=_SALT).unsign(token))
    except signing.BadSignature:
        return None


def prices(progress: Progress) -> list[Section]:
    """The estimate and the comparison, as far as what was typed allows."""
    draft, form = progress.draft, progress.form(COMPARE)
    assert isinstance(form, ComparisonForm)
    form.is_valid()
    if not form.is_priced:
        return []
    edition, answers = draft.terms, form.settled
    months = comparison.compare(edition, draft.edition_id, answers)
    found = [
        comparison.section(edition, answers, months),
        _estimate(edition, answers, progress.today),
    ]
    return [section for section in found if section]


def _estimate(edition: Edition, answers: Answers, today: date) -> Section | None:
    """For the use typed with the application, or else that of the latest bill."""
    keys, basis = dict(usage_fields(edition)).keys(), ""
    if not keys & answers.keys() and (bills := answers.get(PAST_BILLS)):
        answers = {**answers, **{key: bills[-1][key] for key in keys}}
        basis = f"ご使用量は、{year_month(month_of(bills[-1]))}分の検針票と同じとしました。"
    try:
        section = agreement.estimate_section(edition, answers, today)
    except Refused:
        return None
    if section and basis:
        section["blocks"].insert(0, {"type": "text", "text": basis})
    return section


def title(draft: Draft) -> str:
    return f"{draft.terms.name} {TITLE}"


def sections(progress: Progress) -> list[Section]:
    return [_ticket(progress), *prices(progress), *_terms(progress.draft)]


def printed_sections(progress: Progress) -> list[Section | pdf.PrintedSection]:
    first, *others = _terms(progress.draft)
    return [
        _ticket(progress),
        *map(papers.keeping_figures_whole, prices(progress)),
        pdf.CONTENTS,
        papers.opening_a_part(first, "ご契約の条件"),
        *others,
    ]


def _ticket(progress: Progress) -> Section:
    section = slip.ticket_section(progress.draft, title=TICKET_TITLE)
    dated = f"このご案内は、{long_date(progress.today)}に作成しました。"
    section["blocks"].append({"type": "note", "text": dated})
    return section


def _terms(draft: Draft) -> list[Section]:
    return [*disclosure.disclosure(draft.terms), agreement.shop_section(draft.shop)]
