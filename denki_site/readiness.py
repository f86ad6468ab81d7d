"""What stands between this site and real use. Each app registers what it knows of."""

from collections.abc import Callable, Iterable
from datetime import datetime
from enum import IntEnum, auto

# A sentence in Japanese, and the page on which to act.
Item = tuple[str, str]
Source = Callable[[datetime], Iterable[Item]]


class Topic(IntEnum):
    """In the order in which a new site is set up."""

    PRICES = auto()
    PEOPLE = auto()
    APPLICATIONS = auto()
    SERVER = auto()


_sources: dict[Source, Topic] = {}


def register(source: Source, topic: Topic) -> None:
    _sources[source] = topic


def left_to_do(*, now: datetime) -> list[Item]:
    return [item for source in sorted(_sources, key=_sources.__getitem__) for item in source(now)]
