"""Search keys made again, now that more forms of a kanji or a Latin letter share one."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from denki_site.japanese.text import search_key

BATCH = 2_000


def make_keys_again(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    rows = apps.get_model("applications", "Application").objects.using(editor.connection.alias)
    names = rows.order_by("pk").values_list("pk", "name", "name_key")
    last = 0
    # kana_key holds only katakana, whose folding has not changed.
    while batch := list(names.filter(pk__gt=last)[:BATCH]):
        for pk, name, old_key in batch:
            if (key := search_key(name)) != old_key:
                rows.filter(pk=pk).update(name_key=key)
        last = batch[-1][0]


class Migration(migrations.Migration):
    dependencies = [("applications", "0001_initial")]
    operations = [migrations.RunPython(make_keys_again, migrations.RunPython.noop)]
