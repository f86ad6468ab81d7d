"""`{fee.paper}` and its like, so that an edition's words cannot disagree with its figures."""

import re
from collections.abc import Iterator

from eligibility.edition.model import Edition
from eligibility.edition.problems import Location
from eligibility.wording import percent, year_month, yen

PLACEHOLDER = re.compile(r"\{([\w.]+)\}", re.ASCII)


def figures(edition: Edition) -> dict[str, str]:
    tariff = edition.tariff
    known = {"name": edition.name, "as_of": year_month(edition.as_of)}
    for fee in edition.fees:
        tax = f"税抜{yen(fee.yen)}" if fee.plus_tax else "税込"
        known[f"fee.{fee.code}"] = f"{yen(fee.with_tax(tariff))}（{tax}）"
    for code in tariff.plan_codes:
        plan = tariff.history(code)[-1]
        if plan.minimum_block:
            known[f"plan.{code}.minimum_kwh"] = f"{plan.minimum_block.kwh}kWh"
        if plan.monthly_minimum is not None:
            known[f"plan.{code}.monthly_minimum"] = yen(plan.monthly_minimum)
        if plan.fuel_cap:
            known[f"plan.{code}.fuel_cap"] = yen(plan.fuel_cap.per_kwh)
    for line in tariff.lines:
        if line.percent is not None:
            known[f"line.{line.code}"] = percent(line.percent)
        elif (amount := line.per_kwh if line.is_metered else line.yen) is not None:
            tax = "税込" if tariff.includes_tax(line) else "税抜"
            known[f"line.{line.code}"] = f"{yen(amount)}（{tax}）"
        if line.cap is not None:
            known[f"line.{line.code}.cap"] = yen(line.cap)
    if tariff.discount:
        known["discount.percent"] = percent(tariff.discount.percent)
        if tariff.discount.cap is not None:
            known["discount.cap"] = yen(tariff.discount.cap)
    if edition.schedule.switch:
        known |= {f"switch.{key}": str(days) for key, days in edition.schedule.switch}
    return known


def fill(data: object, known: dict[str, str]) -> object:
    match data:
        case str():
            return PLACEHOLDER.sub(lambda found: known[found[1]], data)
        case list():
            return [fill(entry, known) for entry in data]
        case dict():
            return {key: fill(value, known) for key, value in data.items()}
        case _:
            return data


def strings(data: object, at: Location = ()) -> Iterator[tuple[Location, str]]:
    """Every string value in parsed TOML, with where it is."""
    match data:
        case str():
            yield at, data
        case list():
            for index, entry in enumerate(data):
                yield from strings(entry, (*at, index))
        case dict():
            for key, value in data.items():
                yield from strings(value, (*at, key))
