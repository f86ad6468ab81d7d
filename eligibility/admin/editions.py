from typing import Any, cast

from django.contrib import admin, messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.http import content_disposition_header

from denki_site.accounts.models import User
from denki_site.japanese.dates import long_date
from eligibility import catalogue, statutes
from eligibility.admin.forms import PublishForm, UploadEditionForm
from eligibility.differences import differences
from eligibility.models import StoredEdition
from eligibility.system_checks import holiday_warning
from eligibility.wording import year_month


class EditionAdmin(admin.ModelAdmin[StoredEdition]):
    """Adding is an upload, and the only change is to publish."""

    list_display = ["__str__", "state", "as_of", "effective_from", "gap_count"]
    ordering = ["offer", "-stored_at"]
    actions = None

    @admin.display(description="状態")
    def state(self, stored: StoredEdition) -> str:
        today = timezone.localdate()
        if stored.effective_from is None:
            return "未公開"
        if (
            catalogue.edition_in_force(stored.offer_id, max(today, stored.effective_from))
            != stored.pk
        ):
            return "旧版"
        return "適用予定" if stored.effective_from > today else "適用中"

    @admin.display(description="料金の時点")
    def as_of(self, stored: StoredEdition) -> str:
        return year_month(stored.edition.as_of)

    @admin.display(description="法定事項の不足")
    def gap_count(self, stored: StoredEdition) -> str:
        missing = statutes.gaps(stored.edition)
        return f"{len(missing)}件" if missing else "なし"

    def has_delete_permission(self, request: HttpRequest, obj: StoredEdition | None = None) -> bool:
        return obj is not None and not obj.is_published and not obj.is_shipped

    def get_urls(self) -> list[URLPattern]:
        download = self.admin_site.admin_view(self.download_view)
        name = "eligibility_storededition_download"
        return [path("<slug:digest>/download/", download, name=name), *super().get_urls()]

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        form = UploadEditionForm()
        if request.method == "POST":
            form = UploadEditionForm(request.POST, request.FILES)
        if not form.is_valid():
            return self._page(request, "upload", title="版をアップロード", form=form)
        now = timezone.now()
        source = form.cleaned_data["file"]
        stored = catalogue.store_edition(source=source, by=cast(User, request.user), now=now)
        if stored.stored_at == now:
            self.log_addition(request, stored, "アップロードしました。")
            messages.success(request, "版を登録しました。内容を確かめてから公開してください。")
        else:
            messages.info(request, "同じ内容の版が、すでに登録されています。")
        return redirect("admin:eligibility_storededition_change", stored.pk)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        stored = get_object_or_404(StoredEdition, pk=object_id)
        today = timezone.localdate()
        data = request.POST if request.method == "POST" else None
        form = PublishForm(data, stored=stored, today=today)
        if form.is_valid():
            self._publish(request, stored, form)
            return redirect(request.path)
        baseline = catalogue.edition_to_compare(stored, today)
        return self._page(
            request,
            "detail",
            title=str(stored),
            stored=stored,
            edition=stored.edition,
            state=self.state(stored),
            form=form,
            checklist=statutes.checklist(stored.edition),
            gaps=statutes.gaps(stored.edition),
            missing_details=statutes.missing_details(stored.edition),
            shops_lacking=stored.offer.shop_set.filter(Q(company="") | Q(company_address="")),
            holiday_warning=holiday_warning(stored.edition, today),
            baseline=baseline,
            differences=differences(baseline.source, stored.source) if baseline else [],
            scheduled=stored.offer.storededition_set.filter(effective_from__gt=today),
            can_delete=self.has_delete_permission(request, stored),
        )

    def download_view(self, request: HttpRequest, digest: str) -> HttpResponse:
        stored = get_object_or_404(StoredEdition, pk=digest)
        name = content_disposition_header(True, f"{stored.offer_id}-{digest[:8]}.toml")
        return HttpResponse(
            stored.source, "application/toml; charset=utf-8", headers={"Content-Disposition": name}
        )

    def _publish(self, request: HttpRequest, stored: StoredEdition, form: PublishForm) -> None:
        effective_from = form.cleaned_data["effective_from"]
        try:
            catalogue.publish(
                stored=stored,
                effective_from=effective_from,
                by=cast(User, request.user),
                now=timezone.now(),
                acknowledge_gaps=form.cleaned_data.get("acknowledge_gaps", False),
            )
        except catalogue.CannotPublish as error:
            messages.error(request, str(error))
        else:
            outcome = f"公開しました。{long_date(effective_from)}から適用します。"
            self.log_change(request, stored, outcome)
            messages.success(request, outcome)

    def _page(self, request: HttpRequest, name: str, **context: object) -> HttpResponse:
        context = {**self.admin_site.each_context(request), "opts": self.opts, **context}
        return TemplateResponse(request, f"admin/eligibility/storededition/{name}.html", context)
