"""What a customer's photographed bills say, and how that compares with their answers."""

from applications.readings.bill import (
    FLAG,
    Bill,
    Seen,
    bill_of,
    for_application,
    for_draft,
    name_several_places,
    of_one_contract,
    values_of,
)
from applications.readings.contradictions import Contradiction, Words, contradictions, words_on
from applications.readings.matching import (
    COMPARED_OTHERWISE,
    MUST_MATCH,
    SEVERAL_PLACES,
    WHY,
    Match,
    compared_otherwise,
    match,
)

__all__ = [
    "COMPARED_OTHERWISE",
    "FLAG",
    "MUST_MATCH",
    "SEVERAL_PLACES",
    "WHY",
    "Bill",
    "Contradiction",
    "Match",
    "Seen",
    "Words",
    "bill_of",
    "compared_otherwise",
    "contradictions",
    "for_application",
    "for_draft",
    "match",
    "name_several_places",
    "of_one_contract",
    "values_of",
    "words_on",
]
