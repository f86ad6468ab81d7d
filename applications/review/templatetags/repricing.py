"""Telling the back office of prices that change between a signature and the contract."""

from django import template
from django.utils import timezone

from applications.lifecycle import IN_PROGRESS, UNDECIDED
from applications.models import Application
from applications.queries import editions_of
from eligibility.catalogue import repricing_since
from eligibility.price_changes import figure_changes

MOST_LISTED = 50

register = template.Library()


@register.inclusion_tag("review/_repricing.html")
def repricing_notice(application: Application) -> dict[str, object]:
    today = timezone.localdate()
    if application.status not in IN_PROGRESS:
        return {}
    if not (newer := repricing_since(application.edition_id, today)):
        return {}
    day = max(today, newer.effective_from or today)
    return {
        "newer": newer,
        "is_scheduled": day > today,
        "changes": figure_changes(application.terms, newer.edition, day),
    }


@register.inclusion_tag("review/_repriced.html")
def repriced_applications() -> dict[str, object]:
    """Nobody has a reason to open one that is already approved."""
    today = timezone.localdate()
    released = set(IN_PROGRESS) - set(UNDECIDED)
    editions = [one for one in editions_of(released) if repricing_since(one, today)]
    repriced = Application.objects.filter(status__in=released, edition__in=editions)
    listed = list(repriced.order_by("pk").only("number")[:MOST_LISTED])
    return {"count": repriced.count(), "listed": listed}
