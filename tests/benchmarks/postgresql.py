"""A PostgreSQL server of the benchmark's own, with default settings, in a temporary folder."""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg

from tests.denki_site.commands import free_port

# PostgreSQL refuses to run as root.
ACCOUNT = "nobody" if os.geteuid() == 0 else None


@dataclass(frozen=True)
class Cluster:
    address: str
    pid: int

    def url(self, database):
        return f"{self.address}/{database}"

    def create(self, database, *, like="template1"):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {database} TEMPLATE {like}")
        return self.url(database)


def _programs():
    on_debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if initdb := shutil.which("initdb") or next(reversed(on_debian), None):
        return Path(initdb).resolve().parent
    sys.exit("The benchmarks need PostgreSQL's server programs: install them, with initdb on PATH.")


@contextmanager
def scratch_cluster():
    programs, port, password = _programs(), free_port(), secrets.token_hex(16)
    with tempfile.TemporaryDirectory(prefix="denki-bench-postgresql-") as name:
        folder = Path(name)

        def run(program, *arguments):
            command = [programs / program, "--pgdata=data", *arguments]
            subprocess.run(command, cwd=folder, user=ACCOUNT, stdout=subprocess.DEVNULL, check=True)

        (folder / "password").write_text(password)
        if ACCOUNT:
            shutil.chown(folder, ACCOUNT)
            shutil.chown(folder / "password", ACCOUNT)
        access = ["--username=denki", "--pwfile=password", "--auth=scram-sha-256"]
        run("initdb", *access, "--encoding=UTF8", "--no-locale", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -c unix_socket_directories="
        run("pg_ctl", "start", "--wait", "--log=log", f"--options={options}")
        try:
            pid = int((folder / "data/postmaster.pid").read_text().split()[0])
            yield Cluster(f"postgres://denki:{password}@127.0.0.1:{port}", pid)
        finally:
            run("pg_ctl", "stop", "--wait", "--mode=immediate")
