"""The layout applied: the headings of an export, and an application's cells under them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from applications.models import Application
from applications.particulars import Particular, catalogue
from applications.review.retailer.facts import FACTS, LOOKED_UP, Reader
from applications.review.retailer.layout import ExportColumn, load_layout
from eligibility.edition import Edition
from eligibility.edition.questions import RESERVED_KEYS
from eligibility.models import StoredEdition, load_edition


@dataclass(frozen=True)
class Columns:
    named: list[ExportColumn]
    # By key and label, since two offers may ask different things under one key.
    offer_answers: dict[tuple[str, str], str]
    batch: int | None

    @property
    def headings(self) -> list[str]:
        return [*(column.heading for column in self.named), *self.offer_answers.values()]

    @property
    def answer_keys(self) -> list[str | None]:
        """Under each heading, the answer that it holds, if it holds one."""
        return [*(column.answer for column in self.named), *(key for key, _ in self.offer_answers)]

    def cells(self, application: Application) -> list[str]:
        return self.rows([application])[0]

    def rows(self, applications: Sequence[Application]) -> list[list[str]]:
        """Each one's cells, with as many queries for a few hundred as for one."""
        facts = {c.fact: self._fact(c.fact, applications) for c in self.named if c.fact}
        editions = {each.edition_id for each in applications}
        readers = {digest: self._readers(load_edition(digest), facts) for digest in editions}
        return [[read(each) for read in readers[each.edition_id]] for each in applications]

    def _readers(self, edition: Edition, facts: Mapping[str, Reader]) -> list[Reader]:
        particulars = catalogue(edition)
        named = [
            facts[column.fact]
            if column.fact
            else partial(_answer, particulars, column.answer or "", column.stored)
            for column in self.named
        ]
        return named + [
            partial(_answer, particulars, key, False)
            if key in particulars and particulars[key].label == label
            else FACTS["blank"]
            for key, label in self.offer_answers
        ]

    def _fact(self, fact: str, applications: Sequence[Application]) -> Reader:
        if fact in LOOKED_UP:
            found = LOOKED_UP[fact](applications)
            return lambda application: found.get(application.pk, "")
        return FACTS.get(fact) or (lambda _: str(self.batch or ""))


def published_editions() -> list[Edition]:
    published = StoredEdition.objects.exclude(published_at=None).order_by("offer", "number")
    return [load_edition(digest) for digest in published.values_list("pk", flat=True)]


def columns_for(editions: Iterable[Edition], *, batch: int | None = None) -> Columns:
    layout = load_layout()
    layout.check_answers(RESERVED_KEYS.union(*map(catalogue, published_editions())))
    use = "batch" if batch else "list"
    named = [column for column in layout.export.columns if column.only in (None, use)]
    return Columns(
        named, _offer_answers(editions if layout.export.offer_answers else (), named), batch
    )


def batch_columns(retailer_code: str, batch: int) -> Columns:
    # Every offer of the retailer has its columns, so that they stay put from batch to batch.
    editions = (each for each in published_editions() if each.retailer.code == retailer_code)
    return columns_for(editions, batch=batch)


def _offer_answers(
    editions: Iterable[Edition], named: list[ExportColumn]
) -> dict[tuple[str, str], str]:
    placed = {column.answer for column in named}
    taken = {column.heading for column in named}
    headings: dict[tuple[str, str], str] = {}
    for edition in editions:
        for question in (*edition.form_questions, *edition.precheck_questions):
            key, label = question.key, question.short_label
            if key not in placed and (key, label) not in headings:
                headings[key, label] = f"{label}（{key}）" if label in taken else label
                taken.add(label)
    return headings


def _answer(
    particulars: Mapping[str, Particular], key: str, stored: bool, application: Application
) -> str:
    value = application.answers.get(key)
    if value is None:
        return ""
    if not stored:
        return particulars[key].show(value)
    return " ".join(value) if isinstance(value, list) else str(value)
