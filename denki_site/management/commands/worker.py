import logging
import time
from typing import Any

from django.core.management.base import CommandError
from django.db import InterfaceError, OperationalError, connection
from django_tasks_db.management.commands import db_worker

from denki_site import installation

logger = logging.getLogger(__name__)

RECONNECT_AFTER_SECONDS = 5


class Command(db_worker.Command):
    help = "Run background tasks, such as sending mail. It outlasts an outage of the database."

    def configure_logging(self, verbosity: int) -> None:
        """The settings have done so."""

    def handle(self, **options: Any) -> None:
        if installation.needs_migrating():
            raise CommandError("The database is not up to date. Run `migrate` first.")
        while True:
            try:
                return super().handle(**options)
            except (InterfaceError, OperationalError):
                if options["batch"]:
                    raise
                logger.exception("The worker lost the database and will try again")
                connection.close()
                time.sleep(RECONNECT_AFTER_SECONDS)
