"""Validation errors in Japanese, each led by the key that it is about."""

from collections.abc import Iterable
from difflib import get_close_matches

from pydantic import ValidationError
from pydantic_core import ErrorDetails

Location = tuple[str | int, ...]

CAUSES = {
    "missing": "この項目が必要です。",
    "extra_forbidden": "このような項目はありません。つづりと、書いた位置を確かめてください。",
    "string_type": '文字列を "…" で囲んで書いてください。',
    "string_unicode": "文字として読めない符号が含まれています。",
    "string_too_long": "{max_length}字以内にしてください。",
    "too_long": "長さの上限は{max_length}です。減らしてください。",
    "too_short": "少なくとも{min_length}件書いてください。",
    "int_type": "整数を、引用符を付けずに書いてください。",
    "int_parsing": "整数で書いてください。",
    "bool_type": "true か false を、引用符を付けずに書いてください。",
    "date_type": "日付を 2026-04-01 の形で、引用符を付けずに書いてください。",
    "list_type": "[ ] で囲んだ一覧で書いてください。",
    "dict_type": "{{ }} で囲んだ表で書いてください。",
    "model_type": "{{ }} で囲んだ表で書いてください。",
    "literal_error": "使える値は {expected} です。",
    "greater_than": "{gt}より大きい数にしてください。",
    "greater_than_equal": "{ge}以上にしてください。",
    "less_than_equal": "{le}以下にしてください。",
}
NAMING_KEYS = ("key", "code", "id")


class EditionError(ValueError):
    def __init__(self, problems: Iterable[str]) -> None:
        self.problems = list(dict.fromkeys(problems))
        super().__init__("\n".join(self.problems))


def describe(error: ValidationError, data: object) -> list[str]:
    details = error.errors()
    missing = [detail["loc"] for detail in details if detail["type"] == "missing"]
    return [
        f"{key_path(detail['loc'], data)}: {_cause(detail)}{_suggestion(detail, missing)}"
        for detail in details
    ]


def key_path(location: Location, data: object) -> str:
    """`findings[tax_exempt].when`: an entry goes by its name, or else by its place from 1."""
    path = ""
    for step in location:
        if isinstance(step, int) and isinstance(data, list) and step < len(data):
            data = data[step]
            path += f"[{entry_name(data) or step + 1}]"
        elif isinstance(step, str) and step != "[key]":
            data = data.get(step) if isinstance(data, dict) else None
            path += f".{step}"
    return path.removeprefix(".") or "全体"


def entry_name(entry: object) -> str:
    names = (entry.get(key) for key in NAMING_KEYS) if isinstance(entry, dict) else ()
    return next((name for name in names if isinstance(name, str)), "")


def _cause(detail: ErrorDetails) -> str:
    context = detail.get("ctx", {})
    if detail["type"] == "value_error":
        return str(context["error"])
    cause = CAUSES.get(detail["type"], "この値は使えません。").format(**context)
    return cause.replace("' or '", "', '")


def _suggestion(detail: ErrorDetails, missing: list[Location]) -> str:
    if detail["type"] != "extra_forbidden":
        return ""
    *parent, key = detail["loc"]
    siblings = [str(location[-1]) for location in missing if list(location[:-1]) == parent]
    return "".join(f"「{near}」の誤りですか。" for near in get_close_matches(str(key), siblings, 1))
