"""Processes of their own for the decoders, which are C code that reads what strangers made."""

import os
import subprocess
import sys

# All that Python needs to start. The rest of the environment holds keys and passwords.
INHERITED = ("PATH", "PYTHONHOME", "LD_LIBRARY_PATH", "SYSTEMROOT")


def run(
    module: str, *arguments: str, content: bytes, seconds: float
) -> subprocess.CompletedProcess[bytes]:
    variables = {name: os.environ[name] for name in INHERITED if name in os.environ}
    return subprocess.run(
        [sys.executable, "-P", "-W", "ignore", "-m", module, *arguments],
        env=variables | {"PYTHONPATH": os.pathsep.join(sys.path)},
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
