from importlib import import_module

from django.apps import apps
from django.core.management import call_command
from django.db import connection

from applications.models import Application


def test_a_name_stored_under_its_old_key_is_found_after_migrating(make_application):
    application = make_application(name="澁谷 太郞")
    Application.objects.update(name_key="澁谷太郞")
    migration = import_module("applications.migrations.0002_fold_more_name_variants")
    migration.make_keys_again(apps, connection.schema_editor())
    assert Application.objects.get(name_key="渋谷太郎") == application
    call_command("verify_evidence")
