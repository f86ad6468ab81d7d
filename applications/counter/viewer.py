"""On a shop's tablet, a PDF or a photograph opens inside a page of Denki's.

A tab that shows a bare file cannot be blanked at a hand-over or locked, and an iPad's home-screen
app gives it no way to print or go back.
"""

import base64
from functools import partial
from typing import Any

from csp.decorators import csp_update
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from applications.documents import printing

PDF, JPEG = "application/pdf", "image/jpeg"
# Asks for the file itself, to be printed from a frame.
FOR_PRINTING = "print"


class ViewerMiddleware(MiddlewareMixin):
    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> Any:
        kind, user = response.get("Content-Type"), request.user
        is_opened = request.method == "GET" and "text/html" in request.headers.get("Accept", "")
        if kind not in (PDF, JPEG) or not is_opened:
            return response
        if not (user.is_authenticated and user.works_at_counter):
            return response
        is_framed = request.headers.get("Sec-Fetch-Dest", "iframe") == "iframe"
        if kind == PDF and is_framed and FOR_PRINTING in request.GET:
            response["X-Frame-Options"] = "SAMEORIGIN"
            response["Content-Security-Policy"] = "frame-ancestors 'self'"
            return response
        with_pictures = csp_update({"img-src": ["'self'", "data:"]})
        return with_pictures(partial(_page, file=response))(request)


def _content(response: HttpResponseBase) -> bytes:
    if isinstance(response, FileResponse) and response.file_to_stream:
        with response.file_to_stream as file:
            return bytes(file.read())
    assert isinstance(response, HttpResponse)
    return response.content


def _page(request: HttpRequest, file: HttpResponseBase) -> HttpResponse:
    """The pictures are in the page, so that a document is fetched, and recorded, once."""
    content, is_pdf = _content(file), file["Content-Type"] == PDF
    pictures = printing.pictures(content) if is_pdf else [content]
    context = {
        "pictures": [base64.b64encode(each).decode() for each in pictures],
        "pdf": base64.b64encode(content).decode() if is_pdf else "",
        "print_url": f"{request.path}?{FOR_PRINTING}",
    }
    return render(request, "counter/viewer.html", context)
