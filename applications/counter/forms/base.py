from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from applications import agreement, queries
from applications.hashing import digest
from applications.models import Attachment, Draft
from applications.particulars import Answers
from denki_site.forms import PageForm
from denki_site.japanese.text import search_key
from eligibility.edition import Edition


@dataclass
class Case:
    """What a step's form may know: the draft, and the answers accepted on earlier steps."""

    edition: Edition
    today: date
    earlier: Answers = field(default_factory=dict)
    # Previews and stand-alone estimates have no draft.
    draft: Draft | None = None
    on_paper: bool = False
    # Whom each photograph of a paper was taken for, by its id; see `people`.
    papers_for: Mapping[str, str] = field(default_factory=dict)

    @property
    def people(self) -> str:
        """A stamp of the holder and the visitor, whom a 委任状 names."""
        return digest([search_key(self.earlier.get(key, "")) for key in ("name", "visitor_name")])

    @cached_property
    def _taken(self) -> list[Attachment]:
        draft = self.draft
        if draft and (draft.may_have_photographs or draft.application_id):
            return queries.photographs_for(draft, self.earlier)
        return []

    @property
    def outdated_papers(self) -> list[Attachment]:
        """Taken for other people. They are kept until the check page, should the name go back."""
        if not self.papers_for:
            return []
        people = self.people
        return [each for each in self._taken if self.papers_for.get(str(each.pk), people) != people]

    @cached_property
    def photographs(self) -> list[Attachment]:
        outdated = self.outdated_papers
        return [each for each in self._taken if each not in outdated]

    @cached_property
    def shown(self) -> agreement.Shown:
        assert self.draft
        return agreement.compose(self.draft, self.earlier, today=self.today)

    @property
    def standing(self) -> Answers:
        """The answers that a correction starts from, while it stays on their edition."""
        application = self.draft.application if self.draft else None
        if application and application.terms is self.edition:
            return application.answers  # type: ignore[no-any-return]
        return {}

    def has_photograph(self, kind: str) -> bool:
        return any(photograph.kind == kind for photograph in self.photographs)


@dataclass(frozen=True)
class PhotoSlot:
    kind: str
    title: str
    help: str
    required: bool = True
    # Whether it comes before its field, which is filled in from it.
    leads: bool = False

    @property
    def key(self) -> str:
        return f"photo_{self.kind}"

    @property
    def is_of_a_bill(self) -> bool:
        return self.kind in Attachment.BILLS


class StepForm(PageForm):
    # Room for the longest value of any field, so that cutting never makes a bad value good.
    longest_value = 2_000

    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.case = case
        # What the step adds to the application, as far as it is valid; set by cleaning.
        self.answers: dict[str, Any] = {}
        # By the key of the field beside which the photograph is taken; "" for the page's own.
        self.photo_slots: dict[str, PhotoSlot] = {}
