from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.exceptions import ValidationError
from django.core.management.base import CommandError
from django.db import Error as DatabaseError

from applications.errors import Refused
from applications.review.retailer.results.reading import ReasonField
from denki_site.spreadsheets import SpreadsheetError


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn what can go wrong with a file or the database into a message and exit status 1."""
    try:
        yield
    except (Refused, SpreadsheetError) as error:
        raise CommandError(str(error)) from error
    except OSError as error:
        raise CommandError(
            f"{path} を読み書きできません（{error.strerror}）。場所と権限を確かめてください。"
        ) from error
    except DatabaseError as error:
        cause = str(error).partition("\n")[0]
        raise CommandError(
            f"データベースを使えません（{cause}）。接続先と migrate の実行を確かめてください。"
        ) from error


def reason_given(option: str, text: str) -> str:
    try:
        return str(ReasonField().clean(text))
    except ValidationError as error:
        problem = error.messages[0] if text.strip() else "理由を入力してください。"
        raise CommandError(f"{option}: {problem}") from error
