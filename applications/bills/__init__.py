"""Reading a bill from its photograph, on this server. Nothing here touches the database.

This front is light: only the confined `program` imports the engine.
"""

import subprocess
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec

from pydantic import ValidationError

from applications import confinement
from applications.bills.findings import Findings

ENGINE_PACKAGES = ("rapidocr", "onnxruntime", "cv2")
PROGRAM = "applications.bills.program"
SECONDS = 90  # for one photograph, which may be six pages of a PDF on a busy server

NOT_INSTALLED = "検針票の読み取り機能がインストールされていません。"
FAILED = "検針票を読み取れませんでした。"
TOO_SLOW = "検針票の読み取りが時間内に終わりませんでした。"


class Unreadable(Exception):
    """The engine is missing, failed or ran out of time. The message holds no personal data."""


def is_installed() -> bool:
    return all(map(_can_be_imported, ENGINE_PACKAGES))


@cache
def _can_be_imported(package: str) -> bool:
    return find_spec(package) is not None


def read(photograph: bytes) -> Findings:
    """Read a JPEG that `photographs.prepare` made."""
    (result,) = read_each([photograph])
    if isinstance(result, Unreadable):
        raise result
    return result


def read_each(photographs: Sequence[bytes]) -> Iterator[Findings | Unreadable]:
    """One result each, in order. The engine starts once, and again after any that stops it."""
    while photographs:
        results = _until_failure(photographs) if is_installed() else [Unreadable(NOT_INSTALLED)]
        yield from results
        photographs = photographs[len(results) :]


def _until_failure(photographs: Sequence[bytes]) -> list[Findings | Unreadable]:
    sizes = [str(len(photograph)) for photograph in photographs]
    try:
        process = confinement.run(
            PROGRAM,
            str(SECONDS),
            *sizes,
            content=b"".join(photographs),
            seconds=SECONDS * len(photographs),
        )
        output = process.stdout
        reason = TOO_SLOW if confinement.ran_out_of_time(process) else FAILED
    except subprocess.TimeoutExpired as error:
        output, reason = error.stdout or b"", TOO_SLOW
    except OSError:
        output, reason = b"", FAILED
    results: list[Findings | Unreadable] = []
    for line in output.splitlines():
        try:
            results.append(Findings.model_validate_json(line))
        except ValidationError:  # Its message would quote the bill.
            break
    return results if len(results) == len(photographs) else [*results, Unreadable(reason)]
