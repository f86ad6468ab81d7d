from typing import Any

from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.response import TemplateResponse
from django.urls import URLPattern, URLResolver, path, re_path, reverse
from django.utils import timezone
from django.utils.decorators import method_decorator

from denki_site import chores, readiness

# Libraries register pages of their own: groups that nothing reads, secrets of authenticators.
HIDDEN_APPS = {"auth", "axes", "otp_totp", "django_tasks_database"}
# Django derives this route from whichever apps have pages. Release 1.0.0's must stay as it was.
RELEASED_SECTIONS = r"^(?P<app_label>accounts|eligibility|applications)/$"


class AdminSite(admin.AdminSite):
    site_header = site_title = "でんき受付 管理"
    index_title = "管理メニュー"
    index_template = "admin/menu.html"
    enable_nav_sidebar = False

    def register(self, model_or_iterable: Any, admin_class: Any = None, **options: Any) -> None:
        is_one = isinstance(model_or_iterable, type)
        models: list[type[Model]] = [model_or_iterable] if is_one else model_or_iterable
        shown = [model for model in models if model._meta.app_label not in HIDDEN_APPS]
        super().register(shown, admin_class, **options)

    @method_decorator(login_not_required)
    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """There is one way in, so that the second factor cannot be passed by."""
        if request.user.is_authenticated and not self.has_permission(request):
            raise PermissionDenied
        return redirect_to_login(request.GET.get("next") or reverse("admin:index"))

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("password_change")

    def index(self, request: HttpRequest, extra_context: Any = None) -> TemplateResponse:
        return super().index(request, {"left_to_do": readiness.left_to_do(now=timezone.now())})

    def get_urls(self) -> list[URLPattern | URLResolver]:
        return [
            path("server/", self.admin_view(self.server), name="server"),
            re_path(RELEASED_SECTIONS, self.admin_view(self.app_index)),
            *super().get_urls(),
        ]

    def server(self, request: HttpRequest) -> HttpResponse:
        states = chores.states(now=timezone.now())
        return admin_page(request, "admin/server.html", title="サーバーの状態", chores=states)


def admin_page(request: HttpRequest, template: str, **context: object) -> HttpResponse:
    """A page of our own in the admin's frame. `opts` names the list that it belongs under."""
    return render(request, template, admin.site.each_context(request) | context)
