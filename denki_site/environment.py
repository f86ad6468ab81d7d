"""Readers of environment variables. A wrong value is refused by name; a secret is never quoted."""

import os
import re
from email.utils import parseaddr
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

from django.core.exceptions import ImproperlyConfigured

LOOPBACK = ("127.0.0.1", "localhost", "::1")

known: set[str] = set()


class WrongSetting(ImproperlyConfigured):
    def __init__(self, name: str, advice: str) -> None:
        super().__init__(f"{name} {advice}")


def text(name: str, default: str = "") -> str:
    known.add(name)
    return os.environ.get(name, "").strip() or default


def flag(name: str, default: bool = False) -> bool:
    value = text(name, str(default)).lower()
    if value not in ("0", "1", "false", "true"):
        raise WrongSetting(name, f"must be 1 or 0, not {value!r}.")
    return value in ("1", "true")


def number(name: str, default: int, *, least: int = 1, most: int) -> int:
    value = text(name, str(default))
    if not (re.fullmatch(r"[0-9]{1,9}", value) and least <= int(value) <= most):
        raise WrongSetting(name, f"must be a whole number from {least} to {most}, not {value!r}.")
    return int(value)


def file(name: str) -> str:
    path = text(name)
    if path and not (Path(path).is_file() and os.access(path, os.R_OK)):
        raise WrongSetting(name, f"must name a file that can be read, not {path!r}.")
    return path


def mailbox(name: str, default: str) -> str:
    value = text(name, default)
    if not (value.isprintable() and re.fullmatch(r"[^@\s]+@[^@\s]+", parseaddr(value)[1])):
        raise WrongSetting(name, f"must be an e-mail address, not {value!r}.")
    return value


def url(name: str, *schemes: str) -> SplitResult | None:
    if not (value := text(name)):
        return None
    try:
        parts = urlsplit(value)
        if parts.scheme in schemes and parts.hostname and parts.port != 0:
            return parts
    except ValueError:
        pass
    forms = " or ".join(f"{scheme}://" for scheme in schemes)
    raise WrongSetting(name, f"must be a URL that starts with {forms} and names a host.")


def unknown() -> list[str]:
    """The DENKI_ variables that are set and that nothing has read: misspellings, most likely."""
    return sorted(name for name in os.environ if name.startswith("DENKI_") and name not in known)
