"""Where a request came from, and where it may be sent on to."""

import ipaddress
from urllib.parse import urlencode

from django.conf import settings
from django.http import HttpRequest
from django.utils.http import url_has_allowed_host_and_scheme

LONGEST_PATH = 2000


def client_address(request: HttpRequest) -> str:
    """The client's IP address, or "" where there is none, as on a Unix socket.

    Each proxy appends its peer to X-Forwarded-For. Only what the operator's own proxies wrote
    is believed: anything to the left of that came from the client.
    """
    hops = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    proxies = settings.DENKI_PROXIES
    forwarded = hops[-proxies] if 0 < proxies <= len(hops) else ""
    return _address(forwarded) or _address(request.META.get("REMOTE_ADDR", ""))


def local_path(wanted: str, *, otherwise: str = "/") -> str:
    """A `next` parameter, if it is a plain path on this site that fits in a header."""
    is_local = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    is_plain = wanted.isascii() and wanted.isprintable()
    fits = len(urlencode({"": wanted})) < LONGEST_PATH
    return wanted if is_local and is_plain and fits else otherwise


def _address(hop: str) -> str:
    host = hop.strip()
    # Some proxies add the port, as in 192.0.2.1:443 or [2001:db8::1]:443.
    if host.startswith("["):
        host = host[1:].partition("]")[0]
    elif host.count(":") == 1:
        host = host.partition(":")[0]
    try:
        address = ipaddress.ip_address(host.partition("%")[0])
    except ValueError:
        return ""
    return str(getattr(address, "ipv4_mapped", None) or address)
