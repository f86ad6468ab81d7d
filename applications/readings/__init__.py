"""What a customer's photographed bills say, and how that compares with their answers."""

from applications.readings.bill import (
    FLAG,
    Bill,
    Seen,
    bill_of,
    for_application,
    for_draft,
    values_of,
)
from applications.readings.contradictions import Contradiction, contradictions
from applications.readings.matching import MUST_MATCH, WHY, Match, answer_keys, match

__all__ = [
    "FLAG",
    "MUST_MATCH",
    "WHY",
    "Bill",
    "Contradiction",
    "Match",
    "Seen",
    "answer_keys",
    "bill_of",
    "contradictions",
    "for_application",
    "for_draft",
    "match",
    "values_of",
]
