"""Who may open a view. Signing in is required everywhere unless a view opts out."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase

from denki_site.accounts.models import Role, User

P = ParamSpec("P")


class SignedInRequest(HttpRequest):
    user: User


View = Callable[Concatenate[SignedInRequest, P], HttpResponseBase]


def _only(
    allowed: Callable[[User], bool], view: View[P]
) -> Callable[Concatenate[HttpRequest, P], HttpResponseBase]:
    @wraps(view)
    def guarded(request: HttpRequest, /, *args: P.args, **kwargs: P.kwargs) -> HttpResponseBase:
        if not (isinstance(request.user, User) and allowed(request.user)):
            raise PermissionDenied
        return view(request, *args, **kwargs)  # type: ignore[arg-type]

    return guarded


def signed_in(view: View[P]) -> Callable[Concatenate[HttpRequest, P], HttpResponseBase]:
    return _only(lambda user: True, view)


def counter_only(view: View[P]) -> Callable[Concatenate[HttpRequest, P], HttpResponseBase]:
    return _only(lambda user: user.works_at_counter, view)


def back_office_only(view: View[P]) -> Callable[Concatenate[HttpRequest, P], HttpResponseBase]:
    return _only(lambda user: user.works_in_back_office, view)


def managers_only(view: View[P]) -> Callable[Concatenate[HttpRequest, P], HttpResponseBase]:
    return _only(lambda user: user.manages_shop, view)


def administrators_only(view: View[P]) -> Callable[Concatenate[HttpRequest, P], HttpResponseBase]:
    return _only(lambda user: user.role == Role.ADMIN, view)


def inviters_only(view: View[P]) -> Callable[Concatenate[HttpRequest, P], HttpResponseBase]:
    return _only(lambda user: user.role in (Role.MANAGER, Role.ADMIN), view)
