"""A plan or discount on a bill that the answers deny. Finding none proves nothing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from applications.checks import Caution
from applications.hashing import digest
from applications.models import Reading
from applications.particulars import Answers
from applications.particulars.own import is_switch
from applications.readings.bill import FLAG, Seen, values_of
from denki_site.japanese.text import search_key
from eligibility.edition import Edition
from eligibility.precheck import Outcome, decide

# The edition's words that were on a bill, each with where, unless that photograph is erased.
Words = Mapping[str, Seen | None]


@dataclass(frozen=True)
class Contradiction:
    title: str
    seen: Seen | None
    question: str  # the key of the answer to look at again

    @property
    def caution(self) -> Caution:
        title, code = f"検針票に{self.title}の記載があり、回答と合いません", digest(self.title)[:8]
        if self.seen:
            advice = "検針票の料金メニューと割引を見て、お申し込みいただけるかを確かめます。"
            return Caution(FLAG + code, title, advice)
        advice = "その写真は、一度お断りしたときに消去されています。店舗に経緯を確かめます。"
        return Caution(f"erased_bill:{code}", title, advice)


def words_on(edition: Edition, readings: Iterable[Reading]) -> Words:
    """On any of the photographs, so that taking another never silences a warning."""
    printed = [
        seen
        for reading in readings
        for key, seen in values_of(reading).items()
        if key in ("plan", "discount")
    ]
    return {
        word: seen
        for seen in reversed(printed)
        for rule in edition.bill_words
        for word in rule.words
        if search_key(word) in search_key(seen.text)
    }


def contradictions(edition: Edition, answers: Answers, words: Words) -> list[Contradiction]:
    if not words or not is_switch(edition, answers):
        return []
    outcome = decide(edition, answers).outcome
    if outcome == Outcome.INELIGIBLE:
        return []
    before_the_verdict = {question.key for question in edition.precheck_questions}
    found = []
    for title in dict.fromkeys(rule.title for rule in edition.bill_words):
        rules = [rule for rule in edition.bill_words if rule.title == title]
        places = [words[word] for rule in rules for word in rule.words if word in words]
        answered = [rule for rule in rules if rule.question in answers]
        if not places or any(_agrees(answers[r.question], r.means) for r in answered):
            continue
        # An earlier answer, such as another retailer, may have kept the question from being asked.
        was_passed_by = outcome == Outcome.ELIGIBLE and all(
            rule.question in before_the_verdict for rule in rules
        )
        if answered or was_passed_by:
            seen = next(filter(None, places), None)
            found.append(Contradiction(title, seen, (answered or rules)[0].question))
    return found


def _agrees(answer: str | list[str], means: list[str]) -> bool:
    return not set(means).isdisjoint(answer if isinstance(answer, list) else [answer])
