import io
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import ExifTags, Image
from pypdf import PdfWriter
from pypdf.actions import JavaScript

from applications import confinement, photographs
from applications.images import KEPT_PIXELS
from applications.pdf_pages import LONG_EDGE, MAX_PAGES
from applications.photographs import MAX_BYTES, Photograph, UnusableFile, prepare
from tests.arbitrary import damaged, gives_value_or_clear_refusal, seeded

pytestmark = pytest.mark.slow

# The picture of `marked()`, to be turned a quarter clockwise, with a camera's name and GPS data.
HEIC = (Path(__file__).parent / "files" / "sideways.heic").read_bytes()

# 電気料金 in a font that the file names but does not carry.
PDF_WITHOUT_ITS_FONT = b"""%PDF-1.4
1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj
2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj
3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 200 60]/Contents 4 0 R
/Resources<</Font<</F 5 0 R>>>>>> endobj
4 0 obj <</Length 47>> stream
BT /F 40 Tf 20 15 Td <96FB6C17659991D1> Tj ET
endstream endobj
5 0 obj <</Type/Font/Subtype/Type0/BaseFont/MS-Mincho/Encoding/UniJIS-UCS2-H/DescendantFonts[
<</Type/Font/Subtype/CIDFontType2/BaseFont/MS-Mincho
/CIDSystemInfo<</Registry(Adobe)/Ordering(Japan1)/Supplement 2>>
/FontDescriptor<</Type/FontDescriptor/FontName/MS-Mincho/Flags 6>>>>]>> endobj
trailer <</Root 1 0 R>>
"""


def marked():
    """A white picture with a red top left corner."""
    image = Image.new("RGB", (128, 64), "white")
    image.paste("red", (0, 0, 32, 32))
    return image


def saved(image, kind, **options):
    output = io.BytesIO()
    image.save(output, kind, **options)
    return output.getvalue()


def sideways(kind, **options):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    exif[ExifTags.Base.Make] = "SECRET"
    exif.get_ifd(ExifTags.IFD.GPSInfo)[ExifTags.GPS.GPSLatitudeRef] = "N"
    return saved(marked(), kind, exif=exif, comment=b"SECRET", xmp=b"SECRET", **options)


def pdf(pages=1, size=(595, 842), **passwords):
    writer = PdfWriter()
    for _ in range(pages):
        writer.add_blank_page(*size)
    writer.add_open_action(JavaScript("app.alert('SECRET')"))
    writer.add_attachment("SECRET.txt", b"SECRET")
    if passwords:
        writer.encrypt(**passwords)
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def prepared(content):
    photograph = prepare(io.BytesIO(content))
    assert (photograph.content_type, photograph.extension) == ("image/jpeg", "jpg")
    assert b"SECRET" not in photograph.content
    return Image.open(io.BytesIO(photograph.content), formats=["JPEG"])


def near(colour):
    return pytest.approx(colour, abs=12)


@pytest.mark.parametrize(
    "content",
    [
        sideways("JPEG") + b"SECRET",
        sideways("MPO", save_all=True, append_images=[marked()]),
        sideways("PNG"),
        HEIC,
    ],
    ids=["JPEG", "MPO", "PNG", "HEIC"],
)
def test_a_photograph_is_turned_upright_and_loses_its_metadata(content):
    image = prepared(content)
    assert image.size == (64, 128)
    assert image.getpixel((50, 14)) == near((255, 0, 0))
    assert [marker for marker, _ in image.applist] == ["APP0"]


def test_a_tag_of_the_wrong_type_does_not_spoil_a_photograph():
    camera_name, resolution = b"\x01\x0f\x00\x02", b"\x01\x1a\x00\x02"
    assert camera_name in sideways("JPEG")
    assert prepared(sideways("JPEG").replace(camera_name, resolution)).size == (64, 128)


def test_a_large_photograph_is_scaled_down_in_proportion():
    image = prepared(saved(Image.new("L", (4032, 3024)), "JPEG"))
    assert 0.99 * KEPT_PIXELS < image.width * image.height <= KEPT_PIXELS
    assert image.width / image.height == pytest.approx(4 / 3, abs=0.01)


def test_a_strip_longer_than_a_jpeg_can_be_is_kept():
    assert prepared(saved(Image.new("1", (70_000, 2)), "PNG")).size == (16_000, 1)


@pytest.mark.parametrize(
    ("content", "colour"),
    [
        (saved(Image.new("RGBA", (8, 8)), "PNG"), (255, 255, 255)),
        (saved(Image.new("LA", (8, 8)), "PNG"), (255, 255, 255)),
        (saved(Image.new("P", (8, 8)), "PNG", transparency=0), (255, 255, 255)),
        (saved(Image.new("I;16", (8, 8), 0x8000), "PNG"), (128, 128, 128)),
        (saved(Image.new("CMYK", (8, 8), (0, 255, 255, 0)), "JPEG"), (255, 0, 0)),
    ],
    ids=["RGBA", "LA", "palette", "16-bit", "CMYK"],
)
def test_every_colour_mode_looks_as_it_would_on_paper(content, colour):
    assert prepared(content).getpixel((4, 4)) == near(colour)


def test_the_pages_of_a_pdf_become_one_picture_and_nothing_else():
    assert prepared(pdf(pages=2)).height == pytest.approx(2 * LONG_EDGE, abs=20)


def test_a_huge_page_is_drawn_at_the_usual_size():
    assert prepared(pdf(size=(14_400, 14_400))).width == pytest.approx(LONG_EDGE, abs=1)


def test_japanese_is_drawn_when_a_pdf_leaves_its_font_out():
    image = prepared(PDF_WITHOUT_ITS_FONT).convert("L")
    assert sum(image.histogram()[:64]) > 0.05 * image.width * image.height


def test_pdfs_are_prepared_from_several_threads_at_once():
    with ThreadPoolExecutor(3) as pool:
        assert len({image.size for image in pool.map(prepared, [pdf()] * 3)}) == 1


def test_a_pdf_that_takes_too_long_is_given_up(monkeypatch):
    monkeypatch.setattr(photographs, "PDF_SECONDS", 0)
    with pytest.raises(UnusableFile, match="複雑"):
        prepared(pdf())


def test_a_photograph_that_takes_too_long_is_given_up(monkeypatch):
    monkeypatch.setattr(photographs, "IMAGE_SECONDS", 0)
    with pytest.raises(UnusableFile, match="読み込めません"):
        prepared(HEIC)


@pytest.fixture
def decoder(tmp_path, monkeypatch):
    """Put a few lines of Python in the place of the HEIC library."""
    monkeypatch.syspath_prepend(tmp_path)

    def replace(body):
        (tmp_path / "pi_heif.py").write_text(f"import os, socket\ndef open_heif(_):\n    {body}\n")

    return replace


def test_a_decoder_that_crashes_costs_only_that_photograph(decoder):
    decoder("os.abort()")
    with pytest.raises(UnusableFile, match="読み込めません"):
        prepared(HEIC)


@pytest.mark.skipif(sys.platform != "linux", reason="The limits are set on Linux only")
@pytest.mark.parametrize(
    ("attempt", "status"),
    [
        ("bytearray(2**20)", 0),
        ("bytearray(2**32)", 10),
        ("open(__file__)", 10),
        ("socket.socket()", 10),
        ("os.environ['DENKI_HISTORY_KEY']", 10),
    ],
)
def test_a_decoder_has_no_keys_files_or_sockets(decoder, monkeypatch, attempt, status):
    monkeypatch.setenv("DENKI_HISTORY_KEY", "secret")
    decoder(f"{attempt}; os._exit(0)")
    assert confinement.run("applications.images", content=HEIC, seconds=60).returncode == status


def claiming(width, height):
    """A JPEG with that size in its header but next to no data, which cannot be decoded."""
    content = saved(marked(), "JPEG")
    size_at = content.index(b"\xff\xc0") + 5
    return content[:size_at] + height.to_bytes(2) + width.to_bytes(2) + content[size_at + 4 : -9]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(b"", "空", id="empty"),
        pytest.param(b"<svg onload='alert(1)'/>", "JPEG・PNG", id="SVG"),
        pytest.param(saved(marked(), "GIF"), "JPEG・PNG", id="GIF"),
        pytest.param(sideways("JPEG").ljust(MAX_BYTES + 1), "20MB", id="heavy"),
        pytest.param(claiming(8000, 7501), "画素", id="60 megapixels"),
        pytest.param(claiming(60_000, 60_000), "画素", id="bomb"),
        pytest.param(sideways("JPEG")[:-60], "壊れて", id="cut JPEG"),
        pytest.param(saved(marked(), "PNG")[:-60], "壊れて", id="cut PNG"),
        pytest.param(HEIC[:-60], "壊れて", id="cut HEIC"),
        pytest.param(b"%PDF-1.7 and no more", "壊れて", id="cut PDF"),
        pytest.param(pdf(pages=0), "壊れて", id="no pages"),
        pytest.param(pdf(pages=MAX_PAGES + 1), "ページまで", id="long PDF"),
        pytest.param(pdf(user_password="x"), "パスワード", id="locked PDF"),
        pytest.param(pdf(user_password="", owner_password="x"), "パスワード", id="restricted PDF"),
    ],
)
def test_anything_else_is_refused_with_its_cause(content, cause):
    with pytest.raises(UnusableFile, match=cause):
        prepare(io.BytesIO(content))


@settings(seeded, max_examples=30)
@given(st.binary() | damaged(sideways("JPEG")) | damaged(sideways("PNG")) | damaged(HEIC))
def test_any_bytes_give_a_photograph_or_a_clear_refusal(content):
    assert gives_value_or_clear_refusal(prepare, io.BytesIO(content), Photograph, UnusableFile)
