from importlib import import_module

import django.db.models.deletion
from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def guard_again(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    """SQLite rebuilds the table for these changes, which drops its trigger."""
    if editor.connection.vendor == "sqlite":
        guards = import_module("applications.documents.migrations.0002_guards")
        for name in guards.GUARDED:
            editor.execute(f"DROP TRIGGER IF EXISTS {name}_is_never_updated")
        guards.create(apps, editor)


class Migration(migrations.Migration):
    dependencies = [
        ("applications", "0003_corrections"),
        ("documents", "0002_guards"),
    ]

    operations = [
        migrations.RunPython(migrations.RunPython.noop, guard_again),
        migrations.RemoveConstraint(
            model_name="document",
            name="a_document_is_made_once",
        ),
        migrations.AddField(
            model_name="document",
            name="cancelled",
            field=models.CharField(
                blank=True,
                choices=[
                    ("ended", "申込の終了"),
                    ("signed_again", "再同意"),
                    ("waived", "審査担当の判断"),
                    ("corrected", "訂正版の発行"),
                    ("mistaken", "結果の取り消し"),
                ],
                db_default="",
                max_length=20,
            ),
        ),
        migrations.AddField(
            model_name="document",
            name="replaces",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="documents.document",
            ),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(fields=["consent"], name="documents_d_consent_3baa07_idx"),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(
                condition=models.Q(("cancelled__in", ("corrected", "mistaken")), _negated=True),
                fields=("consent", "kind"),
                name="one_valid_document_of_a_kind",
            ),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("cancelled", ""),
                    models.Q(("mail__in", ["", "sent"]), ("paper_owed_by", "")),
                    _connector="OR",
                ),
                name="a_cancelled_document_is_not_owed",
            ),
        ),
        migrations.RunPython(guard_again, migrations.RunPython.noop),
    ]
