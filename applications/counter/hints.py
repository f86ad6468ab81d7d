"""What a page says under a field while it is being filled in. Every value is safe HTML."""

from datetime import date

from django.conf import settings
from django.template.loader import render_to_string
from django.utils.html import escape
from django.utils.safestring import SafeString
from django.utils.timezone import localdate

from applications import checks, comparison
from applications.counter.chart import comparison_chart, cost_chart
from applications.counter.forms.base import StepForm
from applications.counter.forms.comparison import ComparisonForm
from applications.counter.forms.particulars import BillingForm, ParticularsForm
from applications.particulars import Answers
from denki_site.japanese.dates import age, long_date, wareki
from eligibility.catalogue import edition_in_force, rates_for
from eligibility.disclosure import estimate_section
from eligibility.edition import Edition
from eligibility.models import StoredEdition, load_edition
from eligibility.quote import billing_fee, cost_curve, quote, usage_fields
from eligibility.tariff import EstimateError

DATES = ("birth_date", "visitor_birth_date", "move_in_date")


def hints(form: StepForm) -> dict[str, str]:
    if not (isinstance(form, ParticularsForm) and form.is_bound):
        return {}
    form.is_valid()
    if isinstance(form, ComparisonForm):
        return {"comparison": _comparison(form)}
    edition, today, answers = form.case.edition, form.case.today, form.settled
    problems = {key: text for key, text in form.problems().items() if key in answers}
    said = {
        key: _echo(key, date.fromisoformat(answers[key]), today)
        for key in DATES
        if key in form.answers
    }
    said |= {key: _caution(problems[key]) for key in problems.keys() & form.fields.keys()}
    if "bill_name" in form.fields and (caution := checks.bill_name_caution(answers)):
        said["bill_name"] = _caution(f"{caution.title}。{caution.next_step}")
    late = checks.late_move_in_caution(edition, answers, today=today)
    if late and "move_in_date" in said:
        said["move_in_date"] += _caution(f"{late.title}。年月をお確かめください。")
    if isinstance(form, BillingForm) and not problems:
        said["estimate"] = _billing(edition, answers, today)
    return said


def estimate_html(edition: Edition, answers: Answers, *, month: date) -> str:
    rates = rates_for(edition.offer, month)
    try:
        estimate = quote(edition, answers, month=month, rates=rates)
    except EstimateError as error:
        return _caution(str(error))
    assert estimate
    curve = cost_curve(edition, answers, month=month, rates=rates)
    fee = billing_fee(edition, answers)
    context = {
        "estimate": estimate,
        "section": estimate_section(edition, estimate, fee),
        "curve": curve,
        "made_up": comparison.MADE_UP if settings.DENKI_DEMO else "",
        "chart": cost_chart(curve, own=(estimate.usage.total_kwh, estimate.total)),
    }
    return _coming_change(edition) + render_to_string("counter/_estimate.html", context)


def _coming_change(edition: Edition) -> str:
    """A published change of prices that has not begun. Supply may well start after it."""
    later = StoredEdition.objects.filter(offer=edition.offer, effective_from__gt=localdate())
    for day in later.order_by("effective_from").values_list("effective_from", flat=True):
        digest = edition_in_force(edition.offer, day) if day else None
        if day and digest and load_edition(digest).prices != edition.prices:
            return _caution(f"{long_date(day)}から料金が変わります。計算は、今の料金です。")
    return SafeString("")


def _comparison(form: ComparisonForm) -> str:
    draft, edition = form.case.draft, form.case.edition
    assert draft
    months = form.is_priced and comparison.compare(edition, draft.edition_id, form.settled)
    context = {
        "edition": edition,
        "lacks_answers": bool(form.answers) and not form.is_priced,
        "faults": form.faults,
        "section": months and comparison.section(edition, form.settled, months),
        "chart": months and comparison_chart(months),
    }
    warning = _coming_change(edition) if months else SafeString("")
    return warning + render_to_string("counter/_comparison.html", context)


def _billing(edition: Edition, answers: Answers, today: date) -> str:
    wanted = any(key in answers for key, _ in usage_fields(edition))
    priced_by = {question.key for question in edition.questions if question.kind != "phone"}
    if checks.unanswered(edition, answers).keys() & priced_by:
        return escape("上の質問に答えると、試算を表示します。") if wanted else ""
    if wanted:
        return estimate_html(edition, answers, month=today.replace(day=1))
    fee = billing_fee(edition, answers)
    return _caution(f"{fee.label}として、毎月{fee.yen:,}円（税込）がかかります。") if fee else ""


def _echo(key: str, day: date, today: date) -> str:
    years = "" if key == "move_in_date" else f"　{age(day, today)}歳"
    return escape(f"{long_date(day)}（{wareki(day)}）{years}")


def _caution(text: str) -> str:
    return render_to_string("counter/_caution.html", {"text": text})
