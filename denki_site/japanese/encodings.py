"""Text as Excel, Windows editors and shells save it."""

import codecs
from contextlib import suppress

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def likely_encodings(content: bytes) -> list[str]:
    """The likeliest first. The start of a stream is enough, if it holds some ASCII."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return [encoding]
    # A line's end is ASCII, which in UTF-16 is half NUL; a stray NUL in other text is not that.
    if content[:2].count(0) == 1 or b"\n\0" in content or b"\0\n" in content:
        big_endian = content[0::2].count(0) > content[1::2].count(0)
        return ["utf-16-be" if big_endian else "utf-16-le"]
    return ["utf-8", "cp932"]


def decode(content: bytes, *, errors: str = "strict") -> str:
    *likelier, last = likely_encodings(content)
    for encoding in likelier:
        with suppress(UnicodeDecodeError):
            return content.decode(encoding)
    return content.decode(last, errors)
