from django.contrib import admin, messages
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path

from denki_site.spreadsheets import RowErrors, SpreadsheetError
from eligibility.admin.forms import AmountField, FuelUnitForm, ImportRatesForm, first_errors
from eligibility.models import FuelUnit, Levy, Offer
from eligibility.rates import import_rates
from eligibility.wording import year_month

MOST_CHANGES_SHOWN = 10


class FuelUnitAdmin(admin.ModelAdmin[FuelUnit]):
    form = FuelUnitForm
    formfield_overrides = {models.DecimalField: {"form_class": AmountField}}
    list_display = ["month_of_use", "offer", "per_kwh", "first_block"]

    @admin.display(description="ご使用月", ordering="month")
    def month_of_use(self, unit: FuelUnit) -> str:
        return year_month(unit.month)

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.import_view)
        return [path("import/", view, name="eligibility_import_rates"), *super().get_urls()]

    def import_view(self, request: HttpRequest) -> HttpResponse:
        form = ImportRatesForm()
        if request.method == "POST":
            form = ImportRatesForm(request.POST, request.FILES)
        if form.is_valid():
            try:
                report = import_rates(form.cleaned_data["file"])
            except (RowErrors, SpreadsheetError) as error:
                form.add_error("file", first_errors(str(error).splitlines()))
            else:
                messages.success(request, report.summary)
                for change in report.changed[:MOST_CHANGES_SHOWN]:
                    messages.warning(request, change)
                return redirect("admin:eligibility_fuelunit_changelist")
        context = {
            **self.admin_site.each_context(request),
            "opts": self.opts,
            "title": "単価をファイルから取り込む",
            "form": form,
            "offers": Offer.objects.all(),
        }
        return TemplateResponse(request, "admin/eligibility/fuelunit/import.html", context)


class LevyAdmin(admin.ModelAdmin[Levy]):
    formfield_overrides = {models.DecimalField: {"form_class": AmountField}}
    list_display = ["__str__", "per_kwh"]
    fields = ["year", "per_kwh"]

    def get_readonly_fields(self, request: HttpRequest, obj: Levy | None = None) -> list[str]:
        return ["year"] if obj else []
