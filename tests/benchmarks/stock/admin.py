"""The queue as a stock `ModelAdmin` list: the same rows, columns and filters."""

from django.contrib import admin
from django.utils.timezone import localdate

from applications.models import Application
from applications.review import queue


class StockSite(admin.AdminSite):
    enable_nav_sidebar = False

    def has_permission(self, request):
        return request.user.is_authenticated and request.user.works_in_back_office


site = StockSite(name="stock_admin")


@admin.register(Application, site=site)
class StockQueue(admin.ModelAdmin):
    list_display = [
        *("name", "kana", "__str__", "shop", "offer", "submitted_at", "age", "request_due"),
        *("claimed_by", "flagged"),
    ]
    list_filter = ["status", "shop", "offer", "flags__code", "submitted_at"]
    list_select_related = ["shop", "offer", "claimed_by"]
    list_per_page = queue.PAGE_SIZE
    ordering = ["submitted_at", "pk"]
    search_fields = ["name_key"]

    def has_view_permission(self, request, obj=None):
        return True

    def get_queryset(self, request):
        return super().get_queryset(request).prefetch_related("flags")

    def kana(self, application):
        return application.answers["kana"]

    def age(self, application):
        return queue.age(application, today=localdate())

    def flagged(self, application):
        return "、".join(flag.title for flag in application.open_flags)
