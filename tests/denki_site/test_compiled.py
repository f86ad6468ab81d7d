from datetime import UTC, datetime

from django.db.models import CharField, DateTimeField

from applications.models import Draft
from applications.operations import drafts
from denki_site.compiled import blank, compiled

COLUMNS = ("id", "wizard", "updated_at", "ticket")


def test_it_is_built_once_and_gives_what_the_orm_gives(staff):
    days = [datetime(2026, 12, day, tzinfo=UTC) for day in (1, 2)]
    for day in days:
        drafts.start(offer_code="au-okinawa", staff=staff, now=day)
    Draft.objects.update(wizard={"名前": ["比嘉"]}, former_ticket="100%'s")
    builds = []

    def since(day, ticket):
        found = Draft.objects.filter(updated_at__gte=day, former_ticket=ticket, state="open")
        return found.order_by("updated_at").values_list(*COLUMNS)

    @compiled
    def rows():
        builds.append(1)
        return since(blank("day", DateTimeField()), blank("ticket", CharField()))

    for day, ticket, count in [(days[0], "100%'s", 2), (days[1], "100%'s", 1), (days[0], "%", 0)]:
        found = rows(day=day, ticket=ticket)
        assert (found, len(found)) == ([list(row) for row in since(day, ticket)], count)
    assert builds == [1]
