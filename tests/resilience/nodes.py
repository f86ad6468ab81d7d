"""Real servers on the tests' own database."""

from contextlib import ExitStack
from urllib.parse import quote

import psutil
from django.conf import settings
from django.db import connection

from tests.denki_site.commands import free_port, serving

SERVE = ("serve", "--workers=1", "--settings=tests.resilience.settings")


def database_url(name=None):
    """Of the tests' database, or of another of the same kind."""
    given = connection.settings_dict
    name = name or given["NAME"]
    if connection.vendor == "sqlite":
        return f"sqlite:///{quote(str(name))}"
    user, password, host = (quote(given[part], safe="") for part in ("USER", "PASSWORD", "HOST"))
    return f"postgres://{user}:{password}@{host}:{given['PORT'] or 5432}/{name}"


class Node(ExitStack):
    def __init__(self, folder, **variables):
        super().__init__()
        self.folder, self.process = folder, None
        self.variables = {
            "DENKI_DATA_DIR": folder,
            "DATABASE_URL": database_url(),
            "DENKI_SECRET_KEY": settings.SECRET_KEY,
            "DENKI_HISTORY_KEY": settings.DENKI_HISTORY_KEY,
            **variables,
        }

    @property
    def is_running(self):
        return self.process is not None and self.process.poll() is None

    def ensure_running(self):
        if not self.is_running:
            self.port, log = free_port(), self.folder.with_suffix(".log")
            server = serving(*SERVE, port=self.port, log=log, **self.variables)
            self.process = self.enter_context(server)
            self.callback(self.kill)  # A graceful stop takes seconds.
        return self

    def kill(self):
        """As a power cut would: the server first, so that it starts no new worker."""
        if not self.is_running:
            return
        workers = psutil.Process(self.process.pid).children(recursive=True)
        self.process.kill()
        self.process.wait()
        for worker in workers:
            worker.kill()
