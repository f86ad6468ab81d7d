"""Lists of shops and people, as Excel saves them."""

import csv
import io

import openpyxl

SHOP_HEADINGS = ["販売店コード", "店舗名", "住所", "電話番号", "営業時間", "運営会社", "取扱商品"]
USER_HEADINGS = ["ユーザー名", "氏名", "役割", "販売店コード", "メールアドレス"]


def shop_row(code, **cells):
    usual = {
        "name": f"見本ショップ{code}店",
        "address": "沖縄県浦添市見本1-1",
        "phone": "098-876-5432",
        "hours": "10:00〜19:00",
        "company": "",
        "offers": "au-okinawa",
    }
    return [code, *(usual | cells).values()]


def as_csv(rows, encoding="utf-8-sig"):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def sheets_of(response):
    book = openpyxl.load_workbook(io.BytesIO(response.content))
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    return {sheet.title: list(sheet.values) for sheet in book}
