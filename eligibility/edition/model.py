"""One offer as of one date."""

import re
from datetime import date
from functools import cached_property
from typing import Annotated, Self

from pydantic import Field

from eligibility.edition.base import (
    NumberKey,
    OptionalText,
    Part,
    Slug,
    Text,
    Texts,
    authoring_rule,
)
from eligibility.edition.clauses import Chapter, CoolingOff, KeyTerm
from eligibility.edition.prices import KW, FeeRule, LineRule, Tariff
from eligibility.edition.questions import (
    Acknowledgement,
    BillWords,
    Finding,
    Paper,
    Question,
    Screen,
    Situations,
)
from eligibility.edition.supply import Area, Schedule

# Answers under these keys choose the price table and the basic charge.
CONTRACT_KEYS = ("plan", "amperes", "kva")
_WORDING = {
    "label",
    "name",
    "note",
    "column",
    "linked_column",
    "summer_label",
    "other_season_label",
}
# What Denki itself does with the data, for an edition that words no notice of its own.
PURPOSES = (
    "お名前、生年月日、ご住所、ご連絡先、検針票などの写真は、お申し込みの受付と審査、"
    "電力会社への取り次ぎ、書面のお届け、ご連絡、お手続きの記録に使います。"
)


class Business(Part):
    name: Text
    address: OptionalText = ""
    phone: OptionalText = ""
    representative: OptionalText = ""

    @authoring_rule
    def _has_a_telephone_number(self) -> Self:
        if self.phone and not re.fullmatch(r"0[0-9]{1,4}(-[0-9]{1,4}){1,2}", self.phone):
            raise ValueError('phone は "03-0000-0000" のように、半角の数字と - で書いてください。')
        return self


class Retailer(Business):
    code: Slug
    name: Annotated[Text, Field(max_length=100)]
    registration: Text
    address: Text


class Seller(Business):
    pass


class Edition(Part):
    offer: Slug
    name: Annotated[Text, Field(max_length=100)]
    as_of: date
    issues_contract_document: bool
    next_steps: Texts
    withdrawal: Text
    delivery_notice: Text
    purposes: Texts = [PURPOSES]
    until_registered: Text = "手数料がかかることがあります。"
    retailer: Retailer
    seller: Seller
    area: Area
    schedule: Schedule
    screens: Annotated[list[Screen], Field(min_length=1, max_length=3)]
    form_questions: list[Question] = []
    findings: list[Finding] = []
    bill_words: list[BillWords] = []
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

    @property
    def has_agent(self) -> bool:
        return self.seller.name != self.retailer.name

    @cached_property
    def prices(self) -> object:
        """Equal for two editions that charge alike, however they word it."""
        rules = [self.tariff.model_dump(exclude={"example"}), [f.model_dump() for f in self.fees]]
        return _without_wording(rules)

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
        rules: list[FeeRule | LineRule] = [*self.fees, *self.tariff.lines]
        conditions = [condition for rule in rules for condition in (rule.when, rule.unless)]
        if self.tariff.discount:
            conditions.append(self.tariff.discount.when)
        if self.tariff.points:
            conditions += [self.tariff.points.linked_when, self.tariff.points.lost_when]
        wanted = set(CONTRACT_KEYS).union(*(condition.keys for condition in conditions))
        if any(plan.basic_per_kw for plan in self.tariff.plans):
            wanted.add(KW.key)
        on_the_form = {question.key for question in self.form_questions}
        for question in reversed(self.form_questions):
            if question.key in wanted:
                wanted |= question.when.keys & on_the_form
        chosen: dict[str, Question] = {}
        for question in self.questions:
            if question.key in wanted and question.when.keys.issubset(chosen):
                chosen[question.key] = question
        return list(chosen.values())


def _without_wording(data: object) -> object:
    match data:
        case dict():
            return {
                key: _without_wording(value)
                for key, value in data.items()
                if not (key in _WORDING and isinstance(value, str))
            }
        case list():
            return [_without_wording(entry) for entry in data]
        case _:
            return data
