from dataclasses import replace
from decimal import Decimal

from denki_site.japanese.dates import parse_month
from eligibility.edition import Edition
from eligibility.edition.base import Number, Part, Price
from eligibility.management.json_lines import JsonLinesCommand, Request
from eligibility.quote import billing_fee, contract_of
from eligibility.tariff import Fuel, Rates, Usage, estimate


class FuelUnits(Part):
    per_kwh: Number
    first_block: Number | None = None


class EstimateRequest(Request):
    plan: str | None = None
    month: str
    kwh: int | None = None
    kwh_by_band: dict[str, int] = {}
    amperes: int | None = None
    kva: int | None = None
    kw: int | None = None
    answers: dict[str, str | int | list[str]] = {}
    linked_au_id: bool = False
    all_electric: bool = False
    fuel: FuelUnits | None = None
    levy: Price | None = None
    units: dict[str, Number] = {}


class Command(JsonLinesCommand[EstimateRequest]):
    help = 'Price months, one a line on standard input: {"offer": "...", "month": ..., "kwh": ...}'
    request_type = EstimateRequest

    def answer(self, edition: Edition, request: EstimateRequest) -> dict[str, object]:
        usage = _usage(edition, request)
        if unknown := request.units.keys() - {one.code for one in edition.tariff.monthly_lines()}:
            raise ValueError(f"units: 毎月の単価を使う項目に「{min(unknown)}」はありません。")
        fuel = Fuel(request.fuel.per_kwh, request.fuel.first_block) if request.fuel else None
        bill = estimate(edition.tariff, usage, Rates(fuel, request.levy, request.units))
        fees = {}
        if "answers" in request.model_fields_set:
            fee = billing_fee(edition, usage.answers)
            yen = fee.yen if fee else 0
            fees = {"fee": yen, "fee_label": fee and fee.label, "total_with_fee": bill.total + yen}
        return {
            "subtotal": _number(bill.subtotal),
            "fuel": _number(bill.fuel),
            "levy": bill.levy,
            "tax": bill.tax,
            "total": bill.total,
            **fees,
            "points": bill.points,
            "omitted": bill.omitted,
            "as_of": edition.as_of.isoformat(),
            "lines": [
                {
                    "label": line.label,
                    "working": line.working,
                    "yen": _number(line.yen),
                    "in_subtotal": line.in_subtotal,
                }
                for line in bill.lines
            ],
        }


def _usage(edition: Edition, request: EstimateRequest) -> Usage:
    """What the answers imply, and over that whatever the request says outright."""
    outright = request.model_dump(
        exclude={"offer", "month", "answers", "fuel", "levy", "units"},
        exclude_unset=True,
        exclude_none=True,
    )
    month = parse_month(request.month)
    if "answers" not in request.model_fields_set:
        return Usage(**{"plan": edition.tariff.only_plan or "", **outright}, month=month)
    questions = {question.key: question for question in edition.questions}
    for key, answer in request.answers.items():
        if key not in questions:
            raise ValueError(f"answers: この版に「{key}」という質問はありません。")
        if not questions[key].accepts(answer):
            offered = "、".join(questions[key].values)
            hint = f"（選択肢：{offered}）" if offered else ""
            raise ValueError(f"answers.{key}: この答えは使えません{hint}。")
    contract = {key: str(outright[key]) for key in ("plan", "amperes") if key in outright}
    return replace(contract_of(edition, {**request.answers, **contract}, month), **outright)


def _number(amount: Decimal) -> int | float:
    return int(amount) if amount == int(amount) else float(amount)
