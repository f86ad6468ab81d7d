"""Installations to measure. Each starts as a copy of one chain of shops with no applications."""

import os
import sqlite3
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import psycopg
from django.contrib.auth.hashers import make_password
from django.core.management import call_command
from django.db import connection, transaction
from django.utils import timezone

from denki_site.accounts.models import Role, Shop, User
from eligibility.catalogue import publish_shipped
from tests.conftest import PASSWORD
from tests.denki_site.commands import free_port, serving, succeed
from tests.remote_tablet import equip

SHOPS = 2_000
KEYS = ("DENKI_SECRET_KEY", "DENKI_HISTORY_KEY")


def staff_name(index):
    return f"staff{index}"


@dataclass(frozen=True)
class Server:
    port: int
    pid: int


@dataclass(frozen=True)
class Site:
    folder: Path
    # Empty for SQLite.
    database_url: str = ""

    @property
    def variables(self):
        keys = {name: os.environ[name] for name in KEYS}
        return keys | {"DENKI_DATA_DIR": self.folder, "DATABASE_URL": self.database_url}

    def manage(self, *arguments):
        return succeed(*arguments, **self.variables)

    @contextmanager
    def serve(self, *options):
        port, log = free_port(), self.folder.with_suffix(".log")
        with serving("serve", *options, port=port, log=log, **self.variables) as process:
            yield Server(port, process.pid)

    def connect(self):
        if self.database_url:
            return closing(psycopg.connect(self.database_url, autocommit=True))
        return closing(sqlite3.connect(self.folder / "denki.sqlite3"))

    def forget_codes(self):
        """An authenticator's code is good only once in its 30 seconds."""
        with self.connect() as database:
            database.execute("UPDATE otp_totp_totpdevice SET last_t = -1")

    def query(self, sql):
        with self.connect() as database:
            return database.execute(sql).fetchall()


class Sites:
    """This process's own database is the original from which they are copied."""

    def __init__(self, cluster, folder, *, staff):
        self.cluster, self.folder = cluster, folder
        call_command("migrate", verbosity=0)
        _open_chain(staff)

    def on_postgresql(self, name):
        connection.close()
        url = self.cluster.create(name, like=connection.settings_dict["NAME"])
        return Site(self.folder / name, url)

    def on_sqlite(self, name):
        backup, site = self.folder / f"{name}.zip", Site(self.folder / name)
        succeed("backup", backup, **_own_variables())
        site.manage("restore", backup)
        return site


def _own_variables():
    return {name: os.environ[name] for name in (*KEYS, "DENKI_DATA_DIR", "DATABASE_URL")}


@transaction.atomic
def _open_chain(staff):
    publish_shipped(by=None, effective_from=date(2024, 4, 1), now=timezone.now())
    shops = Shop.objects.bulk_create(
        Shop(
            name=f"見本ショップ{index}号店",
            dealer_code=f"S{index:04}",
            address="沖縄県那覇市見本町1-2-3",
            phone="098-000-0001",
            hours="10:00〜19:00",
        )
        for index in range(SHOPS)
    )
    hashed = make_password(PASSWORD)
    users = User.objects.bulk_create(
        User(username=staff_name(index), password=hashed, display_name="知念 あおい", shop=shop)
        for index, shop in enumerate(shops)
    )
    for user in users[:staff]:
        equip(user).shop.offers.set(["au-okinawa"])
    for details in (
        {"username": "colleague", "shop": shops[0]},
        {"username": "reviewer", "role": Role.REVIEWER},
    ):
        equip(User.objects.create(password=hashed, display_name="知念 あおい", **details))
