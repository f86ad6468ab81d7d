"""The pages on which a list of shops or users is loaded from a file."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core import signing
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils import timezone

from denki_site import limits, workbooks
from denki_site.accounts.imports.plans import Importer, Plan, PlanChanged, Record
from denki_site.accounts.models import User
from denki_site.admin_site import admin_page
from denki_site.forms import PageForm
from denki_site.spreadsheets import Row, RowErrors, SpreadsheetError
from denki_site.stale_forms import RebasingAdmin

MOST_ERRORS_SHOWN = 200
PREVIEW_SECONDS = 24 * 60 * 60


class FileForm(PageForm):
    file = forms.FileField(label="ファイル", help_text="Excel（xlsx）かCSVです。")
    file.missing_message = "取り込むファイルを選んでください。"  # type: ignore[attr-defined]


class ImportingAdmin(RebasingAdmin[Record]):
    """A preview carries its rows, signed, so that nothing is kept until they are loaded."""

    importer: type[Importer[Record]]
    confirmation_form: type[PageForm] = PageForm
    change_list_template = "admin/accounts/importable_list.html"

    def get_urls(self) -> list[URLPattern]:
        name, guard = f"accounts_{self.opts.model_name}", self.admin_site.admin_view
        return [
            path("import/", guard(self.import_view), name=f"{name}_import"),
            path("import/template/", guard(self.template_view), name=f"{name}_template"),
            *super().get_urls(),
        ]

    @property
    def list_url(self) -> str:
        return reverse(f"admin:accounts_{self.opts.model_name}_changelist")

    def template_view(self, request: HttpRequest) -> HttpResponse:
        if refusal := limits.refusal(request, limits.Limit.EXPORTS):
            return refusal
        importer, name = self._importer(request), str(self.opts.verbose_name)
        rows = importer.present_rows() if "filled" in request.GET else ()
        sheet = workbooks.Sheet(name, list(importer.headings.values()), rows, importer.choices)
        return workbooks.download([sheet], f"{name}.xlsx")

    def import_view(self, request: HttpRequest) -> HttpResponse:
        importer, is_upload = self._importer(request), request.method == "POST"
        form, errors = FileForm(), []
        try:
            if "rows" in request.POST:
                return self._confirm(request, importer)
            form = FileForm(request.POST, request.FILES) if is_upload else form
            if form.is_valid():
                return self._preview(request, importer, *importer.read(form.cleaned_data["file"]))
        except signing.BadSignature:
            messages.error(request, "確認の画面が古くなりました。ファイルを選び直してください。")
        except SpreadsheetError as error:
            form.add_error("file", str(error))
        except RowErrors as refused:
            errors = refused.errors
        return admin_page(
            request,
            "admin/accounts/import.html",
            title=f"{self.opts.verbose_name}をファイルから取り込む",
            opts=self.opts,
            form=form,
            errors=errors[:MOST_ERRORS_SHOWN],
            more_errors=len(errors[MOST_ERRORS_SHOWN:]),
            columns=[(each, importer.advice_for(each)) for each in importer.columns],
        )

    def after_loading(
        self, request: HttpRequest, importer: Any, plan: Plan[Record], answers: dict[str, Any]
    ) -> HttpResponse:
        return redirect(self.list_url)

    def _importer(self, request: HttpRequest) -> Importer[Record]:
        assert isinstance(request.user, User)
        return self.importer(by=request.user, now=timezone.now())

    def _preview(
        self, request: HttpRequest, importer: Importer[Record], rows: list[Row], ignored: list[str]
    ) -> HttpResponse:
        plan = importer.plan(rows)
        carried = [[row.number, *map(row.cells.get, importer.headings)] for row in rows]
        return admin_page(
            request,
            "admin/accounts/import_preview.html",
            title="取り込む内容の確認",
            opts=self.opts,
            plan=plan,
            added=[
                (each.row, [each.says(key) for key in importer.headings]) for each in plan.added
            ],
            ignored=ignored,
            headings=importer.headings,
            form=self.confirmation_form(request.POST if "rows" in request.POST else None),
            rows=signing.dumps(carried, salt=self.opts.label, compress=True),
        )

    def _confirm(self, request: HttpRequest, importer: Importer[Record]) -> HttpResponse:
        carried = signing.loads(request.POST["rows"], salt=self.opts.label, max_age=PREVIEW_SECONDS)
        rows = [Row(n, dict(zip(importer.headings, cells, strict=True))) for n, *cells in carried]
        form = self.confirmation_form(request.POST)
        try:
            with transaction.atomic():
                if form.is_valid():
                    plan = importer.load(rows, previewed=request.POST.get("digest", ""))
                    done = f"取り込みました（{plan}）。"
                    messages.success(request, done if plan.changes else "すでに取り込み済みです。")
                    return self.after_loading(request, importer, plan, form.cleaned_data)
        except PlanChanged:
            messages.warning(
                request,
                "確認のあとに登録内容が変わったため、まだ取り込んでいません。もう一度お確かめください。",
            )
        return self._preview(request, importer, rows, [])
