"""When a customer's answers may begin another application, and which of them do."""

from datetime import datetime

from django.utils.timezone import localdate

from applications.counter.wizard.revisions import Typed
from applications.models import Application
from applications.particulars import Part, catalogue
from eligibility.edition import Edition
from eligibility.quote import usage_fields


def can_follow(application: Application, now: datetime) -> bool:
    """Who came, how, and what they showed hold for that day's visit alone."""
    return localdate(application.submitted_at) == localdate(now) and not application.erased_at


def carried(edition: Edition, typed: Typed, *, is_same_home: bool) -> Typed:
    """Papers are seen again. For another home, so is all that describes the home."""
    asked_again = _keys_in(edition, Part.PAPERS, Part.COMPARISON)
    if not is_same_home:
        asked_again |= _about_the_home(edition)
    return {key: values for key, values in typed.items() if key not in asked_again}


def _about_the_home(edition: Edition) -> set[str]:
    keys = _keys_in(edition, Part.SUPPLY) | dict(usage_fields(edition)).keys()
    keys |= {question.key for question in edition.screens[0].questions}
    keys |= {rule.question for rule in edition.bill_words}
    # Plans, discounts and points can turn on the home; fees only on how it is billed.
    of_fees = {key for fee in edition.fees for key in fee.when.keys | fee.unless.keys}
    return keys | ({question.key for question in edition.price_questions} - of_fees)


def _keys_in(edition: Edition, *parts: Part) -> set[str]:
    return {key for key, particular in catalogue(edition).items() if particular.part in parts}
