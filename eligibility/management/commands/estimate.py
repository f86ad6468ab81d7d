from decimal import Decimal

from denki_site.japanese.dates import parse_month
from eligibility.edition import Edition
from eligibility.edition.base import Number, Part, Price
from eligibility.management.json_lines import JsonLinesCommand, Request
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
    linked_au_id: bool = False
    all_electric: bool = False
    fuel: FuelUnits | None = None
    levy: Price | None = None


class Command(JsonLinesCommand[EstimateRequest]):
    help = 'Price months, one a line on standard input: {"offer": "...", "month": ..., "kwh": ...}'
    request_type = EstimateRequest

    def answer(self, edition: Edition, request: EstimateRequest) -> dict[str, object]:
        usage = Usage(
            plan=(edition.tariff.only_plan or "") if request.plan is None else request.plan,
            month=parse_month(request.month),
            **request.model_dump(exclude={"offer", "plan", "month", "fuel", "levy"}),
        )
        fuel = Fuel(request.fuel.per_kwh, request.fuel.first_block) if request.fuel else None
        bill = estimate(edition.tariff, usage, Rates(fuel, request.levy))
        return {
            "subtotal": _number(bill.subtotal),
            "fuel": _number(bill.fuel),
            "levy": bill.levy,
            "tax": bill.tax,
            "total": bill.total,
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


def _number(amount: Decimal) -> int | float:
    return int(amount) if amount == int(amount) else float(amount)
