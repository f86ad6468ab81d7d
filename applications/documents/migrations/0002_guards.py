"""Triggers that refuse to change history and signed records.

Deletion is left to verification to notice, since erasure needs it. SQLite drops a table's
triggers when a migration rebuilds the table, so such a migration must create them again.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

SEALED_COLUMNS = ("application_id", "kind", "sha256", "sealed_at", "certificate_id")
GUARDED = {
    "event": "applications_event",
    "payload": "applications_eventpayload",
    "consent": "applications_consent",
    "document": "documents_document",
}
MESSAGE = "signed records and their history are never updated"


def create(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    is_sqlite = editor.connection.vendor == "sqlite"
    differs = "IS NOT" if is_sqlite else "IS DISTINCT FROM"
    changed = " OR ".join(f"NEW.{column} {differs} OLD.{column}" for column in SEALED_COLUMNS)
    if is_sqlite:
        refuse = f"BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
    else:
        refuse = "EXECUTE FUNCTION refuse_evidence_update()"
        editor.execute(
            "CREATE FUNCTION refuse_evidence_update() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            f"RAISE EXCEPTION '{MESSAGE}' USING ERRCODE = 'integrity_constraint_violation'; END $$"
        )
    for name, table in GUARDED.items():
        when = f"WHEN (OLD.sha256 <> '' AND ({changed}))" if name == "document" else ""
        editor.execute(
            f"CREATE TRIGGER {name}_is_never_updated BEFORE UPDATE ON {table} "
            f"FOR EACH ROW {when} {refuse}"
        )


def drop(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor == "sqlite":
        for name in GUARDED:
            editor.execute(f"DROP TRIGGER {name}_is_never_updated")
    else:
        editor.execute("DROP FUNCTION refuse_evidence_update() CASCADE")


class Migration(migrations.Migration):
    dependencies = [("documents", "0001_initial")]
    operations = [migrations.RunPython(create, drop)]
