"""Recording the retailer's answers."""

from dataclasses import asdict, replace
from datetime import datetime
from functools import partial
from typing import Any

from django.db import transaction
from django.utils.timezone import localdate

from applications import locks
from applications.errors import Refused
from applications.models import Application, Draft, Status
from applications.operations import reversals
from applications.operations.retailer import correct_contract, record_contract, record_refusal
from applications.review.retailer.chunks import chunks
from applications.review.retailer.results.planning import Plan, Step, make_plan
from applications.review.retailer.results.reading import Reading
from applications.review.retailer.results.rules import Effect
from applications.review.retailer.sendings import Acceptance
from denki_site.accounts.models import User


@transaction.atomic
def record_results(
    *,
    reading: Reading,
    by: User | None,
    now: datetime,
    correction: str = "",
    retailer_code: str = "",
) -> Plan:
    """Record every row or, raising `RowErrors`, none. With a reason for `correction`, a row may
    replace the result on record."""
    plan_for = partial(
        make_plan, today=localdate(now), correcting=bool(correction), retailer_code=retailer_code
    )
    plan = plan_for(reading)
    # Undoing a refusal discards the shop's draft, which is locked before its application.
    for keys in chunks(s.application_id for s in plan.steps if s.ruling.effect == Effect.CORRECT):
        list(Draft.objects.filter(application__in=keys).select_for_update().values("pk"))
    locks.take_applications(step.application_id for step in plan.changes)
    # Someone may have got there first, so what was to change is judged again under the locks.
    changes = Reading([step.result for step in plan.changes], [], wording=reading.wording)
    settled = plan_for(changes)
    for steps in chunks(settled.changes):
        applications = Application.objects.in_bulk([step.application_id for step in steps])
        for step in steps:
            try:
                _record(step, applications[step.application_id], correction, by, now)
            except Refused as refusal:
                placed = reading.wording.refused_at.format(row=step.result.row, why=refusal)
                raise Refused(placed) from refusal
    by_row = {step.result.row: step for step in settled.steps}
    return replace(plan, steps=[by_row.get(step.result.row, step) for step in plan.steps])


def _record(
    step: Step, application: Application, correction: str, by: User | None, now: datetime
) -> None:
    answer = step.result.answer
    acting: dict[str, Any] = {"application": application, "by": by, "now": now}
    is_redated = isinstance(answer, Acceptance) and application.status == Status.CONTRACTED
    if step.ruling.effect == Effect.CORRECT and not is_redated:
        reversals.undo(reason=correction, **acting)
    if not isinstance(answer, Acceptance):
        record_refusal(reason=answer.reason, **acting)
        return
    acting |= asdict(answer) | {"supply_point": step.result.supply_point}
    if is_redated:
        correct_contract(reason=correction, **acting)
    else:
        record_contract(**acting)
