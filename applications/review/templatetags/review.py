from functools import cache
from typing import Any

from django import template
from django.db.models import QuerySet

from applications.documents import queries, void_notices

register = template.Library()

MOST_COUNTED = 99


@cache
def _timeless_lists() -> tuple[QuerySet[Any], ...]:
    """The queries, which take longer to build than to run, and never their results."""
    return queries.owed_on_paper(), queries.lacking_supply_point(), void_notices.owed()


@register.simple_tag
def documents_outstanding() -> str:
    """For the badge on every page of the back office, so it stops counting early."""
    lists = (queries.unmade(), queries.unmailed(), *_timeless_lists())
    count = sum(len(each.order_by().values_list("pk")[: MOST_COUNTED + 1]) for each in lists)
    return f"{MOST_COUNTED}+" if count > MOST_COUNTED else str(count or "")
