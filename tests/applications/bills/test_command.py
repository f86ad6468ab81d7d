"""The confined process, and `read_bill` in front of it."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from PIL import Image

from applications import bills
from applications.bills import specimen

pytestmark = pytest.mark.slow

MANAGE = Path(__file__).parents[3] / "manage.py"


def test_each_file_gets_one_line_in_order_with_no_database(tmp_path):
    bill = Image.open(io.BytesIO(specimen.draw(kwh=1020)))
    bill.save(tmp_path / "検針票.png")
    Image.new("RGB", bill.size, "white").save(
        tmp_path / "second_page.pdf", save_all=True, append_images=[bill]
    )
    (tmp_path / "notes.txt").write_text("not a picture")
    files = ["notes.txt", "検針票.png", "missing.jpg", ".", "second_page.pdf"]
    result = subprocess.run(
        [sys.executable, MANAGE, "read_bill", *files],
        cwd=tmp_path,
        env=os.environ | {"DJANGO_SETTINGS_MODULE": "", "DENKI_DATA_DIR": str(tmp_path / "var")},
        capture_output=True,
    )
    answers = [json.loads(line) for line in result.stdout.splitlines()]
    assert [answer["file"] for answer in answers] == files
    assert ["error" in answer for answer in answers] == [True, False, True, True, False]
    for answer in (answers[1], answers[4]):
        assert (answer["kwh"], answer["reading_day"], answer["amount"]) == (1020, 12, 12480)
        assert (answer["customer_number"], answer["discount"]) == ("123456711", None)
    assert result.returncode == 1
    assert not (tmp_path / "var").exists()


def test_a_photograph_that_stops_the_engine_does_not_stop_the_next():
    with pytest.raises(bills.Unreadable, match=bills.FAILED):
        bills.read(b"\xff\xd8\xff")
    assert [bills.read(specimen.draw(kwh=kwh)).kwh.text for kwh in (312, 407)] == ["312", "407"]


def test_a_reading_that_takes_too_long_is_given_up(monkeypatch):
    bills.stop()
    monkeypatch.setattr(bills, "SECONDS", 0)
    with pytest.raises(bills.Unreadable, match=bills.TOO_SLOW):
        bills.read(specimen.draw())


def test_without_the_extra_the_message_says_how_to_add_it(monkeypatch):
    monkeypatch.setattr(bills, "ENGINE_PACKAGES", ("no_such_package",))
    with pytest.raises(bills.Unreadable, match=bills.NOT_INSTALLED):
        bills.read(b"")
    with pytest.raises(CommandError, match=r"\[bills\]"):
        call_command("read_bill", "bill.jpg")


def test_the_web_process_loads_no_engine():
    code = "import sys, applications.bills.specimen as s; s.draw(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=MANAGE.parent)
    assert {"numpy", "cv2", "onnxruntime", "rapidocr"}.isdisjoint(loaded.split())
