"""What a result means for an application. Nothing here reads the database or the clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import TextChoices

from applications.review.retailer.results.wording import FOR_A_REVIEWER, Wording
from applications.review.retailer.sendings import Acceptance, Answer, Refusal, Sending
from denki_site.japanese.dates import long_date

# Further off than this, a start date is a mistyped year.
A_YEAR = timedelta(days=366)
# A retailer often moves a start by one reading, and seldom by more.
LEEWAY = timedelta(days=45)


class Effect(TextChoices):
    CONTRACT = "contract", "契約成立"
    RETURN = "return", "店舗へ差し戻し"
    CORRECT = "correct", "結果の訂正"
    NONE = "none", "反映済み"
    PASS_OVER = "pass_over", "見送り"


@dataclass(frozen=True)
class Ruling:
    effect: Effect
    note: str = ""


class Contradiction(Exception):
    """The result cannot be true of this application. The message says what to check."""


class Differs(Contradiction):
    """Another result is on record."""


def date_problems(
    acceptance: Acceptance, *, received: date, move_in: bool, today: date
) -> dict[str, str]:
    contract, start = acceptance.contract_date, acceptance.start_date
    problems = {}
    if not received <= contract <= today:
        problems["contract_date"] = (
            f"契約成立日（{long_date(contract)}）は、受付日（{long_date(received)}）から"
            "今日までの間で入力してください。"
        )
    # Someone who has moved in may have been using electricity before they applied.
    if start < contract and not move_in:
        problems["start_date"] = (
            f"利用開始日（{long_date(start)}）は、契約成立日と同じか、それより後にしてください。"
        )
    elif not received - A_YEAR <= start <= today + A_YEAR:
        far = "今日より1年以上先" if start > today else "受付日より1年以上前"
        problems["start_date"] = (
            f"利用開始日（{long_date(start)}）が、{far}です。年を確かめてください。"
        )
    return problems


def date_doubts(
    acceptance: Acceptance, *, batched: date | None, planned: tuple[date, date] | None
) -> dict[str, str]:
    """What could be true, and is more likely a slip. `planned` is the first and last start."""
    contract, start = acceptance.contract_date, acceptance.start_date
    doubts = {}
    if batched and contract < batched:
        doubts["contract_date"] = f"契約成立日が、便の作成日（{long_date(batched)}）より前です。"
    if planned and not planned[0] - LEEWAY <= start <= planned[1] + LEEWAY:
        nearest, side = (planned[0], "早く") if start < planned[0] else (planned[1], "遅く")
        doubts["start_date"] = (
            f"利用開始日が、予定（{long_date(nearest)}）より"
            f"{abs(start - nearest).days}日{side}なっています。"
        )
    return doubts


def rule_on(
    answer: Answer,
    *,
    batch: int | None,
    sendings: Sequence[Sending],
    correcting: bool = False,
    wording: Wording = FOR_A_REVIEWER,
) -> Ruling:
    try:
        return _rule_on(answer, batch, sendings, wording)
    except Differs:
        if correcting and batch in (None, sendings[-1].batch):
            return Ruling(Effect.CORRECT)
        raise


def _rule_on(
    answer: Answer, batch: int | None, sendings: Sequence[Sending], wording: Wording
) -> Ruling:
    if not sendings:
        raise Contradiction(wording.never_sent)
    if batch is not None:
        sending = next((each for each in sendings if each.batch == batch), None)
        if sending is None:
            raise Contradiction(
                f"この申込は第{batch}便に入っていません。"
                f"送った便（{_named(sendings)}）を確かめてください。"
            )
        return _rule_on_one(answer, sending, wording)
    if isinstance(answer, Refusal) and len(sendings) > 1:
        return _rule_on_refusal_of_any(answer, sendings, wording)
    return _rule_on_one(answer, sendings[-1], wording)


def _rule_on_refusal_of_any(
    refusal: Refusal, sendings: Sequence[Sending], wording: Wording
) -> Ruling:
    """An old file must not undo a correction, so only a batch number refuses a second sending."""
    last = sendings[-1]
    earlier = next((each for each in sendings if each.answer == refusal), None)
    if earlier and last.is_open:
        advice = wording.name_the_later_batch.format(batch=last.batch)
        return Ruling(Effect.PASS_OVER, f"第{earlier.batch}便の結果として反映済みです。{advice}")
    if earlier:
        return Ruling(Effect.NONE)
    if last.is_open:
        raise Contradiction(
            f"この申込は複数の便（{_named(sendings)}）で送っています。{wording.name_the_batch}"
        )
    return _rule_on_one(refusal, last, wording)


def _rule_on_one(answer: Answer, sending: Sending, wording: Wording) -> Ruling:
    recorded = sending.answer
    if sending.is_open:
        return Ruling(Effect.CONTRACT if isinstance(answer, Acceptance) else Effect.RETURN)
    # A refusal taken down by telephone and the retailer's file will word the reason differently.
    if answer == recorded or (isinstance(answer, Refusal) and sending.is_refused):
        return Ruling(Effect.NONE)
    if sending.withdrawn:
        note = "お客さまが申込を取り消しています。"
        if isinstance(answer, Acceptance):
            note += wording.accepted_after_withdrawal
        return Ruling(Effect.PASS_OVER, note)
    assert recorded
    raise Differs(wording.differs.format(batch=sending.batch, recorded=described(recorded)))


def described(answer: Answer) -> str:
    if isinstance(answer, Refusal):
        return "不成立"
    contract, start = long_date(answer.contract_date), long_date(answer.start_date)
    return f"契約成立（契約成立日 {contract}、利用開始日 {start}）"


def _named(sendings: Sequence[Sending]) -> str:
    return "、".join(f"第{each.batch}便" for each in sendings)
