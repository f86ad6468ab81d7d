"""Conditions on answers: plain tables that the server and the browser read alike, never code."""

from collections.abc import Iterator, Mapping
from typing import Annotated

from pydantic import ConfigDict, Field, RootModel, model_validator

Answer = str | int | list[str]
Answers = Mapping[str, object]


class Condition(RootModel[list[dict[str, Annotated[list[str], Field(min_length=1)]]]]):
    """Holds when any one table does; a table holds when each of its keys has a listed answer."""

    model_config = ConfigDict(frozen=True, strict=True)

    @model_validator(mode="before")
    @classmethod
    def _accept_one_table(cls, value: object) -> object:
        return [value] if isinstance(value, dict) else value

    def holds(self, answers: Answers) -> bool:
        # Plain loops: a page asks some hundreds of these.
        for table in self.root:
            for key, values in table.items():
                if not _is_listed(answers.get(key), values):
                    break
            else:
                return True
        return False

    def as_json(self) -> list[dict[str, list[str]]]:
        return [{key: list(values) for key, values in table.items()} for table in self.root]

    def terms(self) -> Iterator[tuple[str, list[str]]]:
        for table in self.root:
            yield from table.items()

    @property
    def keys(self) -> frozenset[str]:
        return frozenset(key for key, _ in self.terms())


ALWAYS = Condition([{}])
NEVER = Condition([])


def _is_listed(answer: object, values: list[str]) -> bool:
    if isinstance(answer, (list, tuple)):
        return any(chosen in values for chosen in answer)
    return answer in values
