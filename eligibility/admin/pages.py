from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse


def page(
    model_admin: admin.ModelAdmin[Any], request: HttpRequest, name: str, **context: object
) -> HttpResponse:
    """One of this app's own pages, inside the admin's frame."""
    context = {**model_admin.admin_site.each_context(request), "opts": model_admin.opts, **context}
    return TemplateResponse(request, f"admin/eligibility/{name}.html", context)
