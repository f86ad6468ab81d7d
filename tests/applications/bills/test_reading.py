"""The real engine, on photographs."""

import io
import math
from random import Random

import pytest
from PIL import Image, ImageDraw, ImageFilter

from applications.bills import reader, specimen
from applications.bills.engine import Engine
from applications.bills.findings import Advice
from tests.applications.bills import made_up
from tests.applications.bills.made_up import camera, layouts

pytestmark = pytest.mark.slow

SPECIMEN = {
    "supply_point": "1000000123456789012345",
    "customer_number": "123456711",
    "name": "見本 花子",
    "address": "沖縄県浦添市牧港9-99-1",
    "plan": "従量電灯",
    "kwh": "312",
    "reading_day": "12",
    "month": "2026-11",
    "amount": "12480",
}


@pytest.fixture(scope="module")
def read():
    engine = Engine()

    def read(picture):
        if isinstance(picture, Image.Image):
            picture.save(output := io.BytesIO(), "JPEG", quality=90)
            picture = output.getvalue()
        return reader.read(picture, engine)

    return read


@pytest.fixture(scope="module")
def bill():
    return Image.open(io.BytesIO(specimen.draw()))


def texts(findings):
    return {f: found.text for f in made_up.FIELDS if (found := getattr(findings, f))}


def test_the_specimen_is_read_whole_with_whatever_values_it_is_given(read):
    given = {
        "supply_point": "1009876500000001234567",
        "name": "比嘉 太郎",
        "address": "沖縄県那覇市見本町1丁目2-3",
        "plan": "Eeホームホリデー",
        "discount": "ちゅらクック割引",
        "month": "2026-01",
    }
    numbers = {"kwh": 1204, "reading_day": 31, "amount": 45_100}
    findings = read(specimen.draw(**given, **numbers, customer_number="00870-412-0-1"))
    numbers = {field: str(number) for field, number in numbers.items()}
    assert texts(findings) == given | numbers | {"customer_number": "0087041201"}
    assert findings.customer_number.printed == "00870-412-0-1"
    assert findings.advice == ()


@pytest.mark.parametrize("clockwise", [0, 90, 180, 262])
def test_a_crop_turned_back_by_its_angle_shows_the_value_upright(read, bill, clockwise):
    turned = bill.rotate(-clockwise, Image.Resampling.BICUBIC, expand=True)
    findings = read(turned)
    assert texts(findings) == SPECIMEN
    assert (findings.width, findings.height) == turned.size
    crop = findings.supply_point.crop
    assert math.remainder(crop.angle - clockwise, 360) == pytest.approx(0, abs=1)
    upright = turned.convert("L").rotate(crop.angle, center=(crop.x, crop.y))
    left, top = crop.x - crop.width / 2, crop.y - crop.height / 2
    shown = upright.crop((left, top, left + crop.width, top + crop.height))
    ink = shown.point(lambda level: 255 * (level < 60)).getbbox()
    printed = bill.convert("L").crop((410, 500, 1020, 556)).point(lambda v: 255 * (v < 60))
    start, _, end, _ = printed.getbbox()
    assert ink[2] - ink[0] == pytest.approx(end - start, abs=4)
    assert crop.width < end - start + 50
    assert crop.height < 60


@pytest.mark.parametrize("layout", made_up.BILLS, ids=lambda layout: layout.__name__)
def test_a_fair_photograph_of_any_layout_gives_its_numbers_and_no_advice(read, layout):
    paper, truth = made_up.printed(layout, "fair")
    photograph, _ = camera.photograph(paper, Random(1), quality=camera.QUALITIES["easy"])
    findings = read(photograph)
    numbers = ("supply_point", "customer_number", "kwh", "reading_day", "month", "amount")
    assert {f: texts(findings).get(f) for f in numbers} == {f: truth[f] for f in numbers}
    assert findings.advice == ()


@pytest.mark.parametrize(
    ("field", "x", "y"),
    [
        ("customer_number", 430, 456),
        ("customer_number", 530, 456),
        ("customer_number", 630, 456),
        ("supply_point", 700, 528),
        ("kwh", 1385, 456),
        ("amount", 1385, 528),
    ],
)
def test_a_number_partly_under_glare_is_not_offered(read, bill, field, x, y):
    veil = Image.new("L", bill.size)
    ImageDraw.Draw(veil).ellipse((x - 42, y - 36, x + 42, y + 36), 255)
    veil = veil.filter(ImageFilter.GaussianBlur(12))
    findings = read(Image.composite(Image.new("RGB", bill.size, "white"), bill, veil))
    assert texts(findings) == {f: text for f, text in SPECIMEN.items() if f != field}
    assert findings.advice == (Advice.GLARE,)


def test_numbers_that_run_out_of_the_frame_are_not_offered(read, bill):
    findings = read(bill.crop((0, 0, 580, bill.height)))
    assert (findings.customer_number, findings.supply_point) == (None, None)
    assert findings.advice == (Advice.CUT_OFF,)


def from_afar(bill, share):
    desk = Image.new("RGB", bill.size, specimen.DESK)
    desk.paste(bill.resize((int(bill.width * share), int(bill.height * share))), (500, 400))
    return desk.filter(ImageFilter.GaussianBlur(1))


@pytest.mark.parametrize(
    ("spoil", "advice"),
    [
        (lambda bill: from_afar(bill, 0.22), Advice.TOO_FAR),
        (lambda bill: bill.filter(ImageFilter.GaussianBlur(5)), Advice.BLURRED),
        (lambda bill: bill.filter(ImageFilter.GaussianBlur(12)), Advice.BLURRED),
        (lambda bill: made_up.printed(layouts.gas, 0)[0].image, Advice.NOT_A_BILL),
        (lambda bill: Image.new("RGB", bill.size, "white"), Advice.NOT_A_BILL),
        (lambda bill: Image.new("RGB", (1, 1)), Advice.NOT_A_BILL),
        (lambda bill: Image.new("RGB", (16_000, 3)), Advice.NOT_A_BILL),
    ],
)
def test_a_useless_photograph_gets_advice_and_no_wrong_value(read, bill, spoil, advice):
    findings = read(spoil(bill))
    assert findings.advice == (advice,)
    assert texts(findings).items() <= SPECIMEN.items()


def test_a_name_whose_kanji_has_a_form_that_the_engine_lacks_is_not_offered(read):
    assert read(specimen.draw(name="山﨑 花子")).name is None
