"""The least that makes an .xls or .ods file of rows of text and numbers."""

import io
import struct
import zipfile

from denki_site.spreadsheets.table import COMPOUND_FILE, OPEN_DOCUMENT

END_OF_CHAIN, FREE, FAT_SECTOR = -2, -1, -3


def ods(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p>'
        return f'<table:table-cell office:value-type="float" office:value="{value}">'

    cells = ("".join(f"{cell(value)}</table:table-cell>" for value in row) for row in rows)
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", OPEN_DOCUMENT)
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="表">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def xls(rows):
    """BIFF8, with A2:A3 merged."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def start(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if not isinstance(value, str):
            return record(0x203, place + struct.pack("<d", value))
        return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))

    def book(sheet_at):
        return start(5) + record(0x85, struct.pack("<IHBB", sheet_at, 0, 1, 0) + b"S") + record(10)

    cells = (cell(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v != "")
    merged = record(0xE5, struct.pack("<5H", 1, 1, 2, 0, 0))
    return _compound(book(len(book(0))) + start(16) + b"".join(cells) + merged + record(10))


def _compound(stream):
    """A header, the sector table, the directory, and the stream in eight sectors."""

    def entry(name, kind, child, first, size):
        name = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBB3i36xiQ", name, len(name), kind, 1, -1, -1, child, first, size)

    header = COMPOUND_FILE + struct.pack(
        "<16x5H6x9i", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, END_OF_CHAIN, 0, END_OF_CHAIN, 0
    )
    chain = [FAT_SECTOR, END_OF_CHAIN, *range(3, 10), END_OF_CHAIN]
    directory = entry("Root Entry", 5, 1, END_OF_CHAIN, 0) + entry("Workbook", 2, -1, 2, 4096)
    return b"".join(
        [
            header + struct.pack("<109i", 0, *[FREE] * 108),
            struct.pack("<128i", *chain, *[FREE] * (128 - len(chain))),
            directory.ljust(512, b"\0"),
            stream.ljust(4096, b"\0"),
        ]
    )
