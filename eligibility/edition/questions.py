"""What an edition asks, and what follows from the answers."""

from typing import Annotated, Literal, Self

from pydantic import Field

from eligibility.conditions import ALWAYS, NEVER, Condition
from eligibility.edition.base import Key, OptionalText, Part, Text, Texts, Value, authoring_rule

RESERVED_KEYS = frozenset(
    {
        *("name", "kana", "birth_date", "phone", "email", "postal_code", "address", "building"),
        *("address_confirmed", "address_unnumbered"),
        *("supply_address_confirmed", "supply_address_unnumbered"),
        *("identity_document", "channel"),
        *("visitor_name", "visitor_kana", "visitor_birth_date", "visitor_relation"),
        *("supply_same", "supply_postal_code", "supply_address", "supply_building"),
        *("supply_point", "customer_number", "bill_name", "meter", "reading_day", "move_in_date"),
        "past_bills",
    }
)
RESERVED_PREFIXES = ("kwh", "paper_")


class Choice(Part):
    value: Value
    label: Text


class Question(Part):
    key: Key
    label: Text
    short_label: Text
    help: OptionalText = ""
    kind: Literal["choice", "multi", "text", "phone", "integer"] = "choice"
    choices: list[Choice] = []
    none_label: Text = "どれにも当てはまらない"
    required: bool = True
    minimum: int | None = None
    maximum: int | None = None
    when: Condition = ALWAYS
    if_blank: Value | None = None
    mobile_when: Condition = NEVER
    clerical: bool = False
    from_bill: Literal["", "plan"] = ""
    step: Literal["supply", "billing"] = "supply"
    group: OptionalText = ""

    @authoring_rule
    def _fits_its_kind(self) -> Self:
        if self.key in RESERVED_KEYS or self.key.startswith(RESERVED_PREFIXES):
            raise ValueError(f"key「{self.key}」は申込書が使う名前です。別の名前にしてください。")
        if self.has_choices != bool(self.choices):
            raise ValueError(
                "choices は、kind が choice か multi の質問に必ず、そこにだけ書きます。"
            )
        if len(set(self.values)) < len(self.values):
            raise ValueError("choices に同じ value が2つあります。")
        if self.kind != "integer":
            if self.minimum is not None or self.maximum is not None:
                raise ValueError("minimum と maximum は、kind が integer の質問にだけ書けます。")
        elif self.minimum is None or self.maximum is None or self.minimum > self.maximum:
            raise ValueError("integer の質問には、minimum と、それ以上の maximum が必要です。")
        if self.clerical and self.kind not in ("text", "phone"):
            raise ValueError("clerical にできるのは、kind が text か phone の質問だけです。")
        if self.from_bill and self.kind != "text":
            raise ValueError("from_bill は、kind が text の質問にだけ書けます。")
        if self.if_blank and (self.required or not self.accepts(self.if_blank)):
            raise ValueError("if_blank には、任意の choice の質問で、choices の value を書きます。")
        if self.mobile_when.root and self.kind != "phone":
            raise ValueError("mobile_when は、kind が phone の質問にだけ書けます。")
        return self

    @property
    def has_choices(self) -> bool:
        return self.kind in ("choice", "multi")

    @property
    def values(self) -> list[str]:
        return [choice.value for choice in self.choices]

    def accepts(self, answer: object) -> bool:
        match self.kind:
            case "choice":
                return answer in self.values
            case "multi":
                return isinstance(answer, list) and all(one in self.values for one in answer)
            case "integer":
                return type(answer) is int and (self.minimum or 0) <= answer <= (self.maximum or 0)
            case _:
                return isinstance(answer, str)


class Screen(Part):
    title: Text
    questions: Annotated[list[Question], Field(min_length=1)]


class Finding(Part):
    code: Key
    kind: Literal["ineligible", "action", "flag", "notice"]
    when: Condition
    title: Text
    next_step: Text
    bring: list[Text] = []

    @property
    def stops(self) -> bool:
        return self.kind in ("ineligible", "action")


class BillWords(Part):
    """Words in a bill's plan or discounts, and the answers that agree with such a bill."""

    title: Text
    words: Texts
    question: Key
    means: Annotated[list[Value], Field(min_length=1)]

    @authoring_rule
    def _has_no_word_that_any_bill_might_hold(self) -> Self:
        if any(len(word.strip()) < 2 for word in self.words):
            raise ValueError("words には、2文字以上の言葉を書いてください。")
        return self


class Paper(Part):
    code: Key
    title: Text
    when: Condition = ALWAYS
    how: Literal["sign", "photograph"]
    text: Texts
    blanks: list[Text] = []


class Situations(Part):
    represented: Condition = NEVER
    delegate: Condition = NEVER
    move_in: Condition = NEVER
    start_unknown: Condition = NEVER


class Acknowledgement(Part):
    code: Key
    label: Text
    text: list[Text] = []
    required: bool = True
