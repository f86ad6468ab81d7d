import os
import signal
import socket
import subprocess
import sys
import time
from argparse import ArgumentParser
from contextlib import ExitStack, suppress
from typing import Any

from axes.utils import reset as lift_lock_outs
from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError
from django.db import connection
from django.utils import timezone
from django.utils.crypto import get_random_string

from applications.demo.data import load, top_up
from denki_site import installation, server
from denki_site.accounts.models import User

USERS = {
    "staff": "the counter",
    "manager": "the same shop's staff and figures",
    "reviewer": "the back office",
    "admin": "shops, users, offers",
}
EVERY_ADDRESS = ("0.0.0.0", "::")


class Command(BaseCommand):
    help = "Set up sample shops and fictitious applications, and serve them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        server.add_address_arguments(parser)
        parser.add_argument("--no-serve", action="store_true", help="only set the data up")

    def handle(self, *, host: str, port: int, no_serve: bool, **_: Any) -> None:
        if installation.holds_real_data():
            raise CommandError(
                "The database or the data folder holds real data, so the demo will not use it. "
                "Unset DATABASE_URL and set DENKI_DATA_DIR to a new folder."
            )
        if not no_serve:
            server.require_free(host, port)
        if not settings.DENKI_BASE_URL.startswith("https://"):
            name = socket.gethostname() if host in EVERY_ADDRESS else host
            settings.DENKI_BASE_URL = f"http://{server.authority(name, port)}"

        password = settings.DENKI_DEMO_PASSWORD or _random_password()
        self.stdout.write(f"Setting up the demo in {settings.DENKI_DATA_DIR} ...")
        self.stdout.flush()
        _prepare(password)
        if no_serve:
            self._introduce(password)
            return
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.default_int_handler)
        with suppress(KeyboardInterrupt), ExitStack() as running:
            children = [
                _start(running, "serve", f"--host={host}", f"--port={port}", "--workers=1"),
                _start(running, "worker"),
            ]
            while not _is_listening(host, port):
                _pause_while_running(children)
            self.stdout.write(f"\nOpen {settings.DENKI_BASE_URL}/ (Ctrl+C stops the server).")
            self._introduce(password)
            while True:
                _pause_while_running(children)

    def _introduce(self, password: str) -> None:
        for username, purpose in USERS.items():
            self.stdout.write(f"  User {username:<9} {purpose}")
        shown = "as in DENKI_DEMO_PASSWORD" if settings.DENKI_DEMO_PASSWORD else password
        self.stdout.write(f"  Password: {shown}")
        self.stdout.write(f"Mail is not sent, but written to {settings.EMAIL_FILE_PATH}")
        self.stdout.flush()


def _random_password() -> str:
    return "-".join(get_random_string(4, "abcdefghjkmnpqrstuvwxyz23456789") for _ in range(3))


def _prepare(password: str) -> None:
    call_command("migrate", verbosity=0)
    installation.mark_as_demo()
    installation.verify()
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    if not User.objects.exists():
        load(password=password, now=timezone.now())
    top_up(now=timezone.now())
    for user in User.objects.filter(username__in=USERS):
        if not user.check_password(password):
            user.set_password(password)
        user.is_active, user.must_change_password, user.unlock_failures = True, False, 0
        user.save()
    lift_lock_outs()
    connection.close()


def _start(running: ExitStack, *arguments: str) -> subprocess.Popen[bytes]:
    """In a fresh interpreter: this one has compiled PDFs, so a fork of it would hang."""
    path = filter(None, [str(settings.BASE_DIR), os.environ.get("PYTHONPATH")])
    variables = (
        {"DENKI_QUIET": "1"}
        | os.environ
        | {
            "DENKI_BASE_URL": settings.DENKI_BASE_URL,
            "PYTHONPATH": os.pathsep.join(path),
        }
    )
    child = subprocess.Popen([sys.executable, "-P", "-m", "denki_site", *arguments], env=variables)
    running.enter_context(child)
    running.callback(_stop, child)
    return child


def _stop(child: subprocess.Popen[bytes]) -> None:
    # On SIGTERM gunicorn would wait for every browser that keeps a connection open.
    child.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)


def _pause_while_running(children: list[subprocess.Popen[bytes]]) -> None:
    time.sleep(0.2)
    if any(child.poll() is not None for child in children):
        raise CommandError("The server or the worker has stopped; its reason is above.")


def _is_listening(host: str, port: int) -> bool:
    try:
        socket.create_connection(("localhost" if host in EVERY_ADDRESS else host, port), 1).close()
    except OSError:
        return False
    return True
