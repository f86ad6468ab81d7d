"""An edition as a file that someone saved."""

from typing import IO

from denki_site.japanese.encodings import decode
from denki_site.japanese.glyphs import undrawable
from eligibility.edition import EditionError, parse_edition
from eligibility.edition.placeholders import strings
from eligibility.edition.problems import key_path
from eligibility.edition.reader import parse_toml
from eligibility.shipped import compose

MAX_BYTES = 1024 * 1024


def read_source(file: IO[bytes]) -> str:
    """The file's self-contained source: the same text however an editor encoded it."""
    content = file.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise EditionError(["ファイル: 1MBを超えるファイルは読み込めません。"])
    try:
        text = decode(content)
    except UnicodeDecodeError:
        problem = "ファイル: 文字コードを読み取れません。UTF-8 のテキストで保存してください。"
        raise EditionError([problem]) from None
    source = compose(text.replace("\r\n", "\n").replace("\r", "\n"))
    check_source(source)
    return source


def check_source(source: str) -> None:
    """Refuse a source that is no edition, or one whose text would fail its first PDF."""
    parse_edition(source)
    data = parse_toml(source)
    problems = [
        f"{key_path(at, data)}: PDF に印刷できない文字があります（{_named(faults)}）。"
        for at, text in strings(data)
        if (faults := undrawable(text))
    ]
    if problems:
        raise EditionError(problems)


def _named(characters: list[str]) -> str:
    return "、".join(f"{character} U+{ord(character):04X}" for character in characters)
