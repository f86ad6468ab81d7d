from datetime import date
from typing import Any, cast

from django.contrib import admin, messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.http import content_disposition_header

from denki_site.accounts.models import User
from denki_site.forms import submitted
from eligibility import catalogue, price_tables, publishing, statutes
from eligibility.admin.editor import EditionForm
from eligibility.admin.forms import ApprovalForm, MonthsForm, PublishForm, UploadEditionForm
from eligibility.admin.pages import page
from eligibility.differences import differences
from eligibility.editing import entries
from eligibility.edition.placeholders import figures
from eligibility.models import StoredEdition
from eligibility.system_checks import holiday_warning
from eligibility.wording import year_month

DETAIL = "admin:eligibility_storededition_change"
IN_FORCE, SCHEDULED, PAST = "適用中", "適用予定", "旧版"


class EditionAdmin(admin.ModelAdmin[StoredEdition]):
    """An edition never changes: an upload or the form makes a new one, which is then published."""

    list_display = ["__str__", "state", "as_of", "effective_from", "gap_count", "stored_at", "edit"]
    ordering = ["offer", "-stored_at"]
    actions = None

    @admin.display(description="状態")
    def state(self, stored: StoredEdition) -> str:
        today = timezone.localdate()
        if stored.effective_from is None:
            return "承認待ち" if publishing.waiting_request(stored) else "未公開"
        if (
            catalogue.edition_in_force(stored.offer_id, max(today, stored.effective_from))
            != stored.pk
        ):
            return PAST
        return SCHEDULED if stored.effective_from > today else IN_FORCE

    @admin.display(description="料金の時点")
    def as_of(self, stored: StoredEdition) -> str:
        return year_month(stored.edition.as_of)

    @admin.display(description="法定事項の不足")
    def gap_count(self, stored: StoredEdition) -> str:
        missing = statutes.gaps(stored.edition)
        return f"{len(missing)}件" if missing else "なし"

    @admin.display(description="変更")
    def edit(self, stored: StoredEdition) -> str:
        if self.state(stored) == PAST:
            return ""
        url = reverse("admin:eligibility_storededition_edit", args=[stored.pk])
        return format_html('<a href="{}">料金・文面を変更</a>', url)

    def has_delete_permission(self, request: HttpRequest, obj: StoredEdition | None = None) -> bool:
        return obj is not None and not obj.is_published and not obj.is_shipped

    def get_urls(self) -> list[URLPattern]:
        own = [
            path(
                f"<slug:digest>/{name.replace('_', '-')}/",
                self.admin_site.admin_view(getattr(self, f"{name}_view")),
                name=f"eligibility_storededition_{name}",
            )
            for name in ("download", "edit", "prices", "go_back", "withdraw_request")
        ]
        return [*own, *super().get_urls()]

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        form = UploadEditionForm()
        if request.method == "POST":
            form = UploadEditionForm(request.POST, request.FILES)
        if not form.is_valid():
            return page(self, request, "storededition/upload", title="版をアップロード", form=form)
        return self._store(request, form.cleaned_data["file"], "アップロードしました。")

    def edit_view(self, request: HttpRequest, digest: str) -> HttpResponse:
        stored, today = get_object_or_404(StoredEdition, pk=digest), timezone.localdate()
        form = EditionForm(submitted(request), stored=stored, today=today)
        if form.is_valid():
            return self._store(request, form.source, f"{stored}をもとに作りました。")
        newer = stored.offer.storededition_set.filter(
            published_at__gt=stored.published_at or stored.stored_at
        )
        return page(
            self,
            request,
            "storededition/edit",
            title=f"{stored.edition.name}の料金・文面を変更",
            stored=stored,
            newer=newer.order_by("number").last(),
            form=form,
            placeholders=figures(stored.edition),
        )

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        stored, today = get_object_or_404(StoredEdition, pk=object_id), timezone.localdate()
        review, waiting = publishing.Review(stored, today), publishing.waiting_request(stored)
        data = submitted(request)
        form: ApprovalForm | PublishForm
        if "requested_at" in request.POST or (waiting and data is None):
            form = ApprovalForm(
                data, review=review, requested_at=waiting.requested_at if waiting else None
            )
        else:
            form = PublishForm(data, stored=stored, today=today)
        if form.is_valid():
            try:
                messages.success(request, self._publish(request, stored, form))
            except catalogue.CannotPublish as error:
                messages.error(request, str(error))
            return redirect(request.path)
        edition, baseline = stored.edition, review.baseline
        return page(
            self,
            request,
            "storededition/detail",
            title=str(stored),
            stored=stored,
            edition=edition,
            state=self.state(stored),
            form=form,
            review=review,
            waiting=waiting,
            needs_approval=publishing.needs_approval(),
            is_confirmed=catalogue.prices_confirmed(stored.pk, max(today, edition.as_of)),
            way_back=self._way_back(stored, today),
            checklist=statutes.checklist(edition),
            gaps=statutes.gaps(edition),
            missing_details=statutes.missing_details(edition),
            shops_lacking=stored.offer.shop_set.filter(Q(company="") | Q(company_address="")),
            holiday_warning=holiday_warning(edition, today),
            baseline=baseline,
            changes=list(entries.changes(baseline.edition, baseline.source, edition, stored.source))
            if baseline
            else [],
            differences=differences(baseline.source, stored.source) if baseline else [],
            scheduled=[
                other
                for other in stored.offer.storededition_set.filter(effective_from__gt=today)
                if other != stored and self.state(other) == SCHEDULED
            ],
            can_delete=self.has_delete_permission(request, stored),
        )

    def prices_view(self, request: HttpRequest, digest: str) -> HttpResponse:
        stored, now = get_object_or_404(StoredEdition, pk=digest), timezone.now()
        user, made = cast(User, request.user), catalogue.confirmations_of(stored.pk)
        if "withdraw" in request.POST:
            for one in (one for one in made if str(one.pk) == request.POST["withdraw"]):
                catalogue.withdraw_confirmation(confirmation=one, by=user, now=now)
                messages.success(request, f"{one}の確認を取り消しました。")
            return redirect(request.path)
        today = timezone.localdate(now)
        form = MonthsForm(submitted(request), stored=stored, today=today)
        if form.is_valid():
            span = catalogue.confirm_prices(stored=stored, by=user, now=now, **form.cleaned_data)
            messages.success(request, f"{span}のご使用分の料金として確認しました。")
            return redirect(request.path)
        return page(
            self,
            request,
            "storededition/prices",
            title=f"{stored.edition.name}の料金の確認",
            stored=stored,
            tables=[
                *price_tables.price_tables(stored.edition),
                price_tables.fee_table(stored.edition),
            ],
            confirmations=made,
            form=form,
        )

    def go_back_view(self, request: HttpRequest, digest: str) -> HttpResponse:
        stored, now = get_object_or_404(StoredEdition, pk=digest), timezone.now()
        if request.method != "POST":
            return redirect(DETAIL, stored.pk)
        way_back = self._way_back(stored, timezone.localdate(now))
        # The page names where it leads, since another edition may have been published meanwhile.
        if way_back is None or request.POST.get("to") != way_back[0].pk:
            messages.error(request, "版の状態が変わっています。今の状態を確かめてください。")
            return redirect(DETAIL, stored.pk)
        try:
            stored, outcome = publishing.go_back(
                to=way_back[0], effective_from=way_back[1], by=cast(User, request.user), now=now
            )
            messages.success(request, f"第{way_back[0].number}版の内容で{outcome}")
        except catalogue.CannotPublish as error:
            messages.error(request, str(error))
        return redirect(DETAIL, stored.pk)

    def withdraw_request_view(self, request: HttpRequest, digest: str) -> HttpResponse:
        stored = get_object_or_404(StoredEdition, pk=digest)
        if request.method == "POST":
            try:
                publishing.withdraw_request(stored=stored, by=cast(User, request.user))
                messages.success(request, "公開の依頼を取り下げました。")
            except catalogue.CannotPublish as error:
                messages.error(request, str(error))
        return redirect(DETAIL, stored.pk)

    def download_view(self, request: HttpRequest, digest: str) -> HttpResponse:
        stored = get_object_or_404(StoredEdition, pk=digest)
        name = content_disposition_header(True, f"{stored.offer_id}-{digest[:8]}.toml")
        return HttpResponse(
            stored.source, "application/toml; charset=utf-8", headers={"Content-Disposition": name}
        )

    def _way_back(self, stored: StoredEdition, today: date) -> tuple[StoredEdition, date] | None:
        """To a past edition itself, or else to the one that this replaces; and from which day."""
        if stored.effective_from is None:
            return None
        if self.state(stored) == PAST:
            return stored, today
        replaced = stored.offer.storededition_set.filter(
            Q(effective_from__lt=stored.effective_from)
            | Q(effective_from=stored.effective_from, number__lt=stored.number)
        )
        earlier = replaced.order_by("effective_from", "number").last()
        if earlier is None or earlier.edition == stored.edition:
            return None
        return earlier, max(today, stored.effective_from)

    def _store(self, request: HttpRequest, source: str, how: str) -> HttpResponse:
        now = timezone.now()
        stored = catalogue.store_edition(source=source, by=cast(User, request.user), now=now)
        if stored.stored_at == now:
            self.log_addition(request, stored, how)
            messages.success(request, "版を登録しました。内容を確かめてから公開してください。")
        else:
            messages.info(request, "同じ内容の版が、すでに登録されています。")
        return redirect(DETAIL, stored.pk)

    def _publish(
        self, request: HttpRequest, stored: StoredEdition, form: ApprovalForm | PublishForm
    ) -> str:
        given = form.cleaned_data
        common: dict[str, Any] = {
            "stored": stored,
            "accepted_changes": given.get("large_changes", ()),
            "acknowledge_gaps": given.get("acknowledge_gaps", False),
            "by": request.user,
            "now": timezone.now(),
        }
        if isinstance(form, ApprovalForm):
            return publishing.approve(requested_at=given["requested_at"], **common)
        return publishing.submit(
            effective_from=given["effective_from"], confirmed_months=form.confirmed_months, **common
        )
