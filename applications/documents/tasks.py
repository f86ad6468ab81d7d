"""The worker's jobs. Their arguments are row ids only.

Each queues its next attempt before it starts, so that a worker that dies loses nothing.
"""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django_tasks import task

from applications.documents import mail, making
from applications.documents.models import Document

WAITS = [timedelta(minutes=minutes) for minutes in (2, 10, 30, 120, 360, 720)]
# After the last attempt, one more job comes soon to record that the mail has failed.
MAIL_WAITS = [*WAITS, WAITS[0]]


@task(priority=1)
def make_document(document_id: int, attempt: int = 0) -> None:
    document = Document.objects.filter(pk=document_id, sha256="", consent__isnull=False).first()
    if document is None:
        return
    now = timezone.now()
    if attempt < len(WAITS):
        make_document.using(run_after=now + WAITS[attempt]).enqueue(document_id, attempt + 1)
    making.try_to_make(document=document, now=now)


@task()
def send_mail(document_id: int, attempt: int = 0) -> None:
    now, is_spent = timezone.now(), attempt >= len(MAIL_WAITS)
    queued = Document.objects.filter(pk=document_id, mail=Document.Mail.QUEUED)
    with transaction.atomic():
        # Only one job can claim an attempt, however many were queued for it.
        if not queued.filter(mail_attempts=attempt).update(mail_attempts=attempt + 1):
            return
        document = queued.select_related("application", "consent").get()
        if not is_spent:
            send_mail.using(run_after=now + MAIL_WAITS[attempt]).enqueue(document_id, attempt + 1)
    if is_spent:
        mail.give_up(document=document, why="unreachable", now=now)
    else:
        mail.send(document=document, now=now)
