"""Whether an answer is what the bill says."""

from dataclasses import dataclass
from difflib import SequenceMatcher

from applications import postal
from applications.checks import Caution
from applications.models import Reading, ReadingOutcome
from applications.particulars import ADDRESS_KEYS, Answers
from applications.particulars.past_bills import PAST_BILLS, total_kwh
from applications.readings import addresses
from applications.readings.bill import FLAG, Bill, Seen, values_of
from denki_site.japanese.text import format_supply_point, search_key
from eligibility.edition import Edition

Key = ReadingOutcome.Key
MUST_MATCH = (Key.NAME, Key.ADDRESS, Key.SUPPLY_POINT, Key.CUSTOMER_NUMBER)
COMPARED_OTHERWISE = Caution(
    FLAG + PAST_BILLS,
    "比べたご使用量かご請求額が、検針票の読み取りと違います",
    "写真と見比べて、お客さまにお見せした比較が正しかったかを確かめます。",
    about=(PAST_BILLS,),
)
SEVERAL_PLACES = Caution(
    FLAG + "several_places",
    "供給地点特定番号の違う検針票が混ざっています",
    "ほかのお客さまや、別の場所の検針票でないかを確かめます。",
    about=(Key.SUPPLY_POINT.value,),
)
WHY = {
    "misread": "写真と見比べた。読み取りの誤り",
    "other_source": "別の書類で確かめた",
}

# Characters, each with whether the other side lacks it.
Marked = list[tuple[str, bool]]


@dataclass(frozen=True)
class Match:
    key: str
    answer_key: str
    answer: str
    seen: Seen | None
    agrees: bool

    @property
    def differs(self) -> bool:
        return bool(self.seen and self.answer and not self.agrees)

    @property
    def explanation(self) -> str:
        """It lapses when the answer changes."""
        given = self.seen.reading.explanations.get(self.key, {}) if self.seen else {}
        return WHY[given["why"]] if self.differs and given.get("value") == self.answer else ""

    @property
    def outcome(self) -> ReadingOutcome.Kind:
        kinds = ReadingOutcome.Kind
        if self.seen is None:
            return kinds.ABSENT
        return kinds.TAKEN if self.agrees else kinds.CHANGED if self.answer else kinds.UNUSED

    @property
    def caution(self) -> Caution | None:
        if self.key not in MUST_MATCH or not self.differs or self.explanation:
            return None
        return Caution(
            FLAG + self.key,
            f"{Key(self.key).label}が、検針票の読み取りと違います",
            "写真と見比べて、どちらが正しいかを確かめます。",
            about=(self.answer_key,),
        )

    @property
    def marked(self) -> tuple[Marked, Marked]:
        """The answer and the reading."""
        assert self.seen
        answer, read = self.answer, self.seen.shown
        if self.key == Key.SUPPLY_POINT:
            answer = format_supply_point(answer)
        elif self.key == Key.ADDRESS:
            read = postal.complete_address("", read)
        return _marked(answer, read), _marked(read, answer)


def answer_keys(edition: Edition) -> dict[str, str]:
    """The answer that each value on a bill is offered for."""
    questions = {each.from_bill: each.key for each in edition.form_questions if each.from_bill}
    return {
        "name": "bill_name",
        "address": "supply_address",
        "supply_point": "supply_point",
        "customer_number": "customer_number",
        **questions,
        "reading_day": "reading_day",
        **({} if edition.tariff.time_bands else {"kwh": "kwh"}),
    }


def match(edition: Edition, answers: Answers, bill: Bill) -> dict[str, Match]:
    found = {}
    for key, answer_key in answer_keys(edition).items():
        seen, answer = bill.get(key), str(answers.get(answer_key, ""))
        agrees = bool(seen and answer and _agrees(key, seen.text, answer, answers))
        if key == Key.ADDRESS and answer:
            answer = f"{answer} {answers.get('supply_building', '')}".strip()
        found[key] = Match(key, answer_key, answer, seen, agrees)
    return found


def _agrees(key: str, printed: str, answer: str, answers: Answers) -> bool:
    if key == Key.ADDRESS:
        place = {each: answers.get(f"supply_{each}", "") for each in ADDRESS_KEYS}
        return addresses.is_same(printed, **place)
    spellings = {search_key(answer)}
    # A bill in katakana names the same person as the holder's name in kanji.
    if key == Key.NAME and search_key(answers.get("name", "")) in spellings:
        spellings.add(search_key(answers.get("kana", "")))
    return search_key(printed) in spellings


def _marked(text: str, other: str) -> Marked:
    """Separators are never marked. Numbers of one length are compared digit by digit."""
    ours, theirs = ([search_key(c) for c in each if search_key(c)] for each in (text, other))
    if len(ours) == len(theirs) and "".join(ours).isascii():
        shared = {at for at, (a, b) in enumerate(zip(ours, theirs, strict=True)) if a == b}
    else:
        blocks = SequenceMatcher(None, ours, theirs, autojunk=False).get_matching_blocks()
        shared = {at for start, _, size in blocks for at in range(start, start + size)}
    places = iter(range(len(ours)))
    return [(c, bool(search_key(c)) and next(places) not in shared) for c in text]


def compared_otherwise(answers: Answers, reading: Reading) -> bool:
    """Whether the comparison has this bill's month with another use or amount."""
    read = {key: seen.text for key, seen in values_of(reading).items()}
    bills = answers.get(PAST_BILLS)
    for bill in bills if isinstance(bills, list) else ():
        if isinstance(bill, dict) and bill["month"] == read.get("month"):
            typed = {"kwh": total_kwh(bill), "amount": bill["amount"]}
            return any(key in read and int(read[key]) != typed[key] for key in typed)
    return False
