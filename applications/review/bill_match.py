"""The four values that must match the bill, each with what was read from its photograph."""

from dataclasses import dataclass

from applications import readings
from applications.models import Application
from applications.review.dossier import Value


@dataclass(frozen=True)
class ReadValue(Value):
    match: readings.Match


def beside_readings(application: Application, values: list[Value]) -> list[Value]:
    """`values` are in the order of `readings.MUST_MATCH`."""
    taken = readings.for_application(application) if "bill_name" in application.answers else []
    if not taken:
        return values
    matches = readings.match(application.terms, application.answers, readings.bill_of(taken))
    return [
        ReadValue(**vars(value), match=matches[key])
        for value, key in zip(values, readings.MUST_MATCH, strict=True)
    ]
