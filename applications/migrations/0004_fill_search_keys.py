from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from applications.models.application import copied_columns

COLUMNS = ("given_name_key", "given_kana_key", "email_key", "customer_key", "reversed_phone")
ROWS_AT_ONCE = 1000


def fill(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    kept = apps.get_model("applications", "Application").objects.filter(erased_at=None)
    rows, last = kept.order_by("pk").values_list("pk", "answers"), 0
    assignments = ", ".join(f"{column} = %s" for column in COLUMNS)
    while page := list(rows.filter(pk__gt=last)[:ROWS_AT_ONCE]):
        values = [(*map(copied_columns(answers).get, COLUMNS), pk) for pk, answers in page]
        with editor.connection.cursor() as cursor:
            cursor.executemany(
                f"UPDATE applications_application SET {assignments} WHERE id = %s", values
            )
        last = page[-1][0]


class Migration(migrations.Migration):
    dependencies = [("applications", "0003_corrections")]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
