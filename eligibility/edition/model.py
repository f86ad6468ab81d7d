"""One offer as of one date."""

from datetime import date
from functools import cached_property
from typing import Annotated

from pydantic import Field

from eligibility.edition.base import NumberKey, OptionalText, Part, Slug, Text, Texts
from eligibility.edition.clauses import Chapter, CoolingOff, KeyTerm
from eligibility.edition.prices import FeeRule, Tariff
from eligibility.edition.questions import (
    Acknowledgement,
    Finding,
    Paper,
    Question,
    Screen,
    Situations,
)
from eligibility.edition.supply import Area, Schedule

# Answers under these keys choose the price table and the basic charge.
CONTRACT_KEYS = ("plan", "amperes", "kva")


class Retailer(Part):
    code: Slug
    name: Annotated[Text, Field(max_length=100)]
    registration: Text
    address: Text


class Seller(Part):
    name: Text
    address: OptionalText = ""


class Edition(Part):
    offer: Slug
    name: Annotated[Text, Field(max_length=100)]
    as_of: date
    issues_contract_document: bool
    next_steps: Texts
    withdrawal: Text
    delivery_notice: Text
    retailer: Retailer
    seller: Seller
    area: Area
    schedule: Schedule
    screens: Annotated[list[Screen], Field(min_length=1, max_length=3)]
    form_questions: list[Question] = []
    findings: list[Finding] = []
    papers: list[Paper] = []
    situations: Situations = Situations()
    acknowledgements: Annotated[list[Acknowledgement], Field(min_length=1)]
    tariff: Tariff
    fees: list[FeeRule] = []
    key_terms: Annotated[list[KeyTerm], Field(min_length=1)]
    sections: Annotated[list[Chapter], Field(min_length=1)]
    cooling_off: CoolingOff
    inapplicable: dict[Annotated[NumberKey, Field(ge=1, le=26)], Text] = {}

    def __hash__(self) -> int:
        return hash((self.offer, self.as_of))

    @cached_property
    def precheck_questions(self) -> list[Question]:
        return [question for screen in self.screens for question in screen.questions]

    @cached_property
    def questions(self) -> list[Question]:
        return [*self.precheck_questions, *self.form_questions]

    @cached_property
    def price_questions(self) -> list[Question]:
        """Those that prices and fees turn on, with the form questions that lead to them.

        One that is asked only after some other answer of the pre-check is left out.
        """
        conditions = [condition for fee in self.fees for condition in (fee.when, fee.unless)]
        if self.tariff.discount:
            conditions.append(self.tariff.discount.when)
        if self.tariff.points:
            conditions += [self.tariff.points.linked_when, self.tariff.points.lost_when]
        wanted = set(CONTRACT_KEYS).union(*(condition.keys for condition in conditions))
        on_the_form = {question.key for question in self.form_questions}
        for question in reversed(self.form_questions):
            if question.key in wanted:
                wanted |= question.when.keys & on_the_form
        chosen: dict[str, Question] = {}
        for question in self.questions:
            if question.key in wanted and question.when.keys.issubset(chosen):
                chosen[question.key] = question
        return list(chosen.values())
