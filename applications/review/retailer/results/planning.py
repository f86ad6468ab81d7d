"""What a file of results would do, row by row, without doing it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date

from django.db.models import Q
from django.utils.timezone import localdate

from applications import numbers
from applications.models import Application
from applications.particulars.own import is_move_in
from applications.review.retailer.chunks import chunks
from applications.review.retailer.results.reading import Reading, Result
from applications.review.retailer.results.rules import (
    Contradiction,
    Effect,
    Ruling,
    date_problems,
    rule_on,
)
from applications.review.retailer.sendings import Acceptance, Sending, sendings_of
from denki_site.spreadsheets import RowError, RowErrors

CHANGES = (Effect.CONTRACT, Effect.RETURN)


@dataclass(frozen=True)
class Step:
    result: Result
    ruling: Ruling
    application_id: int
    name: str

    @property
    def receipt(self) -> str:
        return numbers.spaced(self.result.number)


@dataclass(frozen=True)
class Plan:
    steps: list[Step] = field(default_factory=list)
    unanswered: int = 0

    @property
    def changes(self) -> list[Step]:
        return [step for step in self.steps if step.ruling.effect in CHANGES]

    @property
    def passed_over(self) -> list[Step]:
        return [step for step in self.steps if step.ruling.effect == Effect.PASS_OVER]

    @property
    def summary(self) -> str:
        counts = Counter(step.ruling.effect for step in self.steps)
        parts = [f"{effect.label} {counts[effect]:,}件" for effect in Effect if counts[effect]]
        return "、".join(
            [*parts, f"結果が空欄 {self.unanswered:,}件"] if self.unanswered else parts
        )


def problems_with(acceptance: Acceptance, application: Application, today: date) -> dict[str, str]:
    return date_problems(
        acceptance,
        received=localdate(application.submitted_at),
        move_in=is_move_in(application.terms, application.answers),
        today=today,
    )


def make_plan(reading: Reading, *, today: date) -> Plan:
    """Raises `RowErrors` with every row at fault, those that could not be read included."""
    steps, errors = [], list(reading.errors)
    first_changes: dict[int, Result] = {}
    for chunk in chunks(reading.results):
        found = _Applications(chunk)
        for result in chunk:
            try:
                steps.append(_once_only(found.step_for(result, today), first_changes))
            except Contradiction as error:
                errors.append(RowError(result.row, str(error)))
    if errors:
        raise RowErrors(sorted(errors, key=lambda error: error.row))
    return Plan(steps, reading.unanswered)


def _once_only(step: Step, first_changes: dict[int, Result]) -> Step:
    if step.ruling.effect not in CHANGES:
        return step
    first = first_changes.setdefault(step.application_id, step.result)
    if first is step.result:
        return step
    if first.answer != step.result.answer:
        raise Contradiction(
            f"{first.row}行目に、同じ申込の別の結果があります。正しい行だけを残してください。"
        )
    return replace(step, ruling=Ruling(Effect.PASS_OVER, f"{first.row}行目と同じ内容です。"))


class _Applications:
    """Those that some results name, with their sendings, in two queries."""

    def __init__(self, results: list[Result]) -> None:
        found = Application.objects.filter(
            Q(number__in=[each.number for each in results if each.number])
            | Q(supply_point__in=[each.supply_point for each in results if not each.number])
        )
        self.by_number = {each.number: each for each in found}
        self.by_point: dict[str, list[Application]] = defaultdict(list)
        for each in found:
            self.by_point[each.supply_point].append(each)
        self.sendings = sendings_of([each.pk for each in found])

    def step_for(self, result: Result, today: date) -> Step:
        application = self._named_by(result)
        sendings = self.sendings[application.pk]
        if application.erased_at:
            ruling = Ruling(Effect.PASS_OVER, "保存期間を過ぎて消去された申込です。")
        else:
            ruling = rule_on(result.answer, batch=result.batch, sendings=sendings)
        batch = result.batch
        if ruling.effect in CHANGES:
            if problems := list(_problems(result, application, today)):
                raise Contradiction(" ".join(problems))
            batch = sendings[-1].batch
        # From here on the result names one sending, whatever happens before it is confirmed.
        pinned = replace(result, number=application.number, supply_point="", batch=batch)
        return Step(pinned, ruling, application.pk, application.name)

    def _named_by(self, result: Result) -> Application:
        if result.number:
            if result.number not in self.by_number:
                raise Contradiction("この受付番号の申込はありません。番号を確かめてください。")
            return self.by_number[result.number]
        sent = [
            each
            for each in self.by_point[result.supply_point]
            if _went_in(self.sendings[each.pk], result.batch)
        ]
        if not sent:
            raise Contradiction(
                "この供給地点特定番号で送った申込はありません。番号と便番号を確かめてください。"
            )
        if len(sent) > 1:
            raise Contradiction(
                "この供給地点特定番号で送った申込が複数あります。受付番号を入力してください。"
            )
        return sent[0]


def _went_in(sendings: list[Sending], batch: int | None) -> bool:
    return any(batch in (None, each.batch) for each in sendings)


def _problems(result: Result, application: Application, today: date) -> Iterator[str]:
    if application.supply_point and result.supply_point not in ("", application.supply_point):
        yield "供給地点特定番号が、この受付番号の申込のものと違います。両方を確かめてください。"
    if isinstance(result.answer, Acceptance):
        yield from problems_with(result.answer, application, today).values()
