from datetime import datetime
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from applications import lifecycle, queries
from applications.documents import cooling_off
from applications.documents.papers import match_code
from applications.errors import Refused
from applications.models import Application, EventKind, Status
from applications.operations import claims, decisions, endings, reversals
from applications.review import bill_match, dossier, queue, rounds, timeline
from applications.review.forms import FlagForm, NoteForm
from applications.review.retailer.queries import told_by_hand
from applications.review.views.shared import back_to, find, look_at, on_to_next
from denki_site.accounts.access import SignedInRequest, back_office_only
from denki_site.accounts.models import User
from denki_site.forms import submitted


@back_office_only
def show(request: SignedInRequest, number: str) -> HttpResponse:
    """The whole application, with its two small forms: a flag's outcome and a note."""
    application, now = find(number), timezone.now()
    posted = submitted(request)
    code = posted.get("flag") if posted else None
    flag_form = FlagForm(application, posted if code else None, auto_id="flag_%s")
    note_form = NoteForm(None if code else posted)
    try:
        if code and flag_form.is_valid():
            decisions.clear_flag(
                application=application,
                code=code,
                outcome=flag_form.cleaned_data["outcome"],
                reviewer=request.user,
                now=now,
                seen_version=flag_form.cleaned_data["version"],
            )
            messages.success(request, "確認の結果を記録しました。")
            return back_to(application)
        if note_form.is_valid():
            text = note_form.cleaned_data["note"]
            decisions.add_note(application=application, text=text, reviewer=request.user, now=now)
            messages.success(request, "メモを残しました。")
            return back_to(application)
    except Refused as refusal:
        (flag_form if code else note_form).add_error(None, str(refusal))

    look_at(request, application)
    context = {
        **_facts(application, now),
        **_choices(application, request.user, now),
        "form": flag_form if code else note_form,
        "note_form": note_form,
        "flags": [
            (
                flag,
                flag_form if flag.code == code else FlagForm(application, auto_id=f"%s{flag.pk}"),
            )
            for flag in application.open_flags
        ],
        # One box at a time: sending one form would lose what was typed in another.
        "to_clear": next(
            (f for f in application.open_flags if decisions.can_be_cleared(application, f.code)),
            None,
        ),
    }
    return render(request, "review/application.html", context)


def _facts(application: Application, now: datetime) -> dict[str, Any]:
    consents = list(application.consents.select_related("explained_by", "edition").order_by("-pk"))
    consent = consents[0] if consents else None
    story, today = timeline.story(application), timezone.localdate(now)
    return {
        "application": application,
        "age": queue.age(application, today=today),
        "due": queue.due(application, today=today),
        "photographs": dossier.photographs(application),
        "to_match": bill_match.beside_readings(application, dossier.to_match(application, consent)),
        "groups": dossier.groups(application, consent),
        "consent": consent,
        "match_code": match_code(consent.content_hash) if consent else "",
        "earlier_consents": consents[1:],
        "signatures": dossier.signature_blocks(consent),
        "story": story,
        "notes": [line for line in story if line.event.kind == EventKind.NOTED],
        "from_the_shop": timeline.from_the_shop(story),
        "period": cooling_off.period(application),
        "supplied_to_another": queries.supplied_to_another(application, today=today),
        "told_by_hand": told_by_hand().filter(application=application).first(),
        "outcomes": timeline.outcomes(story),
        "standing": timeline.standing(application, story),
        "accesses": timeline.accesses(application),
    }


def _choices(application: Application, user: User, now: datetime) -> dict[str, Any]:
    def may(to: Status) -> bool:
        return not application.erased_at and lifecycle.may(application, to=to, by=user)

    holder = claims.holder(application, now=now)
    started = endings.supply_has_started(application, today=timezone.localdate(now))
    return {
        "colleague": None if holder == user else holder,
        "waits_in_a_batch": lifecycle.waits_in_a_batch(application),
        "in_round": application.claimed_by_id == user.pk,
        "is_own": may(Status.APPROVED) and decisions.took(user, application),
        "may": {
            "approve": may(Status.APPROVED),
            "reject": may(Status.REJECTED),
            "send_back": application.status in lifecycle.RETURNABLE,
            "enter_result": may(Status.CONTRACTED),
            "correct_result": application.status == Status.CONTRACTED and not application.erased_at,
            "amend": not application.erased_at,
            "undo": reversals.way_back(application),
            "end": may(Status.WITHDRAWN) and (not started or application.cooling_off_until),
        },
    }


@back_office_only
@require_POST
def pass_over(request: SignedInRequest, number: str) -> HttpResponse:
    rounds.pass_over(request, find(number))
    return on_to_next(request)


@back_office_only
@require_POST
def leave_round(request: SignedInRequest) -> HttpResponse:
    claims.release(reviewer=request.user)
    return redirect(rounds.queue_url(request))
