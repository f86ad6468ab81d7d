"""Seeded arbitrary input, and what counts as a clear refusal of it."""

import re

from hypothesis import settings
from hypothesis import strategies as st

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

# Plain random text almost never gets past a parser's first check; these pieces do.
WORDS = """
    0 1 9 12 29 31 090 098 +81 1980 2026 9999 0000 １ ９ ٣ ① ² 元 十 〇 1.0E+21
    - ー − / . , ( ) 〒 @ ▲ 円 kWh 年 月 日 昭和 令和 S R Dec example.jp % { ' " =
    ひ ｶ ﾞ ゛ ヴ 々 髙 𠮷 😀 a é č ß İ
"""
PIECES = [*WORDS.split(), *" \u3000\t\n\r\0\u200b\u202e\u3099\u0301\ufe0f\U000e0100\ud800\ue000"]
any_text = st.one_of(
    st.text(st.characters(exclude_categories=())),
    st.lists(st.sampled_from(PIECES), max_size=8).map("".join),
)


@st.composite
def damaged(draw, original):
    """The bytes of a good file with a few of them changed, and perhaps cut short."""
    content = bytearray(original)
    places = st.integers(0, len(content) - 1)
    for place, byte in draw(st.lists(st.tuples(places, st.integers(0, 255)), max_size=4)):
        content[place] = byte
    return bytes(content[: draw(st.none() | places)])


def is_clear(message):
    """Japanese that asks for something to be done, and that a page can be encoded with."""
    return "ください" in message and not re.search("[\0\ud800-\udfff]", message)


def gives_value_or_clear_refusal(read, given, value_type, refusal=ValueError):
    try:
        return isinstance(read(given), value_type)
    except refusal as error:
        return is_clear(str(error))
