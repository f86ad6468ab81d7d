"""Changes to an edition's text that leave its comments and layout as they are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Array

from eligibility.editing.entries import value_at
from eligibility.editing.mentions import replaced
from eligibility.edition.placeholders import strings
from eligibility.edition.problems import EditionError, Location


@dataclass
class Edits:
    """Every location is one in the text as it was. A value of None is taken out."""

    values: dict[Location, object] = field(default_factory=dict)
    everywhere: dict[str, str] = field(default_factory=dict)
    appended: list[tuple[Location, Mapping[str, object]]] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.values or self.everywhere or self.appended)


def rewrite(source: str, edits: Edits) -> str:
    try:
        return _rewritten(source, edits)
    except TOMLKitError:
        advice = "この版の書き方には、画面からこの変更を加えられません。ファイルを直してください。"
        raise EditionError([f"ファイル: {advice}"]) from None


def _rewritten(source: str, edits: Edits) -> str:
    document = tomlkit.parse(source)
    for at, value in edits.values.items():
        if value is not None:
            _set(document, at, value)
    for at, text in strings(document.unwrap()) if edits.everywhere else ():
        is_typed_whole = at in edits.values and text in edits.everywhere.values()
        if not is_typed_whole and (new := replaced(text, edits.everywhere)) != text:
            _set(document, at, new)
    at_the_end = [_append(document, at, table) for at, table in edits.appended]
    # From the back, so that no removal moves what is still to be removed.
    for at in sorted((at for at, value in edits.values.items() if value is None), reverse=True):
        _remove(document, at)
    return "\n".join([tomlkit.dumps(document).rstrip("\n") + "\n", *filter(None, at_the_end)])


def _set(document: Any, at: Location, value: object) -> None:
    parent = value_at(document, at[:-1])
    if parent is None:
        _set(document, at[:-1], {at[-1]: value})
    else:
        parent[at[-1]] = _item(value)


def _remove(document: Any, at: Location) -> None:
    parent = value_at(document, at[:-1])
    if value_at(document, at) is not None:
        del parent[at[-1]]
        if not parent and isinstance(parent, Mapping):
            _remove(document, at[:-1])


def _append(document: Any, at: Location, table: Mapping[str, object]) -> str:
    """Returns what must go at the end of the file, where a new `[[table]]` can always stand."""
    existing = value_at(document, at)
    if isinstance(existing, Array) or (existing is not None and len(at) > 2):
        existing.append(_item(table) if isinstance(existing, Array) else table)
        return ""
    lines = (f"{key} = {_written(value)}\n" for key, value in table.items())
    return f"[[{'.'.join(map(str, at))}]]\n{''.join(lines)}"


def _item(value: object) -> Any:
    return tomlkit.value(_written(value))


def _written(value: Any) -> str:
    """A price keeps the digits that were typed, which a float would not."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {_written(each)}' for key, each in value.items())} }}"
    if isinstance(value, Sequence) and not isinstance(value, str):
        return f"[{', '.join(map(_written, value))}]"
    return str(tomlkit.item(value).as_string())
