from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import Exists, OuterRef, Q, Subquery


def mark(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Generously, since the lists test each application that is marked."""
    bookmarks = apps.get_model("applications", "Bookmark")
    rows = apps.get_model("retailer", "BatchRow").objects.order_by()
    events = apps.get_model("applications", "Event").objects
    own = events.filter(application=OuterRef("application"))
    untold = Q(withdrawal_told_at=None)
    news = (
        (untold & Exists(own.filter(kind__in=["withdrawn", "cooled_off"])))
        | (~untold & Exists(own.filter(kind="reopened")))
        | Exists(own.filter(kind="amended", sequence__gt=OuterRef("amendments_told")))
    )
    changes = apps.get_model("retailer", "Change").objects.exclude(kind="correction")
    listed = changes.filter(row=OuterRef("pk"), change_list__cancelled_at=None).order_by("-pk")
    told = rows.filter(~untold).alias(last=Subquery(listed.values("kind")[:1]))
    by_hand = told.filter(Q(last__isnull=True) | Q(last="reinstatement"))
    for kind, found in (("news", rows.filter(news)), ("told_by_hand", by_hand)):
        keys = found.values_list("application", flat=True).distinct()
        marks = [bookmarks(kind=kind, application_id=pk) for pk in keys]
        bookmarks.objects.bulk_create(marks, batch_size=500, ignore_conflicts=True)


class Migration(migrations.Migration):
    dependencies = [("retailer", "0003_ways_back"), ("applications", "0010_quick_lists")]

    operations = [migrations.RunPython(mark, migrations.RunPython.noop)]
