from denki_site.japanese.dates import parse_date
from eligibility.edition import Edition
from eligibility.management.json_lines import JsonLinesCommand, Request
from eligibility.schedule import Meter, timeline


class StartDateRequest(Request):
    received: str
    meter: Meter = "unknown"
    reading_day: int | None = None
    move_in_on: str | None = None


class Command(JsonLinesCommand[StartDateRequest]):
    help = 'Plan start dates, one a line on standard input: {"offer": "...", "received": ...}'
    request_type = StartDateRequest

    def answer(self, edition: Edition, request: StartDateRequest) -> dict[str, object]:
        if request.move_in_on is not None and not edition.situations.move_in.root:
            raise ValueError("move_in_on: この商品は、お引越し先でのお申し込みを受け付けません。")
        dates = timeline(
            edition,
            received=parse_date(request.received),
            meter=request.meter,
            reading_day=request.reading_day,
            move_in_on=None if request.move_in_on is None else parse_date(request.move_in_on),
        )
        days = {
            "switch_request": dates.switch_request,
            "earliest": dates.earliest,
            "start": dates.start,
            "latest": dates.latest,
            "term_end": dates.term_end,
        }
        return {
            **{key: day and day.isoformat() for key, day in days.items()},
            "first_bill_month": dates.first_bill_month and f"{dates.first_bill_month:%Y-%m}",
        }
