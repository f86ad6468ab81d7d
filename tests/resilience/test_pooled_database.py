import os
import shutil
import socket
import subprocess
import time

import pytest
from django.db import connection

from tests.browser.conftest import missing
from tests.denki_site.commands import free_port, is_listening, succeed
from tests.resilience.nodes import Node

pytestmark = pytest.mark.slow

# Wiping the session after each transaction makes certain what a busy pool does by chance.
CONFIGURATION = """
[databases]
pooled = host={HOST} port={PORT} dbname={NAME} user={USER} {password}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {listen_port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
server_reset_query = DISCARD ALL
server_reset_query_always = 1
"""


@pytest.fixture
def postgresql(transactional_db):
    if connection.vendor != "postgresql":
        pytest.skip("DATABASE_URL does not name a PostgreSQL server")
    given = connection.settings_dict
    return given | {"PORT": given["PORT"] or 5432}


@pytest.fixture
def pooled_url(postgresql, tmp_path):
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if not program:
        missing("PgBouncer")
    port, file = free_port(), tmp_path / "pgbouncer.ini"
    password = postgresql["PASSWORD"] and f"password={postgresql['PASSWORD']}"
    file.write_text(CONFIGURATION.format(**postgresql, password=password, listen_port=port))
    not_as_root = ["--user=nobody"] if os.geteuid() == 0 else []
    with subprocess.Popen([program, *not_as_root, file]) as pooler:
        try:
            while not is_listening(port):
                assert pooler.poll() is None
                time.sleep(0.05)
            yield f"postgres://anyone@127.0.0.1:{port}/pooled"
        finally:
            pooler.kill()


def test_the_commands_work_through_pgbouncer_in_transaction_mode(
    pooled_url, make_application, reviewer, tmp_path
):
    application = make_application(email="hanako@example.jp")
    variables = Node(tmp_path, DATABASE_URL=pooled_url).variables
    succeed("export_applications", tmp_path / "all.csv", **variables)
    assert application.number in (tmp_path / "all.csv").read_text("utf-8").replace("-", "")
    succeed("worker", "--batch", "--no-startup-delay", **variables)
    assert application.documents.get().mail == "sent"
    succeed("verify_evidence", **variables)
    succeed("backup", tmp_path / "backup.zip", **variables)


def test_a_direct_connection_still_reads_in_chunks(postgresql):
    with connection.chunked_cursor() as cursor:
        assert cursor.name


@pytest.mark.skipif(not hasattr(socket, "TCP_USER_TIMEOUT"), reason="These options are Linux's")
def test_a_connection_notices_a_vanished_server_within_a_minute(postgresql):
    connection.ensure_connection()
    with socket.socket(fileno=os.dup(connection.connection.fileno())) as line:
        if line.family == socket.AF_UNIX:
            pytest.skip("DATABASE_URL names a socket file")
        idle, interval, count, unanswered_ms = (
            line.getsockopt(socket.IPPROTO_TCP, getattr(socket, f"TCP_{name}"))
            for name in ("KEEPIDLE", "KEEPINTVL", "KEEPCNT", "USER_TIMEOUT")
        )
        assert line.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
    assert idle + interval * count == unanswered_ms / 1000 == 60
