import signal

import pytest
from django.db.models import F
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from applications.documents import tasks
from denki_site import jobs
from tests.denki_site.commands import manage, succeed
from tests.resilience.nodes import Node

WORKER = ("worker", "--batch", "--no-startup-delay")
DYING_WORKER = """
import os, signal
from django.core.management import call_command
from django_tasks_db.compat import task_started

task_started.connect(lambda **_: os.kill(os.getpid(), signal.SIGKILL), weak=False)
call_command("worker", "--batch", "--no-startup-delay")
"""


@pytest.mark.slow
def test_a_job_claimed_by_a_worker_that_was_killed_is_done_by_the_next(
    transactional_db, make_application, tmp_path
):
    application, variables = make_application(email="hanako@example.jp"), Node(tmp_path).variables
    DBTaskResult.objects.exclude(task_path=tasks.send_mail.module_path).delete()
    assert manage("shell", "-c", DYING_WORKER, **variables).returncode == -signal.SIGKILL

    jobs.release_abandoned(now=timezone.now())
    assert DBTaskResult.objects.get().status == "RUNNING"

    DBTaskResult.objects.update(started_at=F("started_at") - jobs.LEASE)
    succeed(*WORKER, **variables)
    assert application.documents.get().mail == "sent"
    assert len(list((tmp_path / "mail").iterdir())) == 1


def test_a_job_that_kills_every_worker_is_given_up(db):
    tasks.send_mail.enqueue(1)
    states = []
    for _ in range(jobs.MOST_CLAIMS):
        DBTaskResult.objects.get().claim("worker")
        jobs.release_abandoned(now=timezone.now() + jobs.LEASE * 2)
        states.append(DBTaskResult.objects.get().status)
    assert states == ["READY", "READY", "FAILED"]
