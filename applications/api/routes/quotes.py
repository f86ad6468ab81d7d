"""The three commands that answer a line, on the editions in force."""

from dataclasses import asdict, replace
from datetime import date
from typing import Any

from django.utils import timezone
from ninja.errors import HttpError
from pydantic import BaseModel, ConfigDict, Field

from applications.api import offers
from applications.api.gate import TokenRequest, router_for
from applications.api.models import Scope
from applications.api.problems import responses
from denki_site.japanese.dates import parse_month
from eligibility.catalogue import rates_for
from eligibility.edition import Edition
from eligibility.management.commands import estimate, precheck, start_date
from eligibility.management.json_lines import JsonLinesCommand, Request
from eligibility.precheck import Outcome
from eligibility.quote import usable

router = router_for(Scope.QUOTE)


class PrecheckLine(precheck.PrecheckRequest):
    offer: str


class EstimateLine(estimate.EstimateRequest):
    offer: str
    stored_rates: bool = Field(
        False, description="Take the rates that the line omits from those loaded for the month."
    )


class StartDateLine(start_date.StartDateRequest):
    offer: str


class Answer(BaseModel):
    """A command's answer is passed on whole, and must hold at least what is named here."""

    model_config = ConfigDict(extra="allow")


class Verdict(Answer):
    outcome: Outcome
    reasons: list[str]
    documents: list[str]
    flags: list[str]
    notices: list[str]
    unanswered: list[str]
    next_steps: dict[str, str]


class Charge(Answer):
    label: str
    working: str
    yen: int | float
    in_subtotal: bool


class Estimate(Answer):
    subtotal: int | float
    fuel: int | float
    levy: int
    tax: int
    total: int
    points: int | None
    omitted: list[str]
    as_of: date
    lines: list[Charge]


class PlannedDates(Answer):
    switch_request: date | None
    earliest: date | None
    start: date | None
    latest: date | None
    term_end: date | None
    first_bill_month: str | None


@router.post("precheck", response=responses(Verdict, 413), url_name="precheck")
def decide_precheck(request: TokenRequest, line: PrecheckLine) -> dict[str, object]:
    return _answer(precheck.Command(), _edition(request, line.offer), line)


@router.post("estimate", response=responses(Estimate, 413), url_name="estimate")
def estimate_a_month(request: TokenRequest, line: EstimateLine) -> dict[str, object]:
    edition = _edition(request, line.offer)
    given = line.model_dump(exclude_unset=True, exclude={"stored_rates"})
    if line.stored_rates:
        stored = _stored_rates(edition, line.month)
        given = stored | given | {"units": stored["units"] | line.units}
    return _answer(estimate.Command(), edition, estimate.EstimateRequest.model_validate(given))


@router.post("start_date", response=responses(PlannedDates, 413), url_name="start_date")
def plan_the_start(request: TokenRequest, line: StartDateLine) -> dict[str, object]:
    return _answer(start_date.Command(), _edition(request, line.offer), line)


def _edition(request: TokenRequest, offer: str) -> Edition:
    return offers.named(offer, reach=request.auth, today=timezone.localdate())


def _answer(command: JsonLinesCommand[Any], edition: Edition, line: Request) -> dict[str, object]:
    try:
        return command.answer(edition, line)
    except ValueError as error:
        raise HttpError(422, str(error)) from None


def _stored_rates(edition: Edition, month: str) -> dict[str, Any]:
    try:
        rates = usable(edition, rates_for(edition.offer, parse_month(month)))
    except ValueError as error:
        raise HttpError(422, str(error)) from None
    # Units may be loaded for an edition that is still to come.
    codes = {each.code for each in edition.tariff.monthly_lines()}
    units = {code: unit for code, unit in rates.units.items() if code in codes}
    return asdict(replace(rates, units=units))
