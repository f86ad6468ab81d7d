from collections.abc import Iterator
from datetime import datetime

from django.apps import AppConfig
from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from django.urls import reverse
from django.utils import timezone

from denki_site import readiness
from denki_site.japanese.dates import long_date


class DocumentsConfig(AppConfig):
    name = "applications.documents"

    def ready(self) -> None:
        checks.register(seal_expiry)
        readiness.register(seal_to_renew, readiness.Topic.SERVER)


def seal_to_renew(now: datetime) -> Iterator[readiness.Item]:
    from applications.documents import seal

    try:
        expiry = seal.expiry(now=now)
    except ImproperlyConfigured:
        words = "電子署名の証明書を読み込めないため、書面を作れません。"
    else:
        if expiry is None:
            return
        day = long_date(timezone.localdate(expiry.at))
        outcome = "切れたため、書面を作れません" if expiry.has_passed else "切れます"
        words = f"電子署名の証明書の期限が、{day}に{outcome}。"
    yield words, f"{reverse('admin:server')}#seal"


def seal_expiry(**_: object) -> list[checks.CheckMessage]:
    """Never an error: the counter can still take applications, and their documents wait."""
    from applications.documents import seal

    try:
        expiry = seal.expiry(now=timezone.now())
    except ImproperlyConfigured as error:
        return [checks.Warning(str(error), id="documents.W001")]
    if expiry is None:
        return []
    hint = "Name a new certificate in DENKI_SEAL_FILE."
    return [checks.Warning(str(expiry), hint=hint, id="documents.W002")]
