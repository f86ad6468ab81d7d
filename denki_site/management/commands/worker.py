import logging
import threading
import time
from typing import Any

from django.core.management.base import CommandError
from django.db import Error, InterfaceError, OperationalError, connection
from django.utils import timezone
from django_tasks_db.management.commands import db_worker

from denki_site import chores, installation, jobs
from denki_site.models import Chore

logger = logging.getLogger(__name__)

RECONNECT_AFTER_SECONDS = 5
RELEASE_EVERY_SECONDS = 60


class Command(db_worker.Command):
    help = "Run background tasks, such as sending mail. It outlasts an outage of the database."

    def configure_logging(self, verbosity: int) -> None:
        """The settings have done so."""

    def handle(self, **options: Any) -> None:
        if installation.needs_migrating():
            raise CommandError("The database is not up to date. Run `migrate` first.")
        _tick()
        if not options["batch"]:
            threading.Thread(target=_keep_releasing, daemon=True).start()
        while True:
            try:
                return super().handle(**options)
            except (InterfaceError, OperationalError):
                if options["batch"]:
                    raise
                logger.exception("The worker lost the database and will try again")
                connection.close()
                time.sleep(RECONNECT_AFTER_SECONDS)


def _tick() -> None:
    now = timezone.now()
    jobs.release_abandoned(now=now)
    chores.note_done(Chore.Kind.WORKER, now=now)


def _keep_releasing() -> None:
    while True:
        time.sleep(RELEASE_EVERY_SECONDS)
        try:
            _tick()
        except Error:
            logger.exception("Abandoned jobs could not be released")
        finally:
            connection.close()
