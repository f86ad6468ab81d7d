"""Static files, served from where they lie, so that there is nothing to collect.

The version is a folder in the URL and not part of each name, which lets ES modules import one
another by relative path and still be cached for good.
"""

import hashlib
import re
from pathlib import Path

import django
from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from whitenoise.middleware import WhiteNoiseMiddleware

PREFIX = "/static/"
VERSIONED = re.compile(rf"^{PREFIX}[0-9a-f]{{12}}/")


def versioned_url(folder: Path) -> str:
    digest = hashlib.sha256(django.__version__.encode())  # The admin's files come with Django.
    for path in sorted(folder.rglob("*")):
        if path.is_file():
            digest.update(path.relative_to(folder).as_posix().encode() + path.read_bytes())
    return f"{PREFIX}{digest.hexdigest()[:12]}/"


class StaticFilesMiddleware(WhiteNoiseMiddleware):  # type: ignore[misc]
    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        # Another version is served too, uncached: in an upgrade, a newer node may have linked it.
        is_current = request.path_info.startswith(str(settings.STATIC_URL))
        request.path_info = VERSIONED.sub(PREFIX, request.path_info)
        response: HttpResponseBase = super().__call__(request)
        if is_current and response.status_code == 200 and not self.autorefresh:
            response["Cache-Control"] = "max-age=31536000, public, immutable"
        return response
