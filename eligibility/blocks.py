"""The shape of a document, as plain JSON.

Pages and PDFs are both drawn from this tree and a consent stores it, so what was shown, printed
and signed cannot differ. Every string is text, never markup. Stored consents hold these shapes for
years: add to them, but never change the meaning of a key.
"""

from typing import Literal, NotRequired, TypedDict


class Text(TypedDict):
    """A paragraph, a subheading or small print."""

    type: Literal["text", "heading", "note"]
    text: str
    strong: NotRequired[bool]


class Items(TypedDict):
    type: Literal["list"]
    items: list[str]
    ordered: NotRequired[bool]


class Table(TypedDict):
    """The first cell of a row is its heading. `numeric` lists the columns set flush right."""

    type: Literal["table"]
    caption: str
    head: list[str]
    rows: list[list[str]]
    numeric: NotRequired[list[int]]
    folded: NotRequired[bool]  # for looking up: closed on a screen, and whole on paper


class Facts(TypedDict):
    """Rows of a label and its value."""

    type: Literal["facts"]
    rows: list[list[str]]
    folded: NotRequired[bool]


class Blanks(TypedDict):
    """Labelled lines to fill in with a pen."""

    type: Literal["blanks"]
    labels: list[str]


class Signature(TypedDict):
    """Pen strokes, each `[x0, y0, x1, y1, …]` in a box of `width` by `height`."""

    type: Literal["signature"]
    label: str
    width: int
    height: int
    strokes: list[list[int]]


Block = Text | Items | Table | Facts | Blanks | Signature


class Section(TypedDict):
    """`key_terms` is the frame of 施行規則 3条の12 ⑬; `cooling_off`, the red one."""

    id: str
    title: str
    blocks: list[Block]
    frame: NotRequired[Literal["key_terms", "cooling_off"]]
    new_page: NotRequired[bool]
