from itertools import groupby

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from applications.models.mention import mentions

ROWS_AT_ONCE = 1000


def fill(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    mention, waiting = apps.get_model("applications", "Mention"), []
    consents = apps.get_model("applications", "Consent").objects.order_by("application", "pk")
    rows = consents.values_list("application", "pk", "snapshot__shown__answers")
    for _, of_one in groupby(rows.iterator(ROWS_AT_ONCE), key=lambda row: row[0]):
        _, keys, signings = zip(*of_one, strict=True)
        waiting += [mention(consent_id=keys[-1], **each) for each in mentions(signings)]
    mention.objects.bulk_create(waiting, batch_size=ROWS_AT_ONCE)


class Migration(migrations.Migration):
    dependencies = [("applications", "0005_ways_back")]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
