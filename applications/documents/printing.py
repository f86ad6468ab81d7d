"""Documents that Denki made, as one file for the printer or as pictures for a screen."""

import io
from collections.abc import Sequence
from threading import Lock

import pypdfium2 as pdfium

from applications.documents import downloads
from applications.documents.models import Document
from applications.errors import Refused
from denki_site.accounts.models import User

# pdfium may be used by one thread at a time.
_pdfium = Lock()
# 130 dots an inch, at which 8 pt type can be read.
SCREEN_SCALE = 1.8


def stack(*, documents: Sequence[Document], by: User) -> bytes:
    """Each starts on an odd page, so that no sheet printed on both sides holds two customers."""
    contents = []
    for document in documents:
        if (content := downloads.fetch(document, by=by)) is None:
            raise Refused(
                f"受付番号 {document.application} の{document}を用意できません。"
                "これを選択から外して、もう一度お試しください。"
            )
        contents.append(content)
    output = io.BytesIO()
    with _pdfium, pdfium.PdfDocument.new() as pile:
        for content in contents:
            with pdfium.PdfDocument(content) as source:
                pile.import_pages(source)
            if len(pile) % 2:
                pile.new_page(*pile.get_page_size(0)).close()
        pile.save(output)
    return output.getvalue()


def pictures(content: bytes) -> list[bytes]:
    """Each page as a JPEG."""
    drawn = []
    with _pdfium, pdfium.PdfDocument(content) as document:
        for page in document:
            output, bitmap = io.BytesIO(), page.render(scale=SCREEN_SCALE)
            bitmap.to_pil().save(output, "JPEG", quality=60)
            # Closed here, under the lock, and not by the collector in some other thread.
            bitmap.close()
            page.close()
            drawn.append(output.getvalue())
    return drawn
