"""Having a photograph read, and keeping an application's flags in step with what was read.

Queued jobs name `read_photograph` by its path.
"""

import logging
from collections.abc import Collection
from uuid import UUID

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import transaction
from django_tasks import task

from applications import bills, lifecycle, locks, readings
from applications.checks import Caution
from applications.models import Application, Attachment, Draft, Reading, ReadingOutcome
from applications.operations.answers import raise_flags
from applications.particulars import Answers, catalogue
from eligibility.edition import Edition

logger = logging.getLogger(__name__)

# Ahead of PDFs and mail: someone is standing at the counter.
AT_THE_COUNTER = 2
IN_THE_BACKGROUND = -1


def is_available() -> bool:
    return bool(settings.DENKI_READ_BILLS) and bills.is_installed()


def order(*, attachment: Attachment, priority: int = AT_THE_COUNTER) -> None:
    if is_available() and Reading.objects.get_or_create(attachment=attachment)[1]:
        read_photograph.using(priority=priority).enqueue(str(attachment.pk))


@task()
def read_photograph(attachment_id: str) -> None:
    waiting = Reading.objects.filter(pk=UUID(attachment_id), state=Reading.State.WAITING)
    reading = waiting.select_related("attachment").first()
    if reading is None:
        return
    try:
        with default_storage.open(reading.attachment.path) as file:
            state, result = Reading.State.READ, bills.read(file.read()).model_dump(mode="json")
    except Exception as error:  # Whatever went wrong, staff type as they would with no engine.
        logger.warning("A bill could not be read: %s", type(error).__name__)
        state, result = Reading.State.FAILED, {}
    with transaction.atomic():
        # A submission either sees this reading or has finished before it is saved.
        if draft_id := reading.attachment.draft_id:
            list(Draft.objects.select_for_update().filter(pk=draft_id).values("pk"))
        application = Application.objects.filter(attachments=reading.pk).first()
        if application:
            locks.take(application)
        if waiting.update(state=state, result=result) and application:
            _judge_late(application)


def _judge_late(application: Application) -> None:
    is_undecided = application.status in lifecycle.UNDECIDED
    before = application.flags.count()
    judge(application, may_flag=is_undecided)
    if application.flags.count() > before:
        with lifecycle.changing(application):
            pass  # A reviewer's open page is now stale.


def explain(*, match: readings.Match, why: str) -> None:
    """Staff stand by an answer that differs from the reading. No reason takes that back."""
    assert match.seen
    reading = match.seen.reading
    reading.explanations.pop(match.key, None)
    if why in readings.WHY:
        reading.explanations[match.key] = {"why": why, "value": match.answer}
    Reading.objects.filter(pk=reading.pk).update(explanations=reading.explanations)


def differences(edition: Edition, answers: Answers, taken: list[Reading]) -> list[Caution]:
    """Those that staff have not explained. Each is `about` one answer."""
    if not taken:
        return []
    bill = readings.bill_of(taken) if "bill_name" in answers else {}
    found = [m.caution for m in readings.match(edition, answers, bill).values() if m.caution]
    if any(readings.compared_otherwise(answers, each) for each in readings.of_one_contract(taken)):
        found.append(readings.COMPARED_OTHERWISE)
    if bill and readings.name_several_places(taken):
        found.append(readings.SEVERAL_PLACES)
    return found


def judge(application: Application, *, may_flag: bool, changed: Collection[str] = ()) -> None:
    """With the application locked. An amendment gives its own reason, so it need not flag."""
    done = [r for r in readings.for_application(application) if r.state != Reading.State.WAITING]
    if not done:
        return
    edition, answers, bill = application.terms, application.answers, readings.bill_of(done)
    denied = readings.contradictions(edition, answers, readings.words_on(edition, done))
    found = [*(each.caution for each in denied), *differences(edition, answers, done)]
    mended = application.flags.filter(code__startswith=readings.FLAG, cleared_at=None)
    mended.exclude(code__in=[each.code for each in found]).delete()
    if may_flag:
        raise_flags(application, found, changed=changed)
    application.reading_outcomes.all().delete()
    ReadingOutcome.objects.bulk_create(
        ReadingOutcome(application=application, key=key, kind=each.outcome)
        for key, each in readings.match(edition, answers, bill).items()
        if each.answer or catalogue(edition)[each.answer_key].asked(edition, answers)
    )
