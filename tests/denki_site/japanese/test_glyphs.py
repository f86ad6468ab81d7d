import json
import random

import pytest
import typst

from denki_site.japanese.glyphs import font_paths, undrawable

SOURCE = b"""
#set document(date: datetime(year: 2026, month: 1, day: 1))
#set text(font: ("Noto Sans CJK JP", "Source Sans Pro"), lang: "ja")
#for line in json(bytes(sys.inputs.lines)) [#par(line) #par(strong(line))]
"""
DRAWABLE = [
    "髙﨑𠮷\ufa19",
    "辻\U000e0100",
    "神\ufe00",
    "か\u3099",
    "Nguyễn",
    "Dvořák",
    "Łukasz Doğuş",
    "e\u0328",
    "e\u0323\u0302",
]
MISSING = ["😀", "Ƣ", "\0", "\x1b", "\ue000", "\ufffd", "\u0378", "ก"]


@pytest.fixture(scope="module")
def draw():
    folders = [str(path.parent) for path in font_paths()]
    fonts = typst.Fonts(
        include_system_fonts=False, include_embedded_fonts=False, font_paths=folders
    )

    def draw(lines):
        compiler = typst.Compiler(SOURCE, font_paths=fonts, sys_inputs={"lines": json.dumps(lines)})
        return compiler.compile(format="pdf", pdf_standards=["a-2b"])

    return draw


def test_name_variants_and_accented_letters_pass_and_are_drawn(draw):
    assert undrawable("\n".join(DRAWABLE)) == []
    assert draw(DRAWABLE).startswith(b"%PDF")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        *((f"比{character}嘉", character) for character in MISSING),
        ("1\u20e3", "\u20e3"),
    ],
)
def test_what_fails_an_archival_pdf_is_named(draw, text, fault):
    assert undrawable(text) == [fault]
    with pytest.raises(typst.TypstError, match="could not be displayed"):
        draw([text])


@pytest.mark.parametrize(
    "character", ["\u200b", "\u202e", "\xad", "\ud800", "\U000e0100", "\u3099"]
)
def test_invisible_characters_and_marks_with_nothing_to_sit_on_are_named(character):
    assert undrawable(f"{character}比嘉") == [character]
    assert undrawable(f"比嘉 {character}") == [character]


def test_each_character_is_named_once_in_order():
    assert undrawable("😀a🙂😀") == ["😀", "🙂"]


def test_any_mixture_that_passes_is_drawn(draw):
    chance = random.Random(1)
    letters = [*map(chr, range(0x250)), *map(chr, range(0x1E00, 0x1F00)), *"辻神かカ한\ufa70" * 20]
    marks = ["", "", *"\u0301\u0302\u030c\u0323\u3099\u20dd\ufe00\ufe0f\U000e0100"]
    lines = [
        "".join(chance.choice(letters) + chance.choice(marks) for _ in range(2))
        for _ in range(4000)
    ]
    passed = [line for line in lines if not undrawable(line)]
    assert len(passed) > 200
    assert draw(passed).startswith(b"%PDF")
