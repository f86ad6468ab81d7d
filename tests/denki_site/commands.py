"""Running `manage.py` as an operator does: in a process of its own, with its own settings."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

MANAGE = [sys.executable, str(Path(__file__).parents[2] / "manage.py")]
SETTINGS = ("DENKI_", "DATABASE_URL", "DJANGO_")


def _environment(variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(SETTINGS)}
    return inherited | {name: str(value) for name, value in variables.items()}


def manage(*arguments, cwd=None, stdin="", **variables):
    return subprocess.run(
        [*MANAGE, *map(str, arguments)],
        env=_environment(variables),
        cwd=cwd,
        input=stdin,
        capture_output=True,
        text=True,
        timeout=600,
    )


def succeed(*arguments, **options):
    result = manage(*arguments, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def refusal(*arguments, **options):
    result = manage(*arguments, **options)
    assert result.returncode == 1, result.stdout + result.stderr
    assert "Traceback" not in result.stderr
    return result.stderr


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def serving(*arguments, port, log, **variables):
    """Run a command that listens on `port`, with its output in the file `log`."""
    command = [*MANAGE, *arguments, f"--port={port}"]
    with (
        log.open("w") as output,
        subprocess.Popen(command, env=_environment(variables), stdout=output, stderr=output) as run,
    ):
        try:
            deadline = time.monotonic() + 600
            while not is_listening(port):
                assert run.poll() is None, log.read_text()
                assert time.monotonic() < deadline
                time.sleep(0.2)
            yield run
        finally:
            run.terminate()
