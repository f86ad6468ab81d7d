"""How responses are compressed and what browsers may do with them."""

from django.http import HttpRequest, HttpResponseBase
from django.middleware.gzip import GZipMiddleware
from django.utils.deprecation import MiddlewareMixin

TEXT = ("text/html", "text/css", "text/javascript", "application/json", "image/svg+xml")
PERMISSIONS = "camera=(self), geolocation=(), microphone=(), payment=(), usb=()"


class CompressTextMiddleware(GZipMiddleware):
    """Photographs, PDFs and workbooks are compressed already."""

    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        if response.status_code != 206 and response.get("Content-Type", "").startswith(TEXT):
            return super().process_response(request, response)
        return response


class PrivacyMiddleware(MiddlewareMixin):
    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        if "no-store" not in response.get("Cache-Control", ""):
            response["Cache-Control"] = "no-store"
        response["Permissions-Policy"] = PERMISSIONS
        response.setdefault("X-Robots-Tag", "noindex, nofollow")
        if response.get("Content-Type") == "application/pdf":
            # A browser's own PDF viewer is an embedded object, which the pages' policy forbids.
            response.setdefault("Content-Security-Policy", "frame-ancestors 'none'")
        return response
