import os
import sys
from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.core.management.base import BaseCommand, CommandError

from applications.documents import seal
from denki_site import installation, server


class Command(BaseCommand):
    help = "Run the production web server. Put a TLS proxy in front, and run `worker` beside it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        server.add_address_arguments(parser)
        workers = min(os.cpu_count() or 1, 8)
        parser.add_argument("--workers", type=int, default=workers, help="default: %(default)s")
        parser.add_argument("--threads", type=int, default=4, help="a worker; default: 4")

    def handle(self, *, host: str, port: int, workers: int, threads: int, **_: Any) -> None:
        if min(workers, threads) < 1:
            raise CommandError("--workers and --threads must be at least 1.")
        if installation.needs_migrating():
            raise CommandError("The database is not up to date. Run `migrate` first.")
        try:
            seal.current_signer()
        except ImproperlyConfigured as error:
            raise CommandError(error) from None
        server.require_free(host, port)
        run = server.run_waitress if sys.platform == "win32" else server.run_gunicorn
        run(host=host, port=port, workers=workers, threads=threads)
