"""The production server: gunicorn, or waitress where there is no fork."""

import gc
import logging
import socket
from argparse import ArgumentParser, ArgumentTypeError
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.core.management.base import CommandError
from django.db import connections

from denki_site import metrics


def add_address_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", default=8000, type=_port, help="default: %(default)s")


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 65536):
        raise ArgumentTypeError("must be a number from 1 to 65535")
    return int(text)


def authority(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def require_free(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise CommandError(
            f"Cannot listen on {authority(host, port)}: {error.strerror}. "
            "Choose another with --host or --port (with make, PORT=)."
        ) from None


def run_gunicorn(*, host: str, port: int, workers: int, threads: int) -> None:
    from gunicorn.app.base import BaseApplication
    from gunicorn.glogging import Logger

    class SiteLogger(Logger):  # type: ignore[misc]
        def setup(self, cfg: Any) -> None:
            """Leave the format to Django's settings. There is no access log: it holds URLs."""
            self.loglevel = logging.INFO
            self.error_log.propagate = True

    options = {
        "bind": authority(host, port),
        "workers": workers,
        "threads": threads,
        "worker_class": "gthread",
        "timeout": 120,
        "keepalive": 75,  # Longer than a load balancer's usual minute, so that it closes first.
        "logger_class": SiteLogger,
        "proc_name": "denki",
        "control_socket_disable": True,
    }

    if settings.DENKI_METRICS_TOKEN:
        tidy_up = metrics.share_between_processes()
        options["on_exit"] = lambda arbiter: tidy_up()

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> WSGIHandler:
            return WSGIHandler()

    # Workers are forked from this process, so it keeps no connection, and it must never compile
    # a PDF: a process forked after typst has run hangs.
    connections.close_all()
    # What is loaded stays for good, so no request need wait while the collector goes through it.
    gc.freeze()
    Server().run()


def run_waitress(*, host: str, port: int, workers: int, threads: int) -> None:
    from waitress import serve

    serve(
        WSGIHandler(),
        listen=authority(host, port),
        threads=workers * threads,
        # DENKI_PROXIES decides which of them are believed.
        clear_untrusted_proxy_headers=False,
    )
