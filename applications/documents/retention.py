"""Where release 1.0.0 had what is now in `applications.retention`."""

from applications.documents.signals import erasing
from applications.retention.erasure import erase_application, erase_draft
from applications.retention.holds import lift_hold, set_hold
from applications.retention.periods import abandoned_drafts, expired_applications

__all__ = [
    "abandoned_drafts",
    "erase_application",
    "erase_draft",
    "erasing",
    "expired_applications",
    "lift_hold",
    "set_hold",
]
