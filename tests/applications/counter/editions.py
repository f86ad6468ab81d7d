from django.utils import timezone

from eligibility.catalogue import publish, store_edition
from eligibility.shipped import shipped_sources


def publish_changed(old, new):
    source = shipped_sources()["au-okinawa"]
    assert old in source
    now = timezone.now()
    stored = store_edition(source=source.replace(old, new), by=None, now=now)
    publish(
        stored=stored, effective_from=timezone.localdate(), by=None, now=now, acknowledge_gaps=True
    )
    return stored
