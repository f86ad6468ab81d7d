"""A plan or discount on the bill that the answers deny. Finding none proves nothing."""

from dataclasses import dataclass
from itertools import groupby

from applications.checks import Caution
from applications.hashing import digest
from applications.particulars import Answers
from applications.particulars.own import is_switch
from applications.readings.bill import FLAG, Bill, Seen
from denki_site.japanese.text import search_key
from eligibility.edition import Edition
from eligibility.precheck import Outcome, decide


@dataclass(frozen=True)
class Contradiction:
    title: str
    seen: Seen
    question: str  # the key of the answer to look at again

    @property
    def caution(self) -> Caution:
        return Caution(
            FLAG + digest(self.title)[:8],
            f"検針票に「{self.title}」とありますが、回答と合いません",
            "検針票の料金メニューと割引を見て、お申し込みいただけるかを確かめます。",
        )


def contradictions(edition: Edition, answers: Answers, bill: Bill) -> list[Contradiction]:
    printed = [bill[key] for key in ("plan", "discount") if key in bill]
    if not printed or not is_switch(edition, answers):
        return []
    outcome = decide(edition, answers).outcome
    if outcome == Outcome.INELIGIBLE:
        return []
    before_the_verdict = {question.key for question in edition.precheck_questions}
    found = []
    by_title = sorted(edition.bill_words, key=lambda rule: rule.title)
    for title, group in groupby(by_title, lambda rule: rule.title):
        rules = list(group)
        words = {search_key(word) for rule in rules for word in rule.words}
        seen = next((s for s in printed if any(w in search_key(s.text) for w in words)), None)
        answered = [rule for rule in rules if rule.question in answers]
        if seen is None or any(_agrees(answers[r.question], r.means) for r in answered):
            continue
        # An earlier answer, such as another retailer, may have kept the question from being asked.
        was_passed_by = outcome == Outcome.ELIGIBLE and all(
            rule.question in before_the_verdict for rule in rules
        )
        if answered or was_passed_by:
            found.append(Contradiction(title, seen, (answered or rules)[0].question))
    return found


def _agrees(answer: str | list[str], means: list[str]) -> bool:
    return not set(means).isdisjoint(answer if isinstance(answer, list) else [answer])
