"""No edition's text changes, and nothing of a published one does, whoever writes the SQL.

SQLite has no trigger on DELETE, because that is also how Django empties its tables. There an
edition that a draft or a consent names is kept by their foreign keys.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

FROZEN = """
    OLD.published_at IS NOT NULL
    OR NEW.digest <> OLD.digest OR NEW.source <> OLD.source OR NEW.offer_id <> OLD.offer_id
"""
CREATE = {
    "sqlite": [
        f"""
        CREATE TRIGGER edition_never_changes BEFORE UPDATE ON eligibility_storededition
        WHEN {FROZEN}
        BEGIN SELECT RAISE(ABORT, 'a published edition never changes'); END
        """
    ],
    "postgresql": [
        """
        CREATE FUNCTION refuse_edition_change() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            RAISE 'a published edition never changes' USING ERRCODE = 'restrict_violation';
        END $$
        """,
        f"""
        CREATE TRIGGER edition_never_changes BEFORE UPDATE ON eligibility_storededition
        FOR EACH ROW WHEN ({FROZEN}) EXECUTE FUNCTION refuse_edition_change()
        """,
        """
        CREATE TRIGGER edition_is_kept BEFORE DELETE ON eligibility_storededition
        FOR EACH ROW WHEN (OLD.published_at IS NOT NULL) EXECUTE FUNCTION refuse_edition_change()
        """,
    ],
}
DROP = {
    "sqlite": "DROP TRIGGER edition_never_changes",
    "postgresql": "DROP FUNCTION refuse_edition_change CASCADE",
}


def create(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    for statement in CREATE[editor.connection.vendor]:
        editor.execute(statement)


def drop(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    editor.execute(DROP[editor.connection.vendor])


class Migration(migrations.Migration):
    dependencies = [("eligibility", "0001_initial")]
    operations = [migrations.RunPython(create, drop)]
