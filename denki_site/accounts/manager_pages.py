"""A shop's manager looks after that shop's staff."""

from collections.abc import Callable
from contextlib import nullcontext

from axes.utils import reset as lift_lock_out
from django.contrib import messages
from django.contrib.admin.models import ADDITION
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from denki_site.accounts import invitations, people, second_factor
from denki_site.accounts.access import SignedInRequest, managers_only
from denki_site.accounts.forms import StaffForm
from denki_site.accounts.invitation_pages import after_inviting
from denki_site.accounts.models import Role, User
from denki_site.forms import submitted


@managers_only
def staff(request: SignedInRequest) -> HttpResponse:
    now, newcomer = timezone.now(), User(role=Role.STAFF, shop=request.user.shop)
    form = StaffForm(submitted(request), instance=newcomer)
    with transaction.atomic() if form.is_bound else nullcontext():
        if form.is_valid():
            newcomer.set_unusable_password()
            newcomer.save()
            people.log([newcomer], "店長が追加しました。", by=request.user, flag=ADDITION)
            invited = people.invite([newcomer], by_mail=True, by=request.user, now=now)
            return after_inviting(request, invited, back=reverse("shop_staff"))
    listed = people.in_the_care_of(request.user).select_related("shop", "invitation", "identity")
    rows = [
        (each, people.standing(each, now=now)) for each in listed.order_by("-is_active", "username")
    ]
    return render(request, "accounts/staff.html", {"form": form, "rows": rows})


@managers_only
def member(request: SignedInRequest, pk: int) -> HttpResponse:
    own, now = people.in_the_care_of(request.user), timezone.now()
    if request.method == "POST":
        with transaction.atomic():
            # Locked, so that someone who is being promoted or moved is not acted on as before.
            return _act(request, get_object_or_404(own.select_for_update(no_key=True), pk=pk))
    person = get_object_or_404(own, pk=pk)
    context = {
        "person": person,
        "standing": people.standing(person, now=now),
        "actions": _open_actions(person),
    }
    return render(request, "accounts/staff_member.html", context)


def _set_active(user: User, *, is_active: bool) -> None:
    user.is_active, user.disabled_by_shop = is_active, not is_active
    user.save(update_fields=["is_active", "disabled_by_shop"])
    people.end_access(user=user)


def _unlock(user: User) -> None:
    lift_lock_out(username=user.username)
    people.reset_pin(user=user)


CHANGES: dict[str, tuple[Callable[[User], object], str]] = {
    "cancel": (lambda user: invitations.cancel(user=user), "招待を取り消しました。"),
    "unlock": (_unlock, "ログインの停止を解除し、暗証番号をリセットしました。"),
    "second_factor": (
        lambda user: second_factor.reset(user=user),
        "二段階認証をリセットしました。",
    ),
    "disable": (lambda user: _set_active(user, is_active=False), "利用を停止しました。"),
    "enable": (lambda user: _set_active(user, is_active=True), "利用を再開しました。"),
}


def _open_actions(person: User) -> set[str]:
    if not person.is_active:
        return {"enable"} if person.disabled_by_shop else set()
    conditions = {
        "mail": bool(person.email),
        "cancel": hasattr(person, "invitation"),
        "second_factor": second_factor.is_enrolled(person),
    }
    return {"paper", "unlock", "disable", *(name for name, holds in conditions.items() if holds)}


def _act(request: SignedInRequest, person: User) -> HttpResponse:
    action, back = request.POST.get("action", ""), reverse("shop_staff_member", args=[person.pk])
    if action not in _open_actions(person):
        messages.info(request, "この操作は、もう済んでいるか、今はできません。")
    elif action in CHANGES:
        change, done = CHANGES[action]
        change(person)
        people.log([person], done, by=request.user)
        messages.success(request, f"{person}さんの{done}")
    else:
        by_mail, now = action == "mail", timezone.now()
        invited = people.invite([person], by_mail=by_mail, by=request.user, now=now)
        return after_inviting(request, invited, back=back)
    return redirect(back)
