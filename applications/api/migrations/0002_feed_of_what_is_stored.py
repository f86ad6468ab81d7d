import tomllib

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def enter_applications(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """With no position: the feed's first readers give them one."""
    applications = apps.get_model("applications", "Application")
    entries = apps.get_model("api", "FeedEntry")._meta.db_table
    editions = apps.get_model("eligibility", "StoredEdition").objects.all()
    used = editions.filter(pk__in=applications.objects.values("edition"))
    for digest, source in list(used.values_list("pk", "source")):
        schema_editor.execute(
            f"INSERT INTO {entries} (application_id, shop_id, retailer_code) "
            f"SELECT id, shop_id, %s FROM {applications._meta.db_table} WHERE edition_id = %s "
            f"AND NOT EXISTS (SELECT 1 FROM {entries} WHERE application_id = id)",
            [tomllib.loads(source)["retailer"]["code"], digest],
        )


class Migration(migrations.Migration):
    dependencies = [("api", "0001_initial")]

    operations = [migrations.RunPython(enter_applications, migrations.RunPython.noop)]
