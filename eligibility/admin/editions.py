from datetime import date
from typing import Any, cast

from django.contrib import admin, messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.http import content_disposition_header

from denki_site.accounts.models import User
from denki_site.forms import submitted
from eligibility import catalogue, drafts, price_tables, publishing, statutes
from eligibility.admin.editor import EditionForm
from eligibility.admin.forms import ApprovalForm, MonthsForm, PublishForm, UploadEditionForm
from eligibility.admin.pages import page
from eligibility.differences import differences
from eligibility.edition.placeholders import figures
from eligibility.models import PublicationRequest, StoredEdition
from eligibility.system_checks import holiday_warning
from eligibility.wording import year_month

DETAIL = "admin:eligibility_storededition_change"
IN_FORCE, SCHEDULED, PAST, CANCELLED = "適用中", "適用予定", "旧版", "取りやめ"
CHANGES_LISTED = 2


class EditionAdmin(admin.ModelAdmin[StoredEdition]):
    """An edition never changes: an upload or the form makes a new one, which is then published."""

    list_display = [
        "__str__",
        "state",
        "summary",
        "as_of",
        "effective_from",
        "gap_count",
        "stored_at",
        "edit",
    ]
    ordering = ["offer", "-stored_at"]
    actions = None

    def get_queryset(self, request: HttpRequest) -> QuerySet[StoredEdition]:
        return super().get_queryset(request).filter(lineage__replaced_at=None)

    @admin.display(description="状態")
    def state(self, stored: StoredEdition) -> str:
        today = timezone.localdate()
        if stored.is_replaced:
            return "置き換え済み"
        if stored.effective_from is None:
            return "承認待ち" if publishing.waiting_request(stored) else "未公開"
        if stored.is_cancelled:
            return CANCELLED
        if (
            catalogue.edition_in_force(stored.offer_id, max(today, stored.effective_from))
            != stored.pk
        ):
            return PAST
        return SCHEDULED if stored.effective_from > today else IN_FORCE

    @admin.display(description="下書きの内容")
    def summary(self, stored: StoredEdition) -> str:
        if not stored.is_draft:
            return ""
        begun = drafts.basis(stored)
        named = [str(change) for change in drafts.substance(begun, stored)] if begun else []
        more = len(named) - CHANGES_LISTED
        author = [f"{stored.stored_by}さんが作成"] if stored.stored_by else []
        return "／".join(named[:CHANGES_LISTED] + [f"ほか{more}件"] * (more > 0) + author)

    @admin.display(description="料金の時点")
    def as_of(self, stored: StoredEdition) -> str:
        return year_month(stored.edition.as_of)

    @admin.display(description="法定事項の不足")
    def gap_count(self, stored: StoredEdition) -> str:
        missing = statutes.gaps(stored.edition)
        return f"{len(missing)}件" if missing else "なし"

    @admin.display(description="変更")
    def edit(self, stored: StoredEdition) -> str:
        if self.state(stored) in (PAST, CANCELLED):
            return ""
        url = reverse("admin:eligibility_storededition_edit", args=[stored.pk])
        return format_html('<a href="{}">料金・文面を変更</a>', url)

    def has_delete_permission(self, request: HttpRequest, obj: StoredEdition | None = None) -> bool:
        return obj is not None and obj.is_draft

    def get_urls(self) -> list[URLPattern]:
        own = [
            path(
                f"<slug:digest>/{name.replace('_', '-')}/",
                self.admin_site.admin_view(getattr(self, f"{name}_view")),
                name=f"eligibility_storededition_{name}",
            )
            for name in ("download", "edit", "prices", "go_back", "cancel", "withdraw_request")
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
            return self._store(request, form.source, f"{stored}をもとに作りました。", edited=stored)
        begun = (drafts.basis(stored) if stored.is_draft else None) or stored
        published = StoredEdition.objects.filter(offer=stored.offer).published()
        newer = published.filter(number__gt=begun.number or 0)
        return page(
            self,
            request,
            "storededition/edit",
            title=f"{stored.edition.name}の料金・文面を変更",
            stored=stored,
            newer=newer.order_by("number").last(),
            waiting=publishing.waiting_request(stored),
            successor=drafts.successor(stored),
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
        review = form.review
        if form.is_valid():
            try:
                messages.success(request, self._publish(request, stored, form))
                self._warn_of_takeover(request, stored)
            except catalogue.CannotPublish as error:
                messages.error(request, str(error))
            return redirect(request.path)
        edition, baseline, state = stored.edition, review.baseline, self.state(stored)
        shops = stored.offer.shop_set.filter(closed_at=None)
        return page(
            self,
            request,
            "storededition/detail",
            title=str(stored),
            stored=stored,
            edition=edition,
            state=state,
            form=form,
            review=review,
            waiting=waiting,
            needs_approval=publishing.needs_approval(),
            is_confirmed=not review.revives_prices
            and catalogue.prices_confirmed(stored.pk, max(today, edition.as_of)),
            way_back=self._way_back(stored, today),
            checklist=statutes.checklist(edition),
            gaps=statutes.gaps(edition),
            missing_details=statutes.missing_details(edition),
            shop_count=shops.count(),
            shops_lacking=shops.filter(Q(company="") | Q(company_address="")),
            holiday_warning=holiday_warning(edition, today),
            baseline=baseline,
            changes=drafts.changes(baseline, stored) if baseline else [],
            differences=differences(baseline.source, stored.source) if baseline else [],
            is_from_form=drafts.recorded_basis(stored) is not None,
            takeover=None if state in (PAST, CANCELLED) else review.takeover,
            lost=publishing.lost_to(stored, today) if state == SCHEDULED else [],
            successor=drafts.successor(stored),
            other_requests=PublicationRequest.objects.filter(edition__offer=stored.offer).exclude(
                edition=stored
            ),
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
            terms = f"第{way_back[0].number}版の内容で"
            if outcome:
                messages.success(request, terms + outcome)
                self._warn_of_takeover(request, stored)
            else:
                advice = (
                    "下書きを作りました。まだ公開していません。料金を確かめてから公開してください。"
                )
                messages.warning(request, terms + advice)
        except catalogue.CannotPublish as error:
            messages.error(request, str(error))
        return redirect(DETAIL, stored.pk)

    def cancel_view(self, request: HttpRequest, digest: str) -> HttpResponse:
        stored, user = get_object_or_404(StoredEdition, pk=digest), cast(User, request.user)
        if request.method == "POST":
            try:
                outcome = publishing.cancel(stored=stored, by=user, now=timezone.now())
                messages.success(request, outcome)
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
        state = self.state(stored)
        if state in (PAST, CANCELLED):
            return stored, today
        if state != IN_FORCE:
            return None
        past = StoredEdition.objects.filter(offer=stored.offer, effective_from__lte=today)
        earlier = past.published().exclude(pk=stored.pk).last()
        return (earlier, today) if earlier and earlier.edition != stored.edition else None

    def _warn_of_takeover(self, request: HttpRequest, stored: StoredEdition) -> None:
        if takeover := publishing.Review(stored, timezone.localdate()).takeover:
            messages.warning(request, f"この版は、{takeover}")

    def _store(
        self, request: HttpRequest, source: str, how: str, edited: StoredEdition | None = None
    ) -> HttpResponse:
        now = timezone.now()
        saved = drafts.save(source=source, edited=edited, by=cast(User, request.user), now=now)
        stored = saved.stored
        if stored.stored_at == now:
            self.log_addition(request, stored, how)
            messages.success(request, "版を登録しました。内容を確かめてから公開してください。")
        else:
            messages.info(request, "同じ内容の版が、すでに登録されています。")
        if saved.request_withdrawn:
            advice = "前の下書きの承認の依頼は取り下げました。この版で依頼し直してください。"
            messages.warning(request, advice)
        elif saved.replaced:
            messages.info(request, "前の下書きは、この版に置き換えました。")
        return redirect(DETAIL, stored.pk)

    def _publish(
        self, request: HttpRequest, stored: StoredEdition, form: ApprovalForm | PublishForm
    ) -> str:
        given = form.cleaned_data
        common: dict[str, Any] = {
            "stored": stored,
            "accepted_changes": form.accepted_changes,
            "acknowledge_gaps": given.get("acknowledge_gaps", False),
            "by": request.user,
            "now": timezone.now(),
        }
        if isinstance(form, ApprovalForm):
            return publishing.approve(requested_at=given["requested_at"], **common)
        return publishing.submit(
            effective_from=given["effective_from"], confirmed_months=form.confirmed_months, **common
        )
