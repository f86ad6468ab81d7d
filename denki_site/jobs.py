"""Jobs whose worker died, which django-tasks-db would leave RUNNING for ever."""

import logging
from datetime import datetime, timedelta

from django.db import transaction
from django_tasks import TaskResultStatus
from django_tasks_db.models import DBTaskResult

logger = logging.getLogger(__name__)

# Far longer than any job's own time-outs allow.
LEASE = timedelta(minutes=10)
# A job that kills every worker that takes it must not do so for ever.
MOST_CLAIMS = 3


class Abandoned(Exception):
    pass


@transaction.atomic
def release_abandoned(*, now: datetime) -> None:
    """Every job must therefore be safe to run twice."""
    overdue = DBTaskResult.objects.running().filter(started_at__lt=now - LEASE)
    for job in overdue.select_for_update(skip_locked=True):
        if len(job.worker_ids) >= MOST_CLAIMS:
            logger.error("Job %s was abandoned too often, and has failed", job.task_path)
            job.set_failed(Abandoned())
        else:
            logger.warning("Job %s was abandoned, and is queued again", job.task_path)
            job.status, job.started_at = TaskResultStatus.READY, None
            job.save(update_fields=["status", "started_at"])
