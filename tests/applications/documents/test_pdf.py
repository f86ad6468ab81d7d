import ctypes
import io
import math
import random
import re
from dataclasses import dataclass

import pypdfium2 as pdfium
import pytest
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

from applications import agreement, signatures
from applications.demo import counter
from applications.documents import papers, pdf
from applications.hashing import digest
from applications.models import Attachment
from denki_site.japanese.dates import long_date
from denki_site.japanese.glyphs import undrawable
from tests.applications.documents.helpers import (
    begin,
    content,
    photograph,
    poppler,
    squeezed,
    text_of,
)
from tests.conftest import PLACES

MARGIN = 19 / 25.4 * 72


@dataclass
class Glyph:
    character: str
    size: float
    is_red: bool
    right: float
    bottom: float


def glyphs(file):
    """As pdfium finds them on the pages, headers and footers included."""
    found = []
    for page in pdfium.PdfDocument(file):
        text = page.get_textpage()
        for index in range(text.count_chars()):
            character = chr(pdfium.raw.FPDFText_GetUnicode(text, index))
            if character.isspace():
                continue
            matrix, colour = pdfium.raw.FS_MATRIX(), [ctypes.c_uint() for _ in "rgba"]
            pdfium.raw.FPDFText_GetMatrix(text, index, matrix)
            pdfium.raw.FPDFText_GetFillColor(text, index, *colour)
            size = pdfium.raw.FPDFText_GetFontSize(text, index) * math.hypot(matrix.a, matrix.b)
            is_red = colour[0].value > 180 and colour[1].value < 40
            _, bottom, right, _ = text.get_charbox(index)
            found.append(Glyph(character, size, is_red, right, bottom))
    return found


def glyphs_of(section, among):
    """From the section's title to the end of its last words."""
    text = "".join(glyph.character for glyph in among)
    start, last = text.index(section["title"]), squeezed(list(words(section))[-1])[-10:]
    length = sum(len(squeezed(each)) for each in words(section))
    return among[start : text.index(last, start + length - len(last)) + len(last)]


def words(section):
    yield section["title"]
    for block in section["blocks"]:
        yield from filter(None, [block.get("text"), block.get("caption")])
        yield from block.get("items", [])
        yield from (cell for row in block.get("rows", []) for cell in row)


def body_text(file):
    """Without what each page repeats, which can fall in the middle of a sentence."""
    pages = [page.get_textpage() for page in pdfium.PdfDocument(file)]
    return squeezed("".join(page.get_text_bounded(bottom=52, top=785) for page in pages))


def set_text(*texts):
    blocks = [{"type": "facts", "rows": [["項目", text] for text in texts]}]
    section = {"id": "a", "title": "見出し", "blocks": blocks}
    return pdf.render(title="題", sections=[section], shop_name="店", sample=False)


@pytest.mark.parametrize("offer", PLACES)
def test_every_word_shown_is_printed_at_its_lawful_size(make_application, offer):
    application = make_application(offer=offer, channel="door")
    shown = application.consent.snapshot["shown"]
    file = content(application.documents.get())
    printed, drawn = body_text(file), glyphs(file)
    key_terms, cooling_off, *_ = shown["disclosure"]
    beside = [shown[key] for key in ("application", "purposes", "next_steps", "delivery")]

    for section in [*beside, *shown["disclosure"]]:
        assert [each for each in words(section) if squeezed(each) not in printed] == []
    assert min(glyph.size for glyph in drawn) >= 8
    assert min(glyph.size for glyph in glyphs_of(key_terms, drawn)) >= 12
    notice = glyphs_of(cooling_off, drawn)
    assert all(glyph.is_red for glyph in notice)
    assert long_date(application.cooling_off_until) in "".join(g.character for g in notice)


@pytest.mark.parametrize("offer", PLACES)
def test_a_door_sales_copy_opens_with_what_matters_and_says_nothing_twice(
    make_application, staff, offer
):
    application = make_application(offer=offer, channel="door")
    edition, file = application.terms, content(application.documents.get())
    first, whole = squeezed(PdfReader(io.BytesIO(file)).pages[0].extract_text()), body_text(file)

    expected = [f"担当者{staff}", *(each.text for each in edition.key_terms)]
    assert [each for each in expected if squeezed(each) not in first] == []
    for once in (edition.retailer.registration, "無料で元に戻す"):
        assert whole.count(once) == 1
    for detail in (edition.retailer.representative, edition.retailer.phone, edition.seller.address):
        assert squeezed(detail) in whole


def test_the_table_of_contents_and_the_bookmarks_lead_to_each_section(make_application):
    application = make_application()
    file = content(application.documents.get())
    reader, text = PdfReader(io.BytesIO(file)), body_text(file)
    marks = {
        each.title: reader.get_destination_page_number(each)
        for each in reader.outline
        if not isinstance(each, list)
    }
    for section in application.consent.snapshot["shown"]["disclosure"]:
        title, page = squeezed(section["title"]), marks[section["title"]]
        assert title in squeezed(reader.pages[page].extract_text())
        assert re.search(rf"{re.escape(title)}\.*{page + 1}", text)


@pytest.mark.parametrize("offer", PLACES)
def test_no_url_is_broken(make_application, offer):
    application = make_application(offer=offer)
    lines = poppler("pdftotext", "-raw", "-", "-", pdf=content(application.documents.get()))
    said = " ".join(
        w for s in application.consent.snapshot["shown"]["disclosure"] for w in words(s)
    )
    urls = re.findall(r"https?://[!-~]+", said)
    assert urls
    assert [url for url in urls if url not in lines] == []


def test_a_url_longer_than_its_line_breaks_after_a_slash():
    url = "https://example.jp/" + "some-long_words/" * 12
    lines = poppler("pdftotext", "-raw", "-", "-", pdf=set_text(f"詳しくは（{url}）"))
    parts = re.findall(r"[!-~]*words[!-~]*", lines)
    assert len(parts) > 1
    assert "".join(parts) == url
    assert all(part.endswith("/") for part in parts)


def test_name_variants_come_back_exactly_as_typed(make_application):
    application = make_application(
        name="髙橋 神\ufa19",
        bill_name="𠮷田 葛\U000e0100",
        visitor="spouse",
        visitor_name="山﨑 花",
    )
    text = text_of(content(application.documents.get()))
    for name in ("髙橋神\ufa19", "𠮷田葛\U000e0100", "山﨑花", "誓約書"):
        assert name in text


def test_the_sealed_file_is_a4_pdfa_with_embedded_fonts_and_numbered_pages(make_application):
    application = make_application()
    reader = PdfReader(io.BytesIO(content(application.documents.get())))
    root, count = reader.root_object, len(reader.pages)

    assert (reader.pdf_header, root.get("/Version")) == ("%PDF-1.7", None)
    assert b"<pdfaid:part>2</pdfaid:part>" in root["/Metadata"].get_data()
    assert root["/OutputIntents"][0].get_object()["/S"] == "/GTS_PDFA1"
    for number, page in enumerate(reader.pages, 1):
        text = squeezed(page.extract_text())
        assert [round(edge) for edge in page.mediabox] == [0, 0, 595, 842]
        assert f"受付番号{application}" in text
        assert f"{application.shop}{number}/{count}" in text
        for font in page["/Resources"]["/Font"].values():
            assert "/FontFile3" in font["/DescendantFonts"][0]["/FontDescriptor"]


@pytest.mark.parametrize("offer", PLACES)
def test_the_last_page_holds_all_the_evidence(make_application, staff, offer):
    application = make_application(offer=offer, bill=True)
    snapshot = application.consent.snapshot
    last = PdfReader(io.BytesIO(content(application.documents.get()))).pages[-1]
    expected = [
        application.edition_id,
        snapshot["content_hash"],
        digest(snapshot),
        snapshot["device"],
        str(staff),
        *(each["sha256"] for each in snapshot["photographs"]),
        *(section["title"] for section in snapshot["shown"]["disclosure"]),
    ]
    text = squeezed(last.extract_text())
    assert [each for each in expected if squeezed(each) not in text] == []


def test_a_document_keeps_the_mark_and_the_shop_of_its_signing(make_application, settings, shop):
    settings.DENKI_DEMO = True
    application = make_application()
    settings.DENKI_DEMO = False
    shop.name = "新しい店名"
    shop.save()
    file = content(application.documents.get())
    assert "".join(glyph.character for glyph in glyphs(file) if glyph.is_red).startswith("見本")
    assert "新しい店名" not in text_of(file)
    assert "見本" not in text_of(set_text("本文"))


def test_a_copy_to_sign_by_pen_has_empty_boxes_and_its_code_on_the_signature_page(staff):
    draft, answers = begin(staff, visitor="spouse")
    shown = agreement.compose(draft, answers, today=timezone.localdate())
    last = PdfReader(io.BytesIO(papers.unsigned_copy(shown))).pages[-1]
    text = squeezed(last.extract_text())
    assert f"照合番号{digest(shown)[:8]}" in text
    assert text.count("日付ご署名") == 2
    assert papers.ELECTRONIC in text
    assert "✓" not in text


def test_a_signing_by_pen_carries_its_photograph(staff):
    draft, answers = begin(staff)
    photograph(draft, Attachment.SIGNED_COPY)
    application = counter.take(draft, answers, staff=staff, now=timezone.now(), signatures={})
    file = content(application.documents.get())
    (image,) = PdfReader(io.BytesIO(file)).pages[-2].images
    assert image.image.size == (1200, 800)
    assert f"照合番号{application.consent.content_hash[:8]}の用紙" in text_of(file)


def test_markup_stays_text():
    markup = '#read("/x") *a* _b_ $x$ <l> @r // c \\u{41} -- ~'
    assert squeezed(markup) in text_of(set_text(markup))


def test_a_character_that_the_font_lacks_does_not_stop_the_document():
    assert "iPad〓〓です" in text_of(set_text("iPad😀\x00\tです"))


@pytest.mark.parametrize("strong", [False, True])
def test_every_european_and_vietnamese_letter_is_one_glyph_of_the_latin_font(strong):
    points = [*range(0xC0, 0x17F), *range(0x218, 0x21C), *range(0x1EA0, 0x1EFA)]
    letters = [chr(point) for point in points if chr(point).isalpha()]
    block = {"type": "text", "text": " ".join(f"a{each}a" for each in letters), "strong": strong}
    sections = [{"id": "a", "title": "見出し", "blocks": [block]}]
    file = pdf.render(title="題", sections=sections, shop_name="店", sample=False)
    drawn = []

    def note(text, _matrix, _text_matrix, font, _size):
        if font and f"SourceSansPro-{'Bold' if strong else 'Regular'}" in font["/BaseFont"]:
            drawn.append(text)

    PdfReader(io.BytesIO(file)).pages[0].extract_text(visitor_text=note)
    assert squeezed("".join(drawn)) == squeezed(block["text"])


def test_any_mixture_of_letters_and_marks_can_be_set_across_the_two_fonts():
    chance = random.Random(1)
    letters = [*map(chr, range(0x20, 0x2C0)), *map(chr, range(0x1E00, 0x1F00)), *"辻かa" * 40]
    marks = ["", "", *"\u0301\u0302\u030c\u0323\u0328\u3099\u20dd\ufe0f\U000e0100"]
    words = (
        "".join(chance.choice(letters) + chance.choice(marks) for _ in range(2))
        for _ in range(3000)
    )
    assert set_text(" ".join(word for word in words if not undrawable(word))).startswith(b"%PDF")


def test_long_runs_and_long_cells_stay_on_the_page():
    texts = ["W" * 254, "ー" * 200, "é" * 120, "http://" + "x" * 300, "行\n" * 90, "長" * 3000]
    drawn = glyphs(set_text(*texts))
    assert max(glyph.right for glyph in drawn) < 595.3 - MARGIN + 1
    assert min(glyph.bottom for glyph in drawn) > 20
    assert sum(glyph.character in "Wー行長" for glyph in drawn) == 254 + 200 + 90 + 3000


def test_the_largest_signature_and_a_single_dot_are_drawn():
    stroke = [(index * 37) % signatures.HEIGHT for index in range(2 * signatures.MAX_POINTS)]
    box = {"width": signatures.WIDTH, "height": signatures.HEIGHT}
    block = {"type": "signature", "label": "署名", "strokes": [[5, 5], stroke], **box}
    sections = [{"id": "a", "title": "見出し", "blocks": [block]}]
    file = pdf.render(title="題", sections=sections, shop_name="店", sample=False)
    operators = [name for _, name in PdfReader(io.BytesIO(file)).pages[0].get_contents().operations]
    assert operators.count(b"l") > signatures.MAX_POINTS


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(st.lists(st.text(st.characters(exclude_categories=["Cs"])), min_size=1, max_size=8))
def test_any_text_can_be_set(texts):
    assert set_text(*texts).startswith(b"%PDF-")
