"""What a draft remembers besides its typing. Only `Progress` changes it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from typing import Any, Self

from applications.counter.wizard.revisions import Revision, Typed, stamp

PAGES_REMEMBERED = 50


@dataclass(frozen=True)
class Notes:
    """Stored as formtools' `extra_data`. A release's drafts must open, so each has a default."""

    # The edition by which the typing is laid out.
    edition: str = ""
    # What each accepted step adds to the application, by the step's name.
    accepted: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    # The steps whose errors are shown when they are opened again.
    refused: tuple[str, ...] = ()
    # Whether the check page has been reached.
    reviewed: bool = False
    # The page that last wrote each field, and the number of each recent page's latest post.
    writers: Mapping[str, str] = field(default_factory=dict)
    posts: Mapping[str, int] = field(default_factory=dict)
    # Values that a stale page sent and that were not written, by field and then by page.
    disputes: Mapping[str, Mapping[str, list[str]]] = field(default_factory=dict)
    # A stamp of each value that staff decided against, so that its page cannot raise it again.
    overruled: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # A stamp of the pre-check's last accepted answer on who has come to the shop.
    visitor: str = ""
    # A stamp of the people whom each photograph of a paper was taken for, by its id.
    papers_for: Mapping[str, str] = field(default_factory=dict)
    # A refusal erased a photograph of the bill, in which the edition's `bill_words` were found.
    bill_was_erased: bool = False
    bill_words: Sequence[str] = ()
    # Names the latest hand-over. The customer's pages of an earlier one are void.
    hand_over: str = ""
    # The hash of the terms that were handed to the customer.
    content_hash: str = ""
    # When each section of the disclosure came into view, by its id.
    sections_shown: Mapping[str, str] = field(default_factory=dict)
    # Where in the disclosure the page was, as its script wrote it.
    place: str = ""
    # When the disclosure was first opened, and when it was last left for the signature.
    reading_began: str = ""
    reading_ended: str = ""

    @property
    def reading_seconds(self) -> int | None:
        if not (self.reading_began and self.reading_ended):
            return None
        began, ended = map(datetime.fromisoformat, (self.reading_began, self.reading_ended))
        return max(int((ended - began).total_seconds()), 0)

    def after_post(self, revision: Revision, sent: Typed, disputed: Typed) -> Self:
        """A page's post replaces whatever its earlier ones left in dispute."""
        page = revision.page
        disputes = {name: dict(by_page) for name, by_page in self.disputes.items()}
        for name, values in sent.items():
            disputes.setdefault(name, {}).pop(page, None)
            if name in disputed and self.overruled.get(name, {}).get(page) != stamp([values]):
                disputes[name][page] = values
        recent = [each for each in self.posts.items() if each[0] != page][-PAGES_REMEMBERED:]
        return replace(
            self,
            posts=dict([*recent, (page, revision.posts)]),
            disputes={name: by_page for name, by_page in disputes.items() if by_page},
        )

    def after_settling(self, names: Collection[str]) -> Self:
        overruled = {
            name: {page: stamp([values]) for page, values in self.disputes.get(name, {}).items()}
            for name in names
        }
        disputes = {name: by_page for name, by_page in self.disputes.items() if name not in names}
        return replace(self, disputes=disputes, overruled={**self.overruled, **overruled})

    @classmethod
    def load(cls, stored: Mapping[str, Any]) -> Self:
        known = {each.name: stored[each.name] for each in fields(cls) if each.name in stored}
        return cls(**known | {"refused": tuple(stored.get("refused", ()))})

    def dump(self) -> dict[str, Any]:
        as_json = vars(self) | {"refused": list(self.refused)}
        return {name: value for name, value in as_json.items() if value}
