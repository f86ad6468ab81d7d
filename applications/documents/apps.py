from django.apps import AppConfig
from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from django.utils import timezone


class DocumentsConfig(AppConfig):
    name = "applications.documents"

    def ready(self) -> None:
        checks.register(seal_expiry)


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
