from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST

from applications.errors import Refused, StalePage
from applications.forms import SeenForm
from applications.models import Application, Status
from applications.operations.retailer import correct_contract, record_contract, record_refusal
from applications.operations.viewing import record_view
from applications.review.retailer.forms import AcceptanceForm, RefusalForm, UploadForm
from applications.review.retailer.results import previews
from applications.review.retailer.results.planning import Plan, make_plan
from applications.review.retailer.results.reading import read_results
from applications.review.retailer.results.recording import record_results
from denki_site.accounts.access import SignedInRequest, back_office_only
from denki_site.forms import submitted
from denki_site.spreadsheets import RowErrors, SpreadsheetError

MOST_SHOWN = 200


@back_office_only
@require_http_methods(["GET", "POST"])
def load(request: SignedInRequest) -> HttpResponseBase:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        try:
            reading, reason = (
                read_results(form.cleaned_data["file"]),
                form.cleaned_data["correction"],
            )
            plan = make_plan(reading, today=timezone.localdate(), correcting=bool(reason))
            return _preview(request, plan, reason)
        except RowErrors as refused:
            return _rows_at_fault(request, refused)
        except (SpreadsheetError, Refused) as error:
            form.add_error("file", str(error))
    return render(request, "review/retailer/load.html", {"form": form})


def _preview(request: SignedInRequest, plan: Plan, correction: str) -> HttpResponse:
    worth_a_look = [*plan.passed_over, *sorted(plan.changes, key=lambda step: not step.doubts)]
    context = {
        "plan": plan,
        "correction": correction,
        "steps": worth_a_look[: previews.MOST_CHANGES],
        "unlisted": len(worth_a_look[previews.MOST_CHANGES :]),
        "token": previews.pack(plan, user=request.user),
    }
    return render(request, "review/retailer/preview.html", context)


def _correction(request: SignedInRequest) -> str:
    try:
        return str(UploadForm.base_fields["correction"].clean(request.POST.get("correction")))
    except ValidationError:
        return ""


def _rows_at_fault(request: SignedInRequest, refused: RowErrors) -> HttpResponse:
    context = {
        "form": UploadForm(initial={"correction": _correction(request)}),
        "error_count": len(refused.errors),
        "row_errors": refused.errors[:MOST_SHOWN],
    }
    return render(request, "review/retailer/load.html", context)


@back_office_only
@require_POST
def confirm(request: SignedInRequest) -> HttpResponseBase:
    try:
        reading = previews.unpack(request.POST.get("plan", ""), user=request.user)
        done = record_results(
            reading=reading, by=request.user, now=timezone.now(), correction=_correction(request)
        )
    except RowErrors as refused:
        return _rows_at_fault(request, refused)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("retailer:load")
    messages.success(request, f"結果を読み込みました（{done.summary or '変更なし'}）。")
    for step in done.passed_over:
        messages.warning(request, f"受付番号 {step.receipt}: {step.ruling.note}")
    return redirect("retailer:batches")


@back_office_only
@require_http_methods(["GET", "POST"])
def by_hand(request: SignedInRequest, number: str) -> HttpResponseBase:
    application = get_object_or_404(Application, number=number)
    data = submitted(request)
    refusing = "refused-version" in request.POST
    acceptance = AcceptanceForm(application, None if refusing else data, today=timezone.localdate())
    refusal = RefusalForm(application, data if refusing else None)
    form = refusal if refusing else acceptance
    # A first result sent twice must not come back as a correction of itself.
    corrects = acceptance.is_correction and (data is None or "accepted-reason" in data)
    if application.erased_at or not (application.status == Status.SWITCH_REQUESTED or corrects):
        not_now = f"この申込は「{application.get_status_display()}」のため、結果は入力できません。"
        messages.error(request, str(StalePage()) if data else not_now)
        return redirect("review:application", number)
    if form.carry_out(lambda data: messages.success(request, _record(form, request))):
        return redirect("review:application", number)
    record_view(application=application, by=request.user, now=timezone.now())
    context = {
        "application": application,
        "acceptance": acceptance,
        "refusal": refusal,
        "form": form,
    }
    return render(request, "review/retailer/result.html", context)


def _record(form: SeenForm, request: SignedInRequest) -> str:
    given = form.cleaned_data
    common: dict[str, Any] = {
        "application": form.application,
        "seen_version": given["version"],
        "by": request.user,
        "now": timezone.now(),
    }
    if isinstance(form, RefusalForm):
        record_refusal(reason=given["reason"], fields=given["at_fault"], **common)
        return "不成立を記録し、店舗へ差し戻しました。"
    common |= {k: given[k] for k in ("contract_date", "start_date", "supply_point") if k in given}
    if "reason" in given:
        correct_contract(reason=given["reason"], **common)
        return "契約の内容を訂正しました。"
    record_contract(**common)
    return "契約成立を記録しました。"
