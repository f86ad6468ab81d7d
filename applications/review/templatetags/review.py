from django import template

from applications.documents import queries, void_notices

register = template.Library()

MOST_COUNTED = 99


@register.simple_tag
def documents_outstanding() -> str:
    """For the badge on every page of the back office, so it stops counting early."""
    lists = (
        queries.unmade(),
        queries.unmailed(),
        queries.owed_on_paper(),
        queries.lacking_supply_point(),
        void_notices.owed(),
    )
    count = sum(each.order_by()[: MOST_COUNTED + 1].count() for each in lists)
    return f"{MOST_COUNTED}+" if count > MOST_COUNTED else str(count or "")
