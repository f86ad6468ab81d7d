"""Whether the birth dates and the day of moving in can be right."""

from collections.abc import Iterator
from datetime import date, timedelta

from applications.checks.caution import Caution
from applications.particulars import Answers
from denki_site.japanese.dates import age, long_date
from eligibility.edition import Edition
from eligibility.precheck import junior_high_start
from eligibility.schedule import timeline

OLDEST_AGE = 120
AGE_OF_MAJORITY = 18
MOVE_IN_WINDOW = timedelta(days=366)


def problems(answers: Answers, today: date) -> Iterator[tuple[str, str]]:
    for key in ("birth_date", "visitor_birth_date"):
        if key not in answers:
            continue
        born = date.fromisoformat(answers[key])
        if born > today:
            yield key, "生年月日が未来の日付になっています。年をお確かめください。"
        elif age(born, today) > OLDEST_AGE:
            yield key, f"{OLDEST_AGE}歳を超える生年月日になっています。年をお確かめください。"
        elif key == "visitor_birth_date" and junior_high_start(born) > today:
            message = (
                f"代理でお手続きできるのは中学生以上の方です（この生年月日では"
                f"{long_date(junior_high_start(born))}から）。"
                "ご契約者か、ほかのご家族のご来店をお願いしてください。"
            )
            yield key, message
    moving = answers.get("move_in_date")
    if moving and abs(date.fromisoformat(moving) - today) > MOVE_IN_WINDOW:
        yield "move_in_date", "使い始める日は、今日の前後1年以内で入力してください。"


def cautions(edition: Edition, answers: Answers, today: date) -> Iterator[Caution]:
    if age(date.fromisoformat(answers["birth_date"]), today) < AGE_OF_MAJORITY:
        next_step = "生年月日に誤りがないか、保護者の同意があるかを確かめます。"
        yield Caution("holder_is_minor", "ご契約者が未成年です", next_step)
    if caution := late_move_in_caution(edition, answers, today=today):
        yield caution


def late_move_in_caution(edition: Edition, answers: Answers, *, today: date) -> Caution | None:
    """A move-in may have begun already, but one this old is more often a mistyped year."""
    moved = date.fromisoformat(answers["move_in_date"]) if "move_in_date" in answers else today
    if not today - MOVE_IN_WINDOW <= moved < today:
        return None
    dates = timeline(edition, received=today, meter="unknown", reading_day=None, move_in_on=moved)
    if dates.term_end >= today and (dates.first_bill_month or today) >= today.replace(day=1):
        return None
    return Caution(
        "move_in_long_past",
        "使い始めた日が古く、最初のご請求の月か契約期間がすでに過ぎています",
        "年月に誤りがないかを確かめます。正しければ、さかのぼる期間の扱いを電力会社に確かめます。",
    )
