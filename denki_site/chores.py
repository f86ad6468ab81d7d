"""What the server must do regularly, and whether it has."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.urls import reverse

from denki_site.models import Chore
from denki_site.readiness import Item

# A night's job that merely runs late raises no alarm.
NIGHTLY = timedelta(hours=36)
PATIENCE = {
    Chore.Kind.WORKER: timedelta(minutes=5),
    Chore.Kind.PURGE: NIGHTLY,
    Chore.Kind.CHECKPOINT: NIGHTLY,
    Chore.Kind.BACKUP: NIGHTLY,
}


@dataclass(frozen=True)
class State:
    kind: Chore.Kind
    done_at: datetime | None
    is_overdue: bool


def note_done(kind: Chore.Kind, *, now: datetime) -> None:
    Chore.objects.bulk_create(
        [Chore(kind=kind, done_at=now)],
        update_conflicts=True,
        unique_fields=["kind"],
        update_fields=["done_at"],
    )


def states(*, now: datetime) -> list[State]:
    done = dict(Chore.objects.values_list("kind", "done_at"))
    return [
        State(kind, done.get(kind), kind not in done or now - done[kind] > patience)
        for kind, patience in PATIENCE.items()
    ]


def overdue(now: datetime) -> Iterator[Item]:
    for state in states(now=now):
        if not state.is_overdue:
            continue
        if state.kind == Chore.Kind.WORKER:
            words = "ワーカー（worker）が動いていません。メールが送られません。"
        elif state.done_at:
            days = (now - state.done_at).days
            words = f"{state.kind.label}（{state.kind}）が、{days}日以上行われていません。"
        else:
            words = f"{state.kind.label}（{state.kind}）が、まだ一度も行われていません。"
        yield words, reverse("admin:server")
