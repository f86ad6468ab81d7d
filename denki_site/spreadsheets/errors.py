"""What can be wrong with a file, or with its rows. Every message is for a user, in Japanese."""

from collections.abc import Iterable
from dataclasses import dataclass


class SpreadsheetError(ValueError):
    """The file as a whole cannot be read."""


@dataclass(frozen=True)
class RowError:
    row: int
    message: str

    def __str__(self) -> str:
        return f"{self.row}行目: {self.message}"


class RowErrors(Exception):
    """Every row that an import refuses, so that they can all be put right at once."""

    def __init__(self, errors: Iterable[RowError]) -> None:
        self.errors = list(errors)
        super().__init__(self.errors)

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))
