"""Taking a real server's request one SQL statement at a time, so that it fails at a known point."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from django.db import connection

HEADER = "X-Report-Statements-To"
PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Statement:
    sql: str
    # The PostgreSQL process that is about to be sent it.
    backend: int | None


def stepping_middleware(get_response):
    """In the server: before each statement, tell the test and wait for its word."""

    def middleware(request):
        if HEADER not in request.headers:
            return get_response(request)
        address = ("127.0.0.1", int(request.headers[HEADER]))
        with socket.create_connection(address, PATIENCE_SECONDS) as test:

            def report(execute, sql, *arguments):
                is_postgresql = connection.vendor == "postgresql"
                backend = connection.connection.pgconn.backend_pid if is_postgresql else None
                test.sendall(json.dumps([sql, backend]).encode() + b"\n")
                test.recv(1)
                return execute(sql, *arguments)

            with connection.execute_wrapper(report):
                return get_response(request)

    return middleware


@contextmanager
def stepping_through(send):
    """Call `send(headers=...)`, and give its statements and its future reply.

    The server waits before the statement last taken from the iterator, until the next is taken
    or the block ends.
    """
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor() as pool:
        listener.settimeout(PATIENCE_SECONDS)
        reply = pool.submit(send, headers={HEADER: str(listener.getsockname()[1])})
        with listener.accept()[0] as server, server.makefile("rb") as lines:
            server.settimeout(PATIENCE_SECONDS)

            def statements():
                for line in lines:
                    yield Statement(*json.loads(line))
                    server.sendall(b".")

            try:
                yield statements(), reply
            finally:
                # From here on, the server finds nothing to wait for.
                with suppress(OSError):
                    server.shutdown(socket.SHUT_WR)
                    lines.read()
