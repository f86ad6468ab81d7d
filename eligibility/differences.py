"""What differs between two editions, key by key, whatever their layout and comments."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from eligibility.edition.problems import entry_name
from eligibility.edition.reader import parse_toml


@dataclass(frozen=True)
class Difference:
    key: str
    before: list[str]
    after: list[str]


def differences(old_source: str, new_source: str) -> list[Difference]:
    old, new = _values_by_key(old_source), _values_by_key(new_source)
    found = []
    for key in list(new | old):
        if old[key] != new[key]:
            removed = list((Counter(old[key]) - Counter(new[key])).elements())
            added = list((Counter(new[key]) - Counter(old[key])).elements())
            only_moved = not removed and not added
            before, after = (old[key], new[key]) if only_moved else (removed, added)
            found.append(Difference(key, before, after))
    return found


def _values_by_key(source: str) -> defaultdict[str, list[str]]:
    values = defaultdict(list)
    for key, value in _flatten("", parse_toml(source)):
        values[key.removeprefix(".")].append(value)
    return values


def _flatten(key: str, data: object) -> Iterator[tuple[str, str]]:
    """An entry with no name takes no number either, so that inserting one shifts nothing."""
    if isinstance(data, dict) and not key.endswith(("when", "unless")):
        for name, value in data.items():
            yield from _flatten(f"{key}.{name}", value)
    elif isinstance(data, list):
        for entry in data:
            if name := entry_name(entry):
                yield key, name
                yield from _flatten(f"{key}[{name}]", entry)
            elif isinstance(entry, dict) and any(
                isinstance(v, list | dict) for v in entry.values()
            ):
                yield from _flatten(key, entry)
            else:
                yield key, _inline(entry)
    else:
        yield key, _inline(data)


def _inline(data: object) -> str:
    match data:
        case dict():
            return ", ".join(f"{name} = {_inline(value)}" for name, value in sorted(data.items()))
        case list():
            return f"[{', '.join(map(_inline, data))}]"
        case bool():
            return str(data).lower()
        case _:
            return str(data)
