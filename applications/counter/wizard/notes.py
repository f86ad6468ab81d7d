"""What a draft remembers besides its typing. Only `Progress` changes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self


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
    # The hash of the terms that were handed to the customer.
    content_hash: str = ""
    # When each section of the disclosure came into view, by its id.
    sections_shown: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def load(cls, stored: Mapping[str, Any]) -> Self:
        known = {each.name: stored[each.name] for each in fields(cls) if each.name in stored}
        return cls(**known | {"refused": tuple(stored.get("refused", ()))})

    def dump(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value}
