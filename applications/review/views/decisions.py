from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from applications import lifecycle
from applications.forms import SeenForm
from applications.models import Application, Status
from applications.operations import corrections, decisions, moves, reversals
from applications.review import dossier, timeline
from applications.review.forms import AmendmentForm, MoveForm, RejectionForm, ReturnForm, UndoForm
from applications.review.views.shared import back_to, find, look_at, on_to_next
from denki_site.accounts.access import SignedInRequest, back_office_only
from denki_site.forms import submitted

LATEST_EVENTS_SHOWN = 3


@back_office_only
@require_POST
def approve(request: SignedInRequest, number: str) -> HttpResponse:
    application = find(number)
    form, in_round = SeenForm(application, request.POST), _in_round(request, application)
    if form.carry_out(
        lambda data: decisions.approve(
            application=application,
            reviewer=request.user,
            now=timezone.now(),
            seen_version=data["version"],
        ),
    ):
        return _done(request, application, "承認しました", onward=in_round)
    messages.error(request, f"承認していません。{form.non_field_errors()[0]}")
    return back_to(application)


@back_office_only
def send_back(request: SignedInRequest, number: str) -> HttpResponse:
    application = find(number)
    form, in_round = ReturnForm(application, submitted(request)), _in_round(request, application)
    if form.carry_out(
        lambda data: decisions.return_to_shop(
            application=application,
            reason=data["reason"],
            fields=data["faults"],
            needs_consent=data["needs_consent"],
            reviewer=request.user,
            now=timezone.now(),
            seen_version=data["version"],
        ),
    ):
        if not application.shop.is_staffed:
            words = f"差し戻しましたが、{application.shop}には、この申込を開ける人がいません。"
            messages.warning(request, f"{words}担当店舗を変更してください。")
            return redirect("review:move", application.number)
        return _done(request, application, "店舗へ差し戻しました", onward=in_round)
    possible = application.status in lifecycle.RETURNABLE
    return _page(request, "review/return.html", form, possible=possible)


@back_office_only
def reject(request: SignedInRequest, number: str) -> HttpResponse:
    application = find(number)
    form, in_round = RejectionForm(application, submitted(request)), _in_round(request, application)
    if form.carry_out(
        lambda data: decisions.reject(
            application=application,
            reason=data["reason"],
            reviewer=request.user,
            now=timezone.now(),
            seen_version=data["version"],
        ),
    ):
        return _done(request, application, "却下しました", onward=in_round)
    possible = lifecycle.may(application, to=Status.REJECTED, by=request.user)
    return _page(request, "review/reject.html", form, possible=possible)


@back_office_only
def amend(request: SignedInRequest, number: str) -> HttpResponse:
    application = find(number)
    form = AmendmentForm(application, submitted(request))
    if form.carry_out(
        lambda data: corrections.amend(
            application=application,
            values=form.amended_values(),
            reason=data["reason"],
            by=request.user,
            now=timezone.now(),
            seen_version=data["version"],
        ),
    ):
        return _done(request, application, "訂正しました", onward=False)
    return _page(request, "review/amend.html", form, possible=bool(form.keys))


@back_office_only
def undo(request: SignedInRequest, number: str) -> HttpResponse:
    application = find(number)
    form, kind = UndoForm(application, submitted(request)), reversals.way_back(application)
    if form.carry_out(
        lambda data: reversals.undo(
            application=application,
            reason=data["reason"],
            by=request.user,
            now=timezone.now(),
            seen_version=data["version"],
        ),
    ):
        state = application.get_status_display()
        return _done(request, application, f"「{state}」に戻しました", onward=False)
    # Sent again from here, the form would undo a move that its sender never meant to.
    if form.was_stale:
        last = application.events.filter(kind__in=lifecycle.WAYS_BACK, actor=request.user).last()
        if last and last.at == application.status_changed_at:
            messages.info(request, f"「{last}」は、すでに記録されています。")
            return back_to(application)
    move = lifecycle.arrival(application)
    needs_colleague = reversals.needs_a_colleague(application, request.user)
    return _page(
        request,
        "review/undo.html",
        form,
        possible=kind is not None,
        kind=kind,
        move=timeline.to_undo(application, move),
        to=reversals.destination(application, move) if move else None,
        needs_colleague=needs_colleague,
    )


@back_office_only
def move(request: SignedInRequest, number: str) -> HttpResponse:
    application = find(number)
    form = MoveForm(application, submitted(request))
    if form.carry_out(
        lambda data: moves.move(
            application=application,
            to=data["shop"],
            reason=data["reason"],
            by=request.user,
            now=timezone.now(),
            seen_version=data["version"],
        ),
    ):
        done = f"{application.shop}の担当にしました"
        return _done(request, application, done, onward=False)
    return _page(request, "review/move.html", form, possible=not application.erased_at)


def _in_round(request: SignedInRequest, application: Application) -> bool:
    return application.claimed_by_id == request.user.pk


def _done(
    request: SignedInRequest, application: Application, words: str, *, onward: bool
) -> HttpResponse:
    # A message may travel in a cookie, so it names no customer.
    messages.success(request, f"受付番号 {application} を{words}。")
    return on_to_next(request) if onward else back_to(application)


def _page(
    request: SignedInRequest, template: str, form: SeenForm, *, possible: bool, **more: object
) -> HttpResponse:
    application = form.application
    if not possible and not form.is_bound:
        state = application.get_status_display()
        messages.error(request, f"この申込は「{state}」のため、その操作はできません。")
        return back_to(application)
    look_at(request, application)
    context = {
        "application": application,
        "form": form,
        "possible": possible,
        "photographs": dossier.photographs(application),
        "story": timeline.story(application)[:LATEST_EVENTS_SHOWN] if form.was_stale else [],
        **more,
    }
    return render(request, template, context)
