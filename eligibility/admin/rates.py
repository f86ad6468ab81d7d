from typing import Any, cast

from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db import models, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils import timezone

from denki_site.accounts.models import User
from denki_site.spreadsheets import RowErrors, SpreadsheetError
from denki_site.stale_forms import RebasingAdmin
from eligibility import rates
from eligibility.admin.forms import AmountField, first_errors
from eligibility.admin.pages import page
from eligibility.admin.rate_forms import (
    FuelUnitForm,
    ImportRatesForm,
    LevyForm,
    MonthlyUnitForm,
    PreviewForm,
)
from eligibility.models import FuelUnit, Levy, MonthlyUnit, Offer, Rate, RateChange
from eligibility.rate_files import RateFile, read_rates
from eligibility.wording import year_month

CHANGES_A_PAGE = 100


class RateAdmin(RebasingAdmin[Any]):
    """Every change is recorded with its figures, before and after."""

    formfield_overrides = {models.DecimalField: {"form_class": AmountField}}

    @admin.display(description="ご使用月", ordering="month")
    def month_of_use(self, unit: FuelUnit | MonthlyUnit) -> str:
        return year_month(unit.month)

    def save_model(self, request: HttpRequest, obj: Rate, form: Any, change: bool) -> None:
        before = self.model.objects.get(pk=obj.pk) if change else None
        super().save_model(request, obj, form, change)
        form.recorded = (
            self._record(request, before, obj, form.is_doubted) if form.has_changed() else ""
        )

    def construct_change_message(
        self, request: HttpRequest, form: Any, formsets: Any, add: bool = False
    ) -> Any:
        return form.recorded or []

    def delete_model(self, request: HttpRequest, obj: Rate) -> None:
        self._record(request, obj, None)
        super().delete_model(request, obj)

    @transaction.atomic
    def delete_queryset(self, request: HttpRequest, queryset: models.QuerySet[Any]) -> None:
        for rate in queryset:
            self.delete_model(request, rate)

    def _record(
        self, request: HttpRequest, before: Rate | None, after: Rate | None, doubted: bool = False
    ) -> str:
        user = cast(User, request.user)
        return rates.record(before, after, is_doubted=doubted, by=user, now=timezone.now())


class FuelUnitAdmin(RateAdmin):
    form = FuelUnitForm
    list_display = ["month_of_use", "offer", "per_kwh", "first_block"]

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view
        return [
            path("import/", view(self.import_view), name="eligibility_import_rates"),
            path("changes/", view(self.changes_view), name="eligibility_rate_changes"),
            *super().get_urls(),
        ]

    def import_view(self, request: HttpRequest) -> HttpResponse:
        if "read" in request.POST:
            return self._load(request)
        form = ImportRatesForm()
        if request.method == "POST":
            form = ImportRatesForm(request.POST, request.FILES)
        if form.is_valid():
            try:
                return self._preview(request, read_rates(form.cleaned_data["file"]))
            except (RowErrors, SpreadsheetError) as error:
                form.add_error("file", first_errors(str(error).splitlines()))
        offers = Offer.objects.all()
        labels = {line.label for offer in offers for line in offer.monthly_lines().values()}
        title = "単価をファイルから取り込む"
        return page(
            self,
            request,
            "fuelunit/import",
            title=title,
            form=form,
            offers=offers,
            lines=sorted(labels),
        )

    def changes_view(self, request: HttpRequest) -> HttpResponse:
        changes = Paginator(RateChange.objects.select_related("by"), CHANGES_A_PAGE)
        shown = changes.get_page(request.GET.get("page"))
        return page(self, request, "fuelunit/changes", title="単価の変更履歴", changes=shown)

    def _load(self, request: HttpRequest) -> HttpResponse:
        form = PreviewForm(request.POST)
        if not form.is_valid():
            messages.error(request, "何も取り込んでいません。ファイルを選び直してください。")
            return redirect(request.path)
        read = form.cleaned_data["read"]
        try:
            report = rates.load(
                read.rates,
                force=form.cleaned_data["vouched"],
                seen=form.cleaned_data["seen"],
                by=cast(User, request.user),
                now=timezone.now(),
            )
        except rates.Overtaken:
            refusal = "確認している間に、登録済みの単価が変わりました。もう一度確かめてください。"
        except rates.Implausible:
            refusal = "通常と違う値があります。正しければ、チェックを入れてください。"
        else:
            messages.success(request, report.summary)
            return redirect("admin:eligibility_fuelunit_changelist")
        return self._preview(request, read, refusal)

    def _preview(self, request: HttpRequest, read: RateFile, refusal: str = "") -> HttpResponse:
        report = rates.preview(read.rates)
        return page(
            self,
            request,
            "fuelunit/preview",
            title="取り込む単価の確認",
            report=report,
            notes=read.notes,
            refusal=refusal,
            form=PreviewForm.of(read, report),
        )


class MonthlyUnitAdmin(RateAdmin):
    form = MonthlyUnitForm
    list_display = ["month_of_use", "offer", "line", "per_kwh"]

    @admin.display(description="項目")
    def line(self, unit: MonthlyUnit) -> str:
        return unit.label


class LevyAdmin(RateAdmin):
    form = LevyForm
    list_display = ["__str__", "per_kwh"]
    fields = ["year", "per_kwh", "vouched"]

    def get_readonly_fields(self, request: HttpRequest, obj: Levy | None = None) -> list[str]:
        return ["year"] if obj else []
