"""Putting answers on an application: the steps that signing and amending share."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from datetime import date

from django.db import IntegrityError, transaction

from applications import checks, queries
from applications.errors import InvalidAnswers, Refused, SupplyPointTaken
from applications.models import Application, Flag
from applications.particulars import Answers
from eligibility.edition import Edition
from eligibility.precheck import Outcome, decide


class TakenByRival(SupplyPointTaken):
    """For the back office, which may see the other application."""

    def __init__(self, rival: Application) -> None:
        message = (
            "この供給地点特定番号では、すでに別のお申し込みが進んでいます"
            f"（受付番号 {rival}）。両方の番号をお確かめください。"
        )
        InvalidAnswers.__init__(self, {"supply_point": message})


def require_acceptable(edition: Edition, answers: Answers, *, today: date) -> None:
    """Decide everything again, whatever the pages let through."""
    verdict = decide(edition, answers)
    if verdict.outcome != Outcome.ELIGIBLE:
        reasons = "、".join(finding.title for finding in verdict.reasons) or "未回答があります"
        raise Refused(f"事前チェックの条件を満たしていません（{reasons}）。")
    found = checks.unanswered(edition, answers) or checks.problems(edition, answers, today=today)
    if found:
        raise InvalidAnswers(found)


@contextmanager
def claiming_supply_point(
    application: Application, *, today: date, naming_rival: bool = False
) -> Iterator[None]:
    """Save inside this, and the database settles a race between two shops."""
    point = application.supply_point
    if point:
        same_point = Application.objects.filter(supply_point=point, is_live=True)
        same_point.filter(queries.supply_has_started(today)).update(is_live=False)
    try:
        with transaction.atomic():
            yield
    except IntegrityError as error:
        if rival := queries.live_at(point, today=today, apart_from=application.pk).first():
            raise (TakenByRival(rival) if naming_rival else SupplyPointTaken()) from error
        raise


def raise_flags(
    application: Application, cautions: Iterable[checks.Caution], *, changed: Collection[str] = ()
) -> None:
    """Add the flags that are new, and look again at those whose answers have changed."""
    if {"bill_name", "kana"} & set(changed) and not checks.bill_name_caution(application.answers):
        application.flags.filter(code=checks.BILL_NAME_DIFFERS, cleared_at=None).delete()
    standing = {flag.code for flag in application.flags.all()}
    for caution in cautions:
        words = {"title": caution.title, "next_step": caution.next_step}
        if caution.code not in standing:
            Flag.objects.create(application=application, code=caution.code, **words)
            standing.add(caution.code)
        elif set(caution.about) & set(changed):
            application.flags.filter(code=caution.code).update(cleared_at=None, **words)


def revive(application: Application, *, today: date) -> None:
    """Take the supply point back, if it is still free. The application is saved."""
    if application.is_live:
        return
    rivals = queries.live_at(application.supply_point, today=today, apart_from=application.pk)
    if rival := rivals.first():
        raise Refused(
            f"同じ供給地点特定番号で、別のお申し込みが進んでいます（受付番号 {rival}）。"
            "どちらを進めるかをお客さまにお確かめください。"
        )
    application.is_live = True
    with claiming_supply_point(application, today=today):
        application.save()
