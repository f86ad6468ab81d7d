"""The edition format: all that one offer asks, charges and discloses. See docs/editions.md."""

from eligibility.edition.model import Edition
from eligibility.edition.problems import EditionError
from eligibility.edition.questions import (
    RESERVED_KEYS,
    Acknowledgement,
    BillWords,
    Choice,
    Finding,
    Paper,
    Question,
    Screen,
)
from eligibility.edition.reader import parse_edition, parse_stored_edition

__all__ = [
    "RESERVED_KEYS",
    "Acknowledgement",
    "BillWords",
    "Choice",
    "Edition",
    "EditionError",
    "Finding",
    "Paper",
    "Question",
    "Screen",
    "parse_edition",
    "parse_stored_edition",
]
