from django.conf import settings
from django.http import HttpRequest

from denki_site.accounts.tablet import state, turns


def site(request: HttpRequest) -> dict[str, object]:
    return {
        "demo": settings.DENKI_DEMO,
        "has_sso": bool(settings.DENKI_OIDC),
        "lock_after": settings.DENKI_LOCK_AFTER_SECONDS,
        "turn": lambda: turns.current(request),
        "handed_over": hasattr(request, "session") and state.is_handed_over(request),
    }
