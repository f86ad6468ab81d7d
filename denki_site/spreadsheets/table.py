"""Tell what kind of file a spreadsheet is from its content, and read it."""

from collections.abc import Sequence
from typing import IO

from denki_site.spreadsheets.delimited import read_delimited
from denki_site.spreadsheets.errors import SpreadsheetError
from denki_site.spreadsheets.other_workbooks import read_other_workbook
from denki_site.spreadsheets.sheets import MAX_BYTES, Column, Table
from denki_site.spreadsheets.workbook import read_workbook

ZIP = b"PK\x03\x04"
# The container of both the old .xls format and a workbook with a password.
COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
OPEN_DOCUMENT = b"application/vnd.oasis.opendocument.spreadsheet"
ENCRYPTED_STREAM = "EncryptedPackage".encode("utf-16-le")


def read_table(
    file: IO[bytes], columns: Sequence[Column], *, other_workbooks: bool = False
) -> Table:
    """The rows under the headings of a CSV or xlsx file, or a `SpreadsheetError`.

    `other_workbooks` takes .xls and .ods too. It is not for tables of codes, which lose their
    leading zeros there.
    """
    if file.seekable():
        file.seek(0)
    content = file.read(MAX_BYTES + 1)
    if not content:
        raise SpreadsheetError("ファイルが空です。データの入ったファイルを選んでください。")
    if len(content) > MAX_BYTES:
        raise SpreadsheetError("20MBを超えるファイルは読み込めません。ファイルを分けてください。")
    if content.startswith(COMPOUND_FILE):
        if ENCRYPTED_STREAM in content:
            raise SpreadsheetError(
                "パスワード付きのファイルは読み込めません。パスワードを外して保存し直してください。"
            )
        kind = "古いExcel形式（.xls）"
    elif not content.startswith(ZIP):
        return read_delimited(content, columns)
    elif OPEN_DOCUMENT in content[:200]:
        kind = "OpenDocument形式（.ods）"
    else:
        return read_workbook(content, columns)
    refusal = (
        f"この{kind}のファイルは読み込めません。「Excelブック（.xlsx）」で保存し直してください。"
    )
    if not other_workbooks:
        raise SpreadsheetError(refusal)
    return read_other_workbook(content, columns, refusal=refusal)
