"""A previewed plan travels in the confirming form, signed, so that the server keeps nothing."""

from datetime import date, timedelta

from django.conf import settings
from django.core import signing

from applications.errors import Refused
from applications.review.retailer.results.planning import Plan
from applications.review.retailer.results.reading import Reading, Result
from applications.review.retailer.sendings import Acceptance, Answer, Refusal
from denki_site.accounts.models import User

GOOD_FOR = timedelta(hours=1)
# More would not be recorded within one request.
MOST_CHANGES = 1000


def pack(plan: Plan, *, user: User) -> str:
    results = [step.result for step in plan.changes]
    rows = [
        [
            each.row,
            _packed(each.answer),
            each.number,
            each.supply_point,
            each.batch,
            each.seen_version,
        ]
        for each in results
    ]
    token = signing.dumps(rows, salt=_salt(user), compress=True)
    # The rest of the form needs some room too.
    if len(rows) > MOST_CHANGES or len(token) > 0.9 * settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
        raise Refused(
            f"反映する行が{len(rows):,}件あり、この画面で扱える量（{MOST_CHANGES:,}件まで）を"
            "超えます。ファイルを分けるか、管理者に import_results での読み込みを依頼してください。"
        )
    return token


def unpack(token: str, *, user: User) -> Reading:
    try:
        rows = signing.loads(token, salt=_salt(user), max_age=GOOD_FOR)
    except signing.BadSignature as error:
        raise Refused(
            "確認の画面が古くなったため、反映していません。もう一度ファイルを選んでください。"
        ) from error
    return Reading([Result(row, _unpacked(answer), *rest) for row, answer, *rest in rows], [])


def _salt(user: User) -> str:
    return f"retailer.results.2.{user.pk}"


def _packed(answer: Answer) -> str | list[str]:
    if isinstance(answer, Refusal):
        return answer.reason
    return [answer.contract_date.isoformat(), answer.start_date.isoformat()]


def _unpacked(answer: str | list[str]) -> Answer:
    if isinstance(answer, str):
        return Refusal(answer)
    return Acceptance(*map(date.fromisoformat, answer))
