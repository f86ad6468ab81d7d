"""The site's address, keys, database, storage and other services, from the environment."""

import re
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit

import dj_database_url

from denki_site import environment
from denki_site.environment import LOOPBACK, WrongSetting
from denki_site.keys import read_or_create

SHORTEST_KEY = 50
SMTP_PORTS = {"smtp": 587, "smtps": 465, "smtp+plain": 25}
# Without these, a query to a server that has vanished waits for hours. This gives it a minute.
KEEPALIVE = {
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
    "tcp_user_timeout": 60_000,
}


@dataclass(frozen=True)
class OpenIdProvider:
    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    seconds: int = 5
    gives_second_factor: bool = False
    # With any, the provider's second factor counts only if `amr` or `acr` shows one of these.
    second_factor_values: tuple[str, ...] = ()


def base_url(*, demo: bool) -> SplitResult:
    name = "DENKI_BASE_URL"
    url = environment.url(name, "https", "http") or urlsplit("http://127.0.0.1:8000")
    if url.path.strip("/") or url.query or url.fragment or url.username:
        raise WrongSetting(name, "must be a scheme and a host alone: https://denki.example.jp")
    if url.scheme == "http" and url.hostname not in LOOPBACK and not demo:
        raise WrongSetting(name, "must start with https:// unless its host is this machine.")
    return url


def key(name: str, path: Path) -> str:
    """The variable's value or, without one, a key that is generated once and kept at `path`."""
    if value := environment.text(name):
        if len(value) < SHORTEST_KEY or len(set(value)) < 5:
            raise WrongSetting(name, f"must be at least {SHORTEST_KEY} random characters.")
        return value
    _make_data_folder(path.parent.parent)
    try:
        return read_or_create(path, lambda: secrets.token_hex(32).encode()).decode().strip()
    except OSError as error:
        raise WrongSetting("DENKI_DATA_DIR", f"cannot hold {path}: {error.strerror}.") from None


def database(data_dir: Path) -> dict[str, Any]:
    name = "DATABASE_URL"
    config: dict[str, Any]
    if url := environment.text(name):
        wrong = WrongSetting(name, "must look like postgres://user:password@host/database.")
        if not url.startswith(("postgres://", "postgresql://", "sqlite://")):
            raise wrong
        try:
            config = dict(dj_database_url.parse(url))
        except ValueError:
            raise wrong from None
        if not config["NAME"]:
            raise wrong
    else:
        _make_data_folder(data_dir)
        config = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(data_dir / "denki.sqlite3")}
    options: dict[str, Any]
    if "postgresql" in config["ENGINE"]:
        config["ENGINE"] = "denki_site.postgresql"
        options = {"connect_timeout": 5, **KEEPALIVE}
    else:
        # SQLite has no row locks: IMMEDIATE makes each transaction the only writer from its start.
        options = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA secure_delete=ON",
        }
    options |= config.get("OPTIONS", {})
    return config | {"OPTIONS": options, "CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}


def storage() -> dict[str, Any]:
    bucket = environment.text("DENKI_S3_BUCKET")
    endpoint = environment.url("DENKI_S3_ENDPOINT_URL", "https", "http")
    region = environment.text("DENKI_S3_REGION")
    seconds = environment.number("DENKI_S3_SECONDS", 5, most=60)
    if not bucket:
        if endpoint or region:
            raise WrongSetting("DENKI_S3_BUCKET", "is needed with the other DENKI_S3_ settings.")
        return {"BACKEND": "django.core.files.storage.FileSystemStorage"}

    from botocore.config import Config  # Slow to import, so only where S3 is used.

    return {
        "BACKEND": "denki_site.bucket.BucketStorage",
        "OPTIONS": {
            "bucket_name": bucket,
            "endpoint_url": endpoint.geturl() if endpoint else None,
            "region_name": region or None,
            # As on a disk, saving never replaces a file.
            "file_overwrite": False,
            "client_config": Config(
                # Someone is waiting at the counter: give up in seconds, not boto's minutes.
                connect_timeout=seconds,
                read_timeout=seconds,
                retries={"total_max_attempts": 2},
                # Some S3-compatible services refuse a trailing checksum, or store it in the file.
                request_checksum_calculation="when_required",
                response_checksum_validation="when_required",
            ),
        },
    }


def smtp() -> dict[str, Any] | None:
    if not (url := environment.url("DENKI_SMTP_URL", *SMTP_PORTS)):
        return None
    return {
        "host": url.hostname,
        "port": url.port or SMTP_PORTS[url.scheme],
        "user": unquote(url.username or ""),
        "password": unquote(url.password or ""),
        "scheme": url.scheme,
    }


def is_private_channel(url: SplitResult) -> bool:
    return url.scheme == "https" or (url.scheme == "http" and url.hostname in LOOPBACK)


def open_id_provider() -> OpenIdProvider | None:
    names = ["DENKI_OIDC_ISSUER", "DENKI_OIDC_CLIENT_ID", "DENKI_OIDC_CLIENT_SECRET"]
    issuer, client_id, client_secret = given = [environment.text(name) for name in names]
    seconds = environment.number("DENKI_OIDC_SECONDS", 5, most=30)
    second_factor = environment.flag("DENKI_OIDC_SECOND_FACTOR")
    values = tuple(environment.text("DENKI_OIDC_SECOND_FACTOR_VALUES").replace(",", " ").split())
    if not (any(given) or second_factor or values):
        return None
    if not all(given):
        raise WrongSetting(names[given.index("")], "is needed with the other DENKI_OIDC_ settings.")
    url = environment.url(names[0], "https", "http")
    if not (url and is_private_channel(url)) or url.query or url.username or len(issuer) > 255:
        raise WrongSetting(names[0], "must be an https:// URL with no query or password.")
    if values and not second_factor:
        raise WrongSetting("DENKI_OIDC_SECOND_FACTOR", "must be 1 if its _VALUES are given.")
    return OpenIdProvider(issuer, client_id, client_secret, seconds, second_factor, values)


def metrics_token() -> str:
    name = "DENKI_METRICS_TOKEN"
    token = environment.text(name)
    if token and not (re.fullmatch(r"[!-~]{32,}", token) and len(set(token)) >= 5):
        raise WrongSetting(name, "must be at least 32 random ASCII characters, with no space.")
    return token


def _make_data_folder(path: Path) -> None:
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise WrongSetting("DENKI_DATA_DIR", f"cannot be made: {path}: {error.strerror}.") from None
