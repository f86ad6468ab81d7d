"""What this offer would have cost, beside what a customer paid. Only like is compared with like."""

from dataclasses import dataclass
from datetime import date

from django.conf import settings

from applications.particulars import Answers, Part, catalogue
from applications.particulars.past_bills import PAST_BILLS, month_of, total_kwh
from eligibility.blocks import Block, Section
from eligibility.catalogue import prices_confirmed, rates_for
from eligibility.edition import Edition
from eligibility.quote import billing_fee, quote, usage_fields
from eligibility.tariff import EstimateError
from eligibility.wording import year_month

UNCONFIRMED = "この月に有効だった料金表を確認できていません"
NO_PROMISE = "過去の月の計算です。これからの金額や、安くなることをお約束するものではありません。"
MADE_UP = "【見本】燃料費調整単価は、架空のものです。"
LOPSIDED = "ご使用量とご請求額が釣り合わないため、比べていません"
# No two tariffs are this far apart: it is a slip of a digit, or a bill that includes gas.
FURTHEST_RATIO, FURTHEST_YEN = 2, 2_000


@dataclass(frozen=True)
class Month:
    month: date
    kwh: int
    paid: int
    # With the fee. None, with a reason, where no fair figure can be given.
    would_cost: int | None = None
    points: int | None = None
    reason: str = ""


def compare(edition: Edition, digest: str, answers: Answers) -> list[Month]:
    if catalogue(edition)[PAST_BILLS].part is not Part.COMPARISON:
        return []  # An edition stored before the key was reserved.
    return [_month(edition, digest, answers, bill) for bill in answers.get(PAST_BILLS, ())]


def _month(edition: Edition, digest: str, answers: Answers, bill: Answers) -> Month:
    month, paid = month_of(bill), bill["amount"]
    facts = (month, total_kwh(bill), paid)
    if not prices_confirmed(digest, month):
        return Month(*facts, reason=UNCONFIRMED)
    use = {key: bill.get(key) for key, _ in usage_fields(edition)}
    try:
        rates = rates_for(edition.offer, month)
        estimate = quote(edition, {**answers, **use}, month=month, rates=rates)
    except EstimateError as error:
        return Month(*facts, reason=str(error))
    if estimate is None:
        return Month(*facts, reason="この料金表に合うご使用量がありません")
    if estimate.omitted:
        names = "と".join(estimate.omitted_labels)
        return Month(*facts, reason=f"この月の{names}の単価が未登録です")
    fee = billing_fee(edition, answers)
    cost = estimate.total + (fee.yen if fee else 0)
    if max(cost, paid) > min(cost, paid) * FURTHEST_RATIO + FURTHEST_YEN:
        return Month(*facts, reason=LOPSIDED)
    return Month(*facts, would_cost=cost, points=estimate.points)


def _difference(paid: int, cost: int) -> str:
    return "同じ" if cost == paid else f"{abs(cost - paid):,}円{'高い' if cost > paid else '安い'}"


def conclusion(edition: Edition, months: list[Month]) -> str:
    priced = [(each.paid, each.would_cost) for each in months if each.would_cost is not None]
    if not priced:
        return "同じ条件で比べられる月がないため、金額はお示しできません。"
    paid, cost = map(sum, zip(*priced, strict=True))
    span = "比べた1か月" if len(priced) == 1 else f"比べた{len(priced)}か月の合計"
    if cost == paid:
        return f"{span}では、{edition.name}でも同じ金額の計算です。"
    return f"{span}では、{edition.name}のほうが{_difference(paid, cost)}計算です。"


def section(edition: Edition, answers: Answers, months: list[Month]) -> Section | None:
    if not months:
        return None
    blocks: list[Block] = [
        {"type": "text", "text": conclusion(edition, months), "strong": True},
        {"type": "text", "text": NO_PROMISE},
        _table(months),
    ]
    reasons: dict[str, list[str]] = {}
    for each in months:
        reasons.setdefault(each.reason.removesuffix("。"), []).append(year_month(each.month))
    if items := [f"{'、'.join(named)}：{why}。" for why, named in reasons.items() if why]:
        blocks.append({"type": "list", "items": items})
    if any(each.would_cost is not None for each in months):
        blocks.append({"type": "note", "text": _method(edition, answers)})
    return {"id": "comparison", "title": "今の料金との比較", "blocks": blocks}


def _table(months: list[Month]) -> Block:
    def row(label: str, some: list[Month]) -> list[str]:
        paid = sum(each.paid for each in some)
        facts = [label, f"{sum(each.kwh for each in some):,} kWh", f"{paid:,}円"]
        if some[0].would_cost is None:
            return [*facts, "—", "比べられません", *(["—"] if has_points else [])]
        cost, points = sum(m.would_cost or 0 for m in some), sum(m.points or 0 for m in some)
        return [*facts, f"{cost:,}円", _difference(paid, cost), *([f"{points:,}"] * has_points)]

    has_points = any(each.points is not None for each in months)
    head = ["月", "ご使用量", "ご請求額", "切り替えた場合", "差"]
    head += ["ポイント"] if has_points else []
    rows = [row(year_month(each.month), [each]) for each in months]
    if len(priced := [each for each in months if each.would_cost is not None]) > 1:
        rows.append(row("比べた月の合計", priced))
    numeric = list(range(1, len(head)))
    return {"type": "table", "caption": "", "head": head, "rows": rows, "numeric": numeric}


def _method(edition: Edition, answers: Answers) -> str:
    fee = billing_fee(edition, answers)
    return "".join(
        [
            "同じ月に同じ量をお使いだった場合の税込の計算で、その月の燃料費調整額と賦課金を含みます。",
            f"{fee.label}（毎月{fee.yen:,}円）も含みます。" if fee else "",
            "ポイントは金額から引いていません。" if edition.tariff.points else "",
            "今のご契約のポイントや解約金は含みません。",
            MADE_UP if settings.DENKI_DEMO else "",
        ]
    )
