"""One JSON object a line, with nothing in it that a person typed."""

import json
import logging
import re
import time
import traceback
from collections.abc import Callable
from datetime import UTC, datetime

from django.http import HttpRequest, HttpResponseBase

logger = logging.getLogger("denki_site.requests")

OWN_LOGGERS = ("denki_site", "applications", "eligibility")
# The last line of defence: links, query strings, addresses, long numbers and any Japanese.
PRIVATE = re.compile(
    r"(?<=/copy/)\S+|(?<=/leaflet/)\S+|(?<=/invitation/)\S+"
    r"|\?\S+|\S+@\S+|\d[\d-]{9,}|[^\x00-\x7f]+"
)
HIDDEN = "*"


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": PRIVATE.sub(HIDDEN, _message(record)),
            **getattr(record, "facts", {}),
        }
        if isinstance(request := getattr(record, "request", None), HttpRequest):
            entry["view"] = _view(request)
        if record.exc_info and record.exc_info[1]:
            entry["exceptions"] = _causes(record.exc_info[1])
        return json.dumps(entry, default=str)


def _message(record: logging.LogRecord) -> str:
    """A library's arguments are paths and names, so only its wording and its numbers are kept."""
    if not isinstance(record.msg, str):
        return type(record.msg).__name__
    if record.name.startswith("django.security") and not record.args:
        return "Request refused"
    if not (record.args and isinstance(record.args, tuple)):
        return record.msg
    is_start_up = record.name.startswith("gunicorn") and record.levelno == logging.INFO
    kept = (int, float, str) if is_start_up or record.name.startswith(OWN_LOGGERS) else (int, float)
    try:
        return record.msg % tuple(arg if isinstance(arg, kept) else HIDDEN for arg in record.args)
    except (TypeError, ValueError):
        return record.msg


def _causes(error: BaseException | None) -> list[dict[str, object]]:
    """Each exception's type and place. Its message could quote a customer."""
    causes: list[dict[str, object]] = []
    while error is not None and len(causes) < 5:
        stack = [
            f"{frame.f_globals.get('__name__')}:{line} {frame.f_code.co_name}"
            for frame, line in traceback.walk_tb(error.__traceback__)
        ]
        causes.append({"type": f"{type(error).__module__}.{type(error).__name__}", "stack": stack})
        error = error.__cause__ or error.__context__
    return causes


def _view(request: HttpRequest) -> str | None:
    return request.resolver_match.view_name if request.resolver_match else None


class RequestLogMiddleware:
    """Logs the name of the view and never the URL, which can hold a link's token or a search."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        # Logging is set up before the models, which metrics need.
        from denki_site.metrics import note_request

        self.get_response, self.note_request = get_response, note_request

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        started = time.perf_counter()
        response = self.get_response(request)
        view, seconds = _view(request), time.perf_counter() - started
        self.note_request(
            view=view, method=request.method, status=response.status_code, seconds=seconds
        )
        facts = {
            "method": request.method,
            "view": view,
            "status": response.status_code,
            "ms": round(seconds * 1000),
            # Only a user who is loaded already: the database may be what has just failed.
            "user": getattr(getattr(request, "_cached_user", None), "pk", None),
        }
        logger.info("request", extra={"facts": facts})
        return response
