"""The four values that must match the bill, each with what was read from its photograph."""

from applications import readings
from applications.models import Application
from applications.review import dossier


def beside_readings(
    application: Application, values: list[dossier.Value]
) -> list[tuple[dossier.Value, readings.Match | None]]:
    """`values` are in the order of `readings.MUST_MATCH`."""
    taken = readings.for_application(application) if "bill_name" in application.answers else []
    if not taken:
        return [(value, None) for value in values]
    matches = readings.match(application.terms, application.answers, readings.bill_of(taken))
    return [(value, matches[key]) for value, key in zip(values, readings.MUST_MATCH, strict=True)]
