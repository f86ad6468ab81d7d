"""What a file of results would do, row by row, without doing it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date

from django.db.models import Q
from django.utils.timezone import localdate

from applications import numbers, queries
from applications.agreement import planned_dates
from applications.errors import Refused
from applications.models import Application, EventKind, Status
from applications.operations.reversals import way_back
from applications.particulars.own import is_move_in
from applications.review.retailer.chunks import chunks
from applications.review.retailer.results.reading import Reading, Result
from applications.review.retailer.results.rules import (
    Contradiction,
    Effect,
    Ruling,
    date_doubts,
    date_problems,
    described,
    rule_on,
)
from applications.review.retailer.results.wording import Wording
from applications.review.retailer.sendings import Acceptance, Sending, sendings_of
from denki_site.spreadsheets import RowError, RowErrors

CHANGES = (Effect.CONTRACT, Effect.RETURN, Effect.CORRECT)
NO_SUPPLY_POINT = "供給地点特定番号がありません。契約締結後書面に必要な項目です。"
VOIDS_THE_DOCUMENT = (
    "契約締結後書面が無効になります。お届け済みであれば、お客さまへの連絡が必要です。"
)


@dataclass(frozen=True)
class Step:
    result: Result
    ruling: Ruling
    application_id: int
    name: str
    doubts: tuple[str, ...] = ()
    # What a correction replaces, in words.
    recorded: str = ""

    @property
    def receipt(self) -> str:
        return numbers.spaced(self.result.number)


@dataclass(frozen=True)
class Plan:
    steps: list[Step] = field(default_factory=list)
    unanswered: int = 0
    pending: int = 0

    @property
    def changes(self) -> list[Step]:
        return [step for step in self.steps if step.ruling.effect in CHANGES]

    @property
    def passed_over(self) -> list[Step]:
        return [step for step in self.steps if step.ruling.effect == Effect.PASS_OVER]

    @property
    def doubtful(self) -> list[Step]:
        return [step for step in self.changes if step.doubts]

    @property
    def remarkable(self) -> list[Step]:
        """All but the first results that raise no doubt, and those already on record."""
        unusual = (Effect.PASS_OVER, Effect.CORRECT)
        return [step for step in self.steps if step.doubts or step.ruling.effect in unusual]

    @property
    def summary(self) -> str:
        counts = Counter(step.ruling.effect for step in self.steps)
        parts = [f"{effect.label} {counts[effect]:,}件" for effect in Effect if counts[effect]]
        skipped = {"確認中など": self.pending, "結果が空欄": self.unanswered}
        return "、".join(
            [*parts, *(f"{why} {count:,}件" for why, count in skipped.items() if count)]
        )


def problems_with(acceptance: Acceptance, application: Application, today: date) -> dict[str, str]:
    return date_problems(
        acceptance,
        received=localdate(application.submitted_at),
        move_in=is_move_in(application.terms, application.answers),
        today=today,
    )


def doubts_about(
    acceptance: Acceptance, application: Application, sending: Sending, *, supply_point: str
) -> dict[str, str]:
    """A request that went late starts late, so the plan runs from the receipt to the batch."""
    edition, answers = application.terms, application.answers
    received = localdate(application.submitted_at)
    try:
        planned = (
            planned_dates(edition, answers, today=received).soonest,
            planned_dates(edition, answers, today=sending.made_on or received).latest,
        )
    except Refused:
        planned = None
    doubts = date_doubts(acceptance, batched=sending.made_on, planned=planned)
    if edition.issues_contract_document and not (supply_point or application.supply_point):
        doubts["supply_point"] = NO_SUPPLY_POINT
    return doubts


def make_plan(
    reading: Reading, *, today: date, correcting: bool = False, retailer_code: str = ""
) -> Plan:
    """Raises `RowErrors` with every row at fault, those that could not be read included.

    With a `retailer_code`, another retailer's application is as one that does not exist.
    """
    steps, errors = [], list(reading.errors)
    first_changes: dict[int, Result] = {}
    for chunk in chunks(reading.results):
        found = _Applications(chunk, retailer_code, reading.wording)
        for result in chunk:
            try:
                step = found.step_for(result, today, correcting)
                steps.append(_once_only(step, first_changes, reading.wording))
            except Contradiction as error:
                errors.append(RowError(result.row, str(error)))
    if errors:
        raise RowErrors(sorted(errors, key=lambda error: error.row))
    return Plan(steps, reading.unanswered, reading.pending)


def _once_only(step: Step, first_changes: dict[int, Result], wording: Wording) -> Step:
    if step.ruling.effect not in CHANGES:
        return step
    first = first_changes.setdefault(step.application_id, step.result)
    if first is step.result:
        return step
    if (first.answer, first.supply_point) != (step.result.answer, step.result.supply_point):
        raise Contradiction(wording.conflicts.format(row=first.row))
    return replace(step, ruling=Ruling(Effect.PASS_OVER, wording.repeats.format(row=first.row)))


class _Applications:
    """Those that some results name, with their sendings, in two queries."""

    def __init__(self, results: list[Result], retailer_code: str, wording: Wording) -> None:
        self.wording = wording
        named = Application.objects.filter(
            Q(number__in=[each.number for each in results if each.number])
            | Q(supply_point__in=[each.supply_point for each in results if not each.number])
        )
        found = [each for each in named if retailer_code in ("", each.terms.retailer.code)]
        self.by_number = {each.number: each for each in found}
        self.by_point: dict[str, list[Application]] = defaultdict(list)
        for each in found:
            self.by_point[each.supply_point].append(each)
        self.sendings = sendings_of([each.pk for each in found])

    def step_for(self, result: Result, today: date, correcting: bool) -> Step:
        application = self._named_by(result)
        sendings, answer = self.sendings[application.pk], result.answer
        point = _new_supply_point(result, application)
        if application.erased_at:
            ruling = Ruling(Effect.PASS_OVER, "個人情報を消去した申込です。")
        else:
            ruling = rule_on(
                answer,
                batch=result.batch,
                sendings=sendings,
                correcting=correcting,
                wording=self.wording,
            )
        if point and ruling.effect == Effect.NONE and application.status == Status.CONTRACTED:
            note = self.wording.supply_point_needs_correction
            ruling = Ruling(Effect.CORRECT) if correcting else Ruling(Effect.PASS_OVER, note)
        # From here on the result names one sending, whatever happens before it is confirmed.
        pinned = replace(result, number=application.number, supply_point=point)
        if ruling.effect not in CHANGES:
            return Step(pinned, ruling, application.pk, application.name)
        if problems := list(_problems(result, application, today, correcting)):
            raise Contradiction(" ".join(problems))
        last = sendings[-1]
        if ruling.effect == Effect.CORRECT:
            _require_correctable(result, application, self.wording)
        doubts = [result.doubt] if result.doubt else []
        if isinstance(answer, Acceptance):
            doubts += doubts_about(answer, application, last, supply_point=point).values()
        elif application.status == Status.CONTRACTED and application.terms.issues_contract_document:
            doubts.append(VOIDS_THE_DOCUMENT)
        return Step(
            replace(pinned, batch=last.batch, seen_version=application.version),
            ruling,
            application.pk,
            application.name,
            tuple(doubts),
            described(last.answer) if last.answer else "",
        )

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
                f"この供給地点特定番号で送った申込が複数あります。{self.wording.name_the_application}"
            )
        return sent[0]


def _went_in(sendings: list[Sending], batch: int | None) -> bool:
    return any(batch in (None, each.batch) for each in sendings)


def _new_supply_point(result: Result, application: Application) -> str:
    """A move-in's number, which the retailer often learns before the customer does."""
    is_new = (
        isinstance(result.answer, Acceptance) and result.supply_point != application.supply_point
    )
    return (
        result.supply_point if is_new and is_move_in(application.terms, application.answers) else ""
    )


def _require_correctable(result: Result, application: Application, wording: Wording) -> None:
    if result.seen_version not in (None, application.version):
        raise Contradiction(wording.changed_meanwhile)
    if way_back(application) != EventKind.RESULT_UNDONE:
        raise Contradiction(
            f"この申込は不成立のあと「{application.get_status_display()}」に進んでいるため、"
            f"結果を訂正できません。{wording.awaits_another_batch}"
        )


def _problems(
    result: Result, application: Application, today: date, correcting: bool
) -> Iterator[str]:
    point, area = _new_supply_point(result, application), application.terms.area
    is_other = application.supply_point and result.supply_point not in (
        "",
        application.supply_point,
    )
    if is_other and not (point and correcting):
        yield "供給地点特定番号が、この受付番号の申込のものと違います。両方を確かめてください。"
    elif point and not point.startswith(area.supply_prefix):
        yield f"{area.name}の供給地点特定番号は「{area.supply_prefix}」で始まります。"
    elif queries.supply_point_is_taken(point, today=today, apart_from=application.pk):
        yield "この供給地点特定番号では、別の申込が進んでいます。番号を確かめてください。"
    if isinstance(result.answer, Acceptance):
        yield from problems_with(result.answer, application, today).values()
