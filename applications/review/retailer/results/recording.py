"""Recording the retailer's answers."""

from dataclasses import replace
from datetime import datetime

from django.db import transaction
from django.utils.timezone import localdate

from applications.models import Application
from applications.operations.retailer import record_contract, record_refusal
from applications.review.retailer.chunks import chunks
from applications.review.retailer.results.planning import Plan, Step, make_plan
from applications.review.retailer.results.reading import Reading
from applications.review.retailer.sendings import Acceptance
from denki_site.accounts.models import User


@transaction.atomic
def record_results(*, reading: Reading, by: User | None, now: datetime) -> Plan:
    """Record every row or, raising `RowErrors`, none."""
    today = localdate(now)
    plan = make_plan(reading, today=today)
    # Always in one order, so that two imports cannot each wait for the other.
    for keys in chunks(sorted(step.application_id for step in plan.changes)):
        list(
            Application.objects.filter(pk__in=keys).select_for_update().order_by("pk").values("pk")
        )
    # Someone may have got there first, so what was to change is judged again under the locks.
    settled = make_plan(Reading([step.result for step in plan.changes], []), today=today)
    for steps in chunks(settled.changes):
        applications = Application.objects.in_bulk([step.application_id for step in steps])
        for step in steps:
            _record(step, applications[step.application_id], by, now)
    by_row = {step.result.row: step for step in settled.steps}
    return replace(plan, steps=[by_row.get(step.result.row, step) for step in plan.steps])


def _record(step: Step, application: Application, by: User | None, now: datetime) -> None:
    answer = step.result.answer
    if isinstance(answer, Acceptance):
        record_contract(
            application=application,
            contract_date=answer.contract_date,
            start_date=answer.start_date,
            by=by,
            now=now,
        )
    else:
        record_refusal(application=application, reason=answer.reason, by=by, now=now)
