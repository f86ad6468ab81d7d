import io
import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone
from openpyxl import Workbook

from denki_site.spreadsheets import Column, RowErrors, SpreadsheetError, read_table
from eligibility.catalogue import rates_for, store_edition
from eligibility.models import FuelUnit, RateChange
from eligibility.rates import import_rates
from eligibility.tariff import Fuel
from tests.eligibility.samples import PRICES_MANUAL, TAX_INCLUDED
from tests.eligibility.workbooks import ods, xls

pytestmark = pytest.mark.django_db
SAMPLE = re.search(r"```csv\n(.*?)```", PRICES_MANUAL, re.DOTALL)[1]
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


HEAD = "年月,商品,燃料費調整単価,最低料金分,賦課金単価\n"


@pytest.mark.parametrize(
    "text",
    [
        "年月,商品,燃料費等調整単価\n2026/12,shiki-tokyo,-7.98",
        "適用年月,商品,燃料費調整額 円/kWh\n2026年12月分,shiki-tokyo,▲7円98銭",
        "年月,商品,燃調単価【税抜】※1\n2026/12,shiki-tokyo,△７円９８銭※1\n※1 速報値,低圧\n以上",
        f"{HEAD}2026/12,shiki-tokyo,-7.98,,\n（注）翌月は未定\n単価は変わることがあります。",
        f"{HEAD},,（円/kWh）,円,円/kWh\n2026/12,shiki-tokyo,-7.98,,",
        f"{HEAD}2026/12,au-okinawa,▲98銭,▲9円80銭,\n,shiki-tokyo,-7.98,,",
    ],
)
def test_a_retailers_own_way_of_writing_is_read(text):
    load(text)
    assert rates_for("shiki-tokyo", DECEMBER).fuel == Fuel(Decimal("-7.98"))


def test_whatever_is_passed_over_or_assumed_is_said():
    rows = "2026/12,au-okinawa,1,10,済,x\n,shiki-tokyo,1,,,\n※税込みの単価です"
    notes = "\n".join(
        load(f"年月,商品,燃料費調整単価,燃料費調整単価（最低料金分）,確認,\n{rows}").notes
    )
    for said in (
        "列「確認」",
        "見出しのない6列目",
        "3行目の年月",
        "4行目は注記",
        "税抜として使います",
    ):
        assert said in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "年月,商品,燃料費の単価,賦課金単価\n2026/12,shiki-tokyo,1,4.18",
            "「燃料費の単価」を読み取れ",
        ),
        ("年月,商品,燃料費調整単価（銭）\n2026/12,shiki-tokyo,12", "単位を円に"),
        ("年月,商品,値段\n2026/12,shiki-tokyo,1", "列「値段」は読み込んでいません"),
        (f"{HEAD}2026/12,shiki-tokyo,1,,\n,shiki-tokyo,1,,", "3行目: 「年月」"),
        (f"{HEAD}※2026/12,shiki-tokyo,1,,", "2行目: 「年月」"),
    ],
)
def test_what_cannot_be_told_is_refused(text, message):
    with pytest.raises((RowErrors, SpreadsheetError), match=message):
        load(text)


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("2026/12,au-okinawa,-12.30,-1.23,", "入れ替わって"),
        ("2026/12,,,,41.8", "通常の範囲"),
        ("2026/12,,,,0.42", "通常の範囲"),
        ("2026/4,,,,4.99", "5月に替わります"),
        ("2026/12,shiki-tokyo,-79.8,,", "通常の範囲"),
        ("2026/11,shiki-tokyo,-7.5,,\n2026/12,shiki-tokyo,7.98,,", "マイナス（▲）の有無"),
    ],
)
def test_an_implausible_figure_is_loaded_only_by_force(rows, doubt, tmp_path):
    path = tmp_path / "rates.csv"
    path.write_text(HEAD + rows, "utf-8")
    with pytest.raises(CommandError, match=f"(?s){doubt}.*--force"):
        call_command("import_rates", path)
    assert not RateChange.objects.exists()
    assert (rates_for("au-okinawa", DECEMBER).levy, FuelUnit.objects.count()) == (
        Decimal("4.18"),
        0,
    )
    call_command("import_rates", path, "--force", stdout=io.StringIO())
    assert "確認済み" in RateChange.objects.first().text
    call_command("import_rates", path, stdout=io.StringIO())


def test_a_tariffs_monthly_lines_are_columns_under_their_own_names():
    store_edition(source=TAX_INCLUDED, by=None, now=timezone.now())
    head = "年月,商品,離島ユニバーサルサービス調整単価（円/kWh）,subsidy\n"
    load(f"{head}2026/12,mihon-kyushu,▲2銭,0")
    assert rates_for("mihon-kyushu", DECEMBER).units == {"island": Decimal("-0.02"), "subsidy": 0}
    assert rates_for("mihon-kyushu", date(2027, 1, 1)).units == {}
    with pytest.raises(RowErrors, match="この項目はありません"):
        load(f"{head}2026/12,shiki-tokyo,1,")


MERGED = [
    ["年月", "商品", "燃料費調整単価", "最低料金分"],
    ["2026/12", "au-okinawa", -1.23, -12.3],
    ["", "shiki-tokyo", -7.98, ""],
]


def merged_xlsx(rows):
    book, file = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("save", [merged_xlsx, xls, ods])
def test_each_kind_of_workbook_loads_with_its_month_merged(save):
    import_rates(io.BytesIO(save(MERGED)))
    assert rates_for("au-okinawa", DECEMBER).fuel == Fuel(Decimal("-1.23"), Decimal("-12.30"))
    assert rates_for("shiki-tokyo", DECEMBER).fuel == Fuel(Decimal("-7.98"))


@pytest.mark.parametrize(("save", "name"), [(xls, "xls"), (ods, "ods")])
def test_a_damaged_workbook_is_refused_by_name_as_is_one_that_may_hold_codes(save, name):
    with pytest.raises(SpreadsheetError, match=f"（.{name}）"):
        import_rates(io.BytesIO(save(MERGED)[:300]))
    with pytest.raises(SpreadsheetError, match=f"（.{name}）"):
        read_table(io.BytesIO(save(MERGED)), [Column("month", ["年月"])])
