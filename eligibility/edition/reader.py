"""From the text of a TOML file to a checked edition."""

import re
import tomllib
from decimal import Decimal

from pydantic import ValidationError

from eligibility.edition.base import STORED
from eligibility.edition.checks import cross_check
from eligibility.edition.model import Edition
from eligibility.edition.placeholders import PLACEHOLDER, figures, fill, strings
from eligibility.edition.problems import EditionError, describe, key_path

SYNTAX_ADVICE = {
    "Cannot overwrite": "同じ項目が2回書かれています。",
    "Cannot declare": "同じ見出しが2回書かれています。",
    "Duplicate": "同じ項目が2回書かれています。",
    "Illegal character": '文字列を閉じる " がないか、使えない文字があります。',
    "Unclosed": "括弧が閉じていないか、区切りのカンマがありません。",
}


def parse_edition(source: str) -> Edition:
    """Read and check a self-contained edition, with its placeholders filled in."""
    data = parse_toml(source)
    known = figures(_validate(data))
    unknown = [
        f"{key_path(at, data)}: {{{name}}} は差し込めません（使える名前：{'、'.join(known)}）。"
        for at, text in strings(data)
        for name in PLACEHOLDER.findall(text)
        if name not in known
    ]
    if unknown:
        raise EditionError(unknown)
    edition = _validate(fill(data, known))
    if problems := list(cross_check(edition)):
        raise EditionError(problems)
    return edition


def parse_stored_edition(source: str) -> Edition:
    """Read an edition that was checked when it was stored. Its text can no longer be mended."""
    data = parse_toml(source)
    known = figures(Edition.model_validate(data, context=STORED))
    return Edition.model_validate(fill(data, known), context=STORED)


def parse_toml(source: str) -> dict[str, object]:
    try:
        return tomllib.loads(source, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise EditionError([_syntax_problem(str(error), source)]) from None


def _syntax_problem(message: str, source: str) -> str:
    advice = next(
        (advice for start, advice in SYNTAX_ADVICE.items() if message.startswith(start)),
        "引用符、括弧、カンマと、全角の記号や空白が混じっていないかを確かめてください。",
    )
    place = "ファイル"
    if found := re.search(r"at line (\d+), column (\d+)", message):
        line = source.split("\n")[int(found[1]) - 1].strip()
        place = f"{found[1]}行目の{found[2]}字目（{line[:40]}）"
    return f"{place}: TOML として読めません。{advice}"


def _validate(data: object) -> Edition:
    try:
        return Edition.model_validate(data)
    except ValidationError as error:
        raise EditionError(describe(error, data)) from None
