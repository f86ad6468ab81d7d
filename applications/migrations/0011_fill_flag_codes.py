from itertools import groupby
from operator import itemgetter

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def copy_flag_codes(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    applications = apps.get_model("applications", "Application").objects
    flags = apps.get_model("applications", "Flag").objects.filter(cleared_at=None)
    rows = list(flags.order_by("application_id").values_list("application", "code"))
    for pk, own in groupby(rows, itemgetter(0)):
        marks = "".join(f"[{code}]" for _, code in sorted(own))
        applications.filter(pk=pk).update(flag_codes=marks)


class Migration(migrations.Migration):
    dependencies = [("applications", "0010_quick_lists")]

    operations = [migrations.RunPython(copy_flag_codes, migrations.RunPython.noop)]
