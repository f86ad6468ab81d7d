"""Prices for a customer's answers."""

from dataclasses import dataclass, replace
from datetime import date

from eligibility.conditions import Answers
from eligibility.edition import Edition, Question
from eligibility.precheck import in_play
from eligibility.tariff import (
    MAX_KWH,
    Estimate,
    EstimateError,
    Rates,
    Usage,
    contract_problem,
    estimate,
    plan_in_force,
)

CURVE_STEPS = 6
ROUND_KWH = (50, 100, 150, 200, 250, 500, 1000, 2000, 5000, 10_000, 20_000)


@dataclass(frozen=True)
class Fee:
    yen: int
    label: str


def usage_fields(edition: Edition) -> list[tuple[str, str]]:
    bands = [(f"kwh_{band.code}", f"{band.label}のご使用量") for band in edition.tariff.time_bands]
    return bands or [("kwh", "1か月のご使用量")]


def quote_questions(edition: Edition) -> list[Question]:
    """What to ask for an estimate that has no pre-check behind it."""
    return list(edition.price_questions)


def quote(edition: Edition, answers: Answers, *, month: date, rates: Rates) -> Estimate | None:
    """None with no use given. Raises EstimateError if only some time bands are."""
    usage = _usage(edition, answers, month)
    return estimate(edition.tariff, usage, usable(edition, rates)) if usage else None


def billing_fee(edition: Edition, answers: Answers) -> Fee | None:
    given = in_play(edition, answers)
    for fee in edition.fees:
        if fee.when.holds(given) and not fee.unless.holds(given):
            return Fee(fee.with_tax(edition.tariff), fee.label)
    return None


def cost_curve(
    edition: Edition, answers: Answers, *, month: date, rates: Rates
) -> list[tuple[int, int]]:
    """The bill at round amounts of use, from none to beyond the customer's own."""
    own = quote(edition, answers, month=month, rates=rates)
    if own is None:
        return []
    reach = own.usage.total_kwh * 5 // 4
    step = next((kwh for kwh in ROUND_KWH if kwh * CURVE_STEPS >= reach), ROUND_KWH[-1])
    amounts = sorted({min(step * index, MAX_KWH) for index in range(CURVE_STEPS + 1)})
    rates = usable(edition, rates)
    return [(kwh, estimate(edition.tariff, scaled(own.usage, kwh), rates).total) for kwh in amounts]


def unpriced_contract(edition: Edition, answers: Answers, *, month: date) -> dict[str, str]:
    """A size that the question offers for another plan's sake, by the key of its answer."""
    if not answers.keys() & {"amperes", "kva", "kw"}:
        return {}
    usage = contract_of(edition, answers, month)
    try:
        plan = plan_in_force(edition.tariff, usage.plan, month)
    except EstimateError:
        return {}
    problem = contract_problem(plan, usage)
    if problem is None or problem[0] not in usage.answers:
        return {}
    return {problem[0]: f"{plan.name}の{problem[1]}"}


def contract_of(edition: Edition, answers: Answers, month: date) -> Usage:
    """All that the answers say about a bill, but for the use."""
    tariff, given = edition.tariff, in_play(edition, answers)
    points = tariff.points
    amperes = str(given.get("amperes"))
    return Usage(
        plan=tariff.only_plan or given.get("plan", ""),
        month=month,
        amperes=int(amperes) if amperes.isdecimal() else None,
        kva=given.get("kva"),
        kw=given.get("kw"),
        all_electric=tariff.discount is not None and tariff.discount.when.holds(given),
        linked_au_id=points is not None and points.linked_when.holds(given),
        earns_points=points is None or not points.lost_when.holds(given),
        answers=given,
    )


def _usage(edition: Edition, answers: Answers, month: date) -> Usage | None:
    used = {
        key.removeprefix("kwh_"): kwh
        for key, _ in usage_fields(edition)
        if isinstance(kwh := answers.get(key), int)
    }
    if not used:
        return None
    contract = contract_of(edition, answers, month)
    if edition.tariff.time_bands:
        return replace(contract, kwh_by_band=used)
    return replace(contract, kwh=used["kwh"])


def usable(edition: Edition, rates: Rates) -> Rates:
    """A fuel unit entered before the offer had a minimum block is not enough to price it."""
    if rates.fuel and rates.fuel.first_block is None and edition.tariff.has_minimum_block:
        return replace(rates, fuel=None)
    return rates


def scaled(usage: Usage, kwh: int) -> Usage:
    """The same customer using `kwh`, shared between the time bands as before."""
    if not usage.kwh_by_band:
        return replace(usage, kwh=kwh)
    weights = usage.kwh_by_band if usage.total_kwh else dict.fromkeys(usage.kwh_by_band, 1)
    shares = {band: kwh * weight // sum(weights.values()) for band, weight in weights.items()}
    shares[max(shares, key=lambda band: shares[band])] += kwh - sum(shares.values())
    return replace(usage, kwh_by_band=shares)
