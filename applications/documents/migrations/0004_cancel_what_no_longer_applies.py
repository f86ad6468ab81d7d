"""Release 1.0.0 left these owed. They are cancelled with no event, as nobody decided it."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import Exists, OuterRef


def cancel(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    kept = apps.get_model("documents", "Document").objects.exclude(consent=None)
    later = apps.get_model("applications", "Consent").objects.filter(
        application=OuterRef("application"), pk__gt=OuterRef("consent")
    )
    found = {
        "ended": kept.filter(kind="contract", application__status__in=["withdrawn", "cooled_off"]),
        "signed_again": kept.filter(Exists(later), paper_handed_at=None, opened_at=None),
    }
    for why, documents in found.items():
        documents.filter(mail__in=["queued", "failed"]).update(mail="", mail_at=None)
        documents.update(cancelled=why, paper_owed_by="")


class Migration(migrations.Migration):
    dependencies = [("documents", "0003_corrections")]
    operations = [migrations.RunPython(cancel, migrations.RunPython.noop)]
