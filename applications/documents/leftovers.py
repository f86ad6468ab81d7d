"""Where release 1.0.0 had what is now in `applications.retention`."""

from applications.retention.leftovers import (
    FEW_STRAYS,
    SETTLED,
    Strays,
    erase_filed_mail,
    erase_spent_jobs,
    scrub_database,
    stray_files,
)

__all__ = [
    "FEW_STRAYS",
    "SETTLED",
    "Strays",
    "erase_filed_mail",
    "erase_spent_jobs",
    "scrub_database",
    "stray_files",
]
