"""What `purge` removes of the API's and the webhooks' working records."""

from datetime import datetime, timedelta

from django_tasks_db.models import DBTaskResult

from applications.api.models import Delivery, Reference
from applications.api.webhooks.sending import send_webhook

KEPT = timedelta(days=90)


def forget_old(*, now: datetime) -> None:
    settled = Delivery.objects.exclude(outcome=Delivery.Outcome.WAITING)
    settled.filter(queued_at__lt=now - KEPT).delete()
    Reference.objects.filter(draft=None, made_at__lt=now - KEPT).delete()
    DBTaskResult.objects.finished().filter(task_path=send_webhook.module_path).delete()
