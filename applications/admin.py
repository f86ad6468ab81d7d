"""Applications in /admin/, to be read and never changed."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join

from applications import summary
from applications.models import Application
from applications.operations.viewing import record_view
from denki_site.accounts.models import User


@admin.register(Application)
class ApplicationAdmin(admin.ModelAdmin[Application]):
    # No search box: the admin would put what is searched for into the URL.
    list_display = ["number", "status", "shop", "offer", "submitted_at"]
    list_filter = ["status", "offer"]
    list_select_related = ["shop", "offer"]
    ordering = ["-pk"]
    show_full_result_count = False
    fields = [
        "number",
        "status",
        "shop",
        "first_shop",
        "offer",
        "edition",
        "taken_by",
        "submitted_at",
        "request_due",
        "contract_date",
        "start_date",
        "legal_hold",
        "erased_at",
        "particulars",
        "review_page",
    ]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Application | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Application | None = None) -> bool:
        return False

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Any other filter would test personal data with no record of who looked."""
        return lookup in ("status__exact", "offer__code__exact")

    def render_change_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        assert isinstance(request.user, User)
        record_view(application=kwargs["obj"], by=request.user, now=timezone.now())
        return super().render_change_form(request, *args, **kwargs)

    @admin.display(description="申込の内容")
    def particulars(self, application: Application) -> str:
        groups = summary.describe(application.terms, application.answers)
        rows = ((row.label, row.text) for group in groups for row in group.rows)
        cells = format_html_join("", '<tr><th scope="row">{}</th><td>{}</td></tr>', rows)
        return format_html("<table>{}</table>", cells) if groups else "消去済み"

    @admin.display(description="履歴と書面")
    def review_page(self, application: Application) -> str:
        url = reverse("review:application", kwargs={"number": application.number})
        return format_html('<a href="{}">審査の画面で開く</a>', url)
