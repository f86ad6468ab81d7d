"""Processes of their own for the decoders, which are C code that reads what strangers made."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

# All that Python needs to start. The rest of the environment holds keys and passwords.
INHERITED = ("PATH", "PYTHONHOME", "LD_LIBRARY_PATH", "SYSTEMROOT")
# onnxruntime would report to its maker, and each thread of OpenBLAS reserves memory of its own.
# A fresh process gets its memory sooner in huge pages.
SET = {
    "ORT_DISABLE_TELEMETRY": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",
}


def _launch(module: str, *arguments: str) -> dict[str, Any]:
    variables = {name: os.environ[name] for name in INHERITED if name in os.environ}
    return {
        "args": [sys.executable, "-P", "-W", "ignore", "-m", module, *arguments],
        "env": variables | SET | {"PYTHONPATH": os.pathsep.join(sys.path)},
        "stdout": subprocess.PIPE,
        "stderr": subprocess.DEVNULL,
    }


def run(
    module: str, *arguments: str, content: bytes, seconds: float
) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(**_launch(module, *arguments), input=content, timeout=seconds)


class Resident:
    """A program that is slow to start, and so stays between questions. Its side is `serve`."""

    def __init__(self, module: str) -> None:
        self._module = module
        self._process: subprocess.Popen[bytes] | None = None
        self._turn = threading.RLock()

    def ask(self, content: bytes, *, seconds: int) -> bytes:
        """Its line of answer, or `OSError`. After an error the next question starts it again."""
        with self._turn:
            if self._process is None or self._process.poll() is not None:
                self.stop()
                self._process = subprocess.Popen(**_launch(self._module), stdin=subprocess.PIPE)
            process, answer, deadline = self._process, b"", time.monotonic() + seconds
            assert process.stdin
            assert process.stdout
            watch = threading.Timer(seconds, process.kill)
            watch.start()
            try:
                with suppress(OSError):
                    process.stdin.write(b"%d %d\n%b" % (len(content), seconds, content))
                    process.stdin.flush()
                    answer = process.stdout.readline()
            finally:
                watch.cancel()
                # A late answer must never be taken for the next question's.
                if not answer.endswith(b"\n"):
                    process.kill()
                    self.stop()
            if self._process is None:
                raise TimeoutError if time.monotonic() >= deadline else ChildProcessError
            return answer

    def stop(self) -> None:
        with self._turn:
            if process := self._process:
                self._process = None
                with suppress(OSError), process:
                    pass  # Leaving closes its input, which ends it, and waits.


def serve(answer: Callable[[bytes], str]) -> None:
    """Answer a `Resident` until the input ends or an answer fails.

    On Linux a copy of this process takes each question, so that none meets what another left.
    """
    if sys.platform != "linux":
        while _answer_one(answer):
            pass
        return
    while child := os.fork():
        if os.waitpid(child, 0)[1]:
            return
    os._exit(0 if _answer_one(answer) else 1)


def _answer_one(answer: Callable[[bytes], str]) -> bool:
    if not (heading := sys.stdin.buffer.readline()):
        return False
    size, seconds = map(int, heading.split())
    _end_after(seconds)
    sys.stdout.buffer.write(answer(sys.stdin.buffer.read(size)).encode() + b"\n")
    sys.stdout.buffer.flush()
    _end_after(0)
    return True


def _end_after(seconds: int) -> None:
    """End this process, even inside C code. Zero calls it off."""
    if sys.platform != "win32":
        signal.alarm(seconds)


def confine(*, memory: int, may_open_files: bool) -> None:
    """Limit this process for good. Without files it has no sockets and no imports either."""
    if sys.platform == "linux":
        import resource

        limits = {resource.RLIMIT_DATA: memory, resource.RLIMIT_FSIZE: 0, resource.RLIMIT_CORE: 0}
        if not may_open_files:
            limits[resource.RLIMIT_NOFILE] = 0
        for kind, most in limits.items():
            resource.setrlimit(kind, (most, most))
