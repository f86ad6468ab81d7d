"""Tables as lines of JSON that mean the same to SQLite and to PostgreSQL.

Django's own `dumpdata` cuts times to the millisecond, which would break the history's hashes.
"""

import json
from base64 import b64encode
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from django.apps.registry import Apps
from django.db import connection, models, transaction

Table = type[models.Model]

ROWS_AT_ONCE = 200


def all_tables(apps: Apps) -> list[Table]:
    found = apps.get_models(include_auto_created=True)
    return [table for table in found if table._meta.managed and not table._meta.proxy]


def _fields(table: Table) -> list[Any]:
    fields = table._meta.local_fields
    return [field for field in fields if field.concrete and not field.generated]


@contextmanager
def snapshot() -> Iterator[None]:
    """Read one moment of the database, holding up nobody who writes."""
    connection.ensure_connection()
    is_sqlite = connection.vendor == "sqlite"
    if is_sqlite:
        connection.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]
    try:
        with transaction.atomic(durable=True), connection.cursor() as cursor:
            if not is_sqlite:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            # The first read fixes the moment.
            cursor.execute("SELECT COUNT(*) FROM django_migrations")
            yield
    finally:
        connection.close()


def dump(table: Table) -> Iterator[bytes]:
    rows = table._base_manager.order_by().values(*(field.attname for field in _fields(table)))
    for row in rows.iterator(ROWS_AT_ONCE):
        yield json.dumps(row, default=_as_text).encode() + b"\n"


def _as_text(value: object) -> str:
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def replace_rows(table: Table, lines: Iterable[bytes]) -> None:
    """In plain SQL, so that no default or `auto_now` alters a value on its way in."""
    fields, quote = _fields(table), connection.ops.quote_name
    name = quote(table._meta.db_table)
    columns = ", ".join(quote(field.column) for field in fields)
    insert = f"INSERT INTO {name} ({columns}) VALUES ({', '.join(['%s'] * len(fields))})"
    rows = (
        [_for_database(field, row[field.attname]) for field in fields]
        for row in map(json.loads, lines)
    )
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {name}")
        while batch := list(islice(rows, ROWS_AT_ONCE)):
            cursor.executemany(insert, batch)


def _for_database(field: Any, value: object) -> Any:
    if isinstance(field, models.JSONField) and not field.null:
        return field.get_db_prep_value(value, connection)  # Here None is JSON's null.
    return None if value is None else field.get_db_prep_save(field.to_python(value), connection)
