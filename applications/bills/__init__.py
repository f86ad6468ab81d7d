"""Reading a bill from its photograph, on this server. Nothing here touches the database.

This front is light: only the confined `program` imports the engine.
"""

import atexit
from functools import cache
from importlib.util import find_spec

from pydantic import ValidationError

from applications import confinement
from applications.bills.findings import Findings

ENGINE_PACKAGES = ("rapidocr", "onnxruntime", "cv2")
SECONDS = 90  # for one photograph, which may be six pages of a PDF on a busy server

NOT_INSTALLED = "検針票の読み取り機能がインストールされていません。"
FAILED = "検針票を読み取れませんでした。"
TOO_SLOW = "検針票の読み取りが時間内に終わりませんでした。"

_program = confinement.Resident("applications.bills.program")


class Unreadable(Exception):
    """The engine is missing, failed or ran out of time. The message holds no personal data."""


def is_installed() -> bool:
    return all(map(_can_be_imported, ENGINE_PACKAGES))


@cache
def _can_be_imported(package: str) -> bool:
    return find_spec(package) is not None


def read(photograph: bytes) -> Findings:
    """Read a JPEG that `photographs.prepare` made. The engine stays loaded for the next."""
    if not is_installed():
        raise Unreadable(NOT_INSTALLED)
    try:
        return Findings.model_validate_json(_program.ask(photograph, seconds=SECONDS))
    except TimeoutError:
        raise Unreadable(TOO_SLOW) from None
    except (OSError, ValidationError):  # A ValidationError's message would quote the bill.
        stop()
        raise Unreadable(FAILED) from None


@atexit.register
def stop() -> None:
    """Give back the engine's memory."""
    _program.stop()
