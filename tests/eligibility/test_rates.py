import io
import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from openpyxl import Workbook

from denki_site.spreadsheets import RowErrors
from eligibility.catalogue import rates_for
from eligibility.models import FuelUnit
from eligibility.rates import import_rates
from eligibility.tariff import Fuel
from tests.eligibility.samples import MANUAL

pytestmark = pytest.mark.django_db
SAMPLE = re.search(r"```csv\n(.*?)```", MANUAL, re.DOTALL)[1]
DECEMBER = date(2026, 12, 1)


def load(text, encoding="utf-8"):
    return import_rates(io.BytesIO(text.encode(encoding)))


def assert_sample_is_loaded():
    assert rates_for("au-okinawa", DECEMBER).fuel == Fuel(Decimal("-1.23"), Decimal("-12.30"))
    assert rates_for("shiki-tokyo", DECEMBER).fuel == Fuel(Decimal("-7.98"))
    assert rates_for("shiki-tokyo", date(2028, 4, 1)).levy == Decimal("4.20")


@pytest.mark.parametrize(
    ("encoding", "separator"),
    [("utf-8", ","), ("utf-8-sig", ","), ("cp932", ","), ("utf-16", "\t")],
)
def test_the_manuals_sample_loads_as_excel_saves_it(encoding, separator):
    saved = f"単価表,,,,\n,,,,\n{SAMPLE},,,,\n".replace(",", separator).replace("\n", "\r\n")
    load(saved, encoding)
    assert_sample_is_loaded()


def test_a_workbook_with_real_dates_numbers_and_offer_names_loads(tmp_path):
    book = Workbook()
    book.active.append(["年月", "商品", "燃料費調整単価（円/kWh）", "最低料金分", "賦課金単価"])
    book.active.append([DECEMBER, "auでんき(沖縄)", -1.23, -12.3])
    book.active.append([DECEMBER, "SHIKI-TOKYO", -7.98, "－"])
    book.active.append([date(2027, 5, 1), None, None, None, 4.2])
    book.save(tmp_path / "rates.xlsx")
    call_command("import_rates", tmp_path / "rates.xlsx", stdout=io.StringIO())
    assert_sample_is_loaded()


def test_loading_again_reports_what_it_overwrites():
    load(SAMPLE)
    report = load(SAMPLE.replace("-7.98", "-8"))
    assert (report.added, report.unchanged) == ([], 2)
    assert report.changed == ["変更: 四季でんき（東京エリア） 2026年12月 -7.98円/kWh → -8.00円/kWh"]
    assert rates_for("shiki-tokyo", DECEMBER).fuel.per_kwh == -8


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2026/13,shiki-tokyo,1,,", "「年月」13月はありません"),
        ("2027/1,nowhere,1,,", "「商品」au-okinawa、"),
        ("2027/1,,1,,", "「商品」"),
        ("2027/1,shiki-tokyo,高い,,", "「燃料費調整単価」数値は"),
        ("2027/1,shiki-tokyo,1.234,,", "小数は2桁"),
        ("2027/1,shiki-tokyo,798,,", "「燃料費調整単価」100円未満"),
        ("2027/1,shiki-tokyo,,,", "も空欄です"),
        ("2027/1,au-okinawa,,3.44,4.18", "「燃料費調整単価」が空欄"),
        ("2027/1,shiki-tokyo,1,2,", "最低料金はありません"),
        ("2027/1,au-okinawa,1,,", "最低料金分の額も"),
        ("2026/12,shiki-tokyo,1,,", "3行目と違います"),
        ("2028/4,,,,4.30", "4行目と違います"),
        ("2029/5,,,,▲1", "「賦課金単価」"),
    ],
)
def test_one_bad_row_is_named_and_nothing_is_loaded(row, message):
    with pytest.raises(RowErrors) as caught:
        load(f"{SAMPLE}{row}\n")
    [error] = caught.value.errors
    assert error.row == 5
    assert message in error.message
    assert not FuelUnit.objects.exists()


@pytest.mark.parametrize("content", [None, b"", b"a,b\n1,2\n", "年月,賦課金\n".encode()])
def test_the_command_refuses_a_file_with_no_rates(content, tmp_path):
    if content is not None:
        (tmp_path / "rates.csv").write_bytes(content)
    with pytest.raises(CommandError, match="。"):
        call_command("import_rates", tmp_path / "rates.csv")
