"""Processes of their own for the decoders, which are C code that reads what strangers made."""

import os
import signal
import subprocess
import sys

# All that Python needs to start. The rest of the environment holds keys and passwords.
INHERITED = ("PATH", "PYTHONHOME", "LD_LIBRARY_PATH", "SYSTEMROOT")
# onnxruntime would report to its maker, and each thread of OpenBLAS reserves memory of its own.
SET = {"ORT_DISABLE_TELEMETRY": "1", "OPENBLAS_NUM_THREADS": "1"}


def run(
    module: str, *arguments: str, content: bytes, seconds: float
) -> subprocess.CompletedProcess[bytes]:
    variables = {name: os.environ[name] for name in INHERITED if name in os.environ}
    return subprocess.run(
        [sys.executable, "-P", "-W", "ignore", "-m", module, *arguments],
        env=variables | SET | {"PYTHONPATH": os.pathsep.join(sys.path)},
        input=content,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        timeout=seconds,
    )


def confine(*, memory: int, may_open_files: bool) -> None:
    """Limit this process for good. Without files it has no sockets and no imports either."""
    if sys.platform == "linux":
        import resource

        limits = {resource.RLIMIT_DATA: memory, resource.RLIMIT_FSIZE: 0, resource.RLIMIT_CORE: 0}
        if not may_open_files:
            limits[resource.RLIMIT_NOFILE] = 0
        for kind, most in limits.items():
            resource.setrlimit(kind, (most, most))


def end_after(seconds: int) -> None:
    """End this process, even inside C code, unless this is called again in time."""
    if sys.platform != "win32":
        signal.alarm(seconds)


def ran_out_of_time(process: subprocess.CompletedProcess[bytes]) -> bool:
    return sys.platform != "win32" and process.returncode == -signal.SIGALRM
