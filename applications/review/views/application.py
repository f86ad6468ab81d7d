from django.http import HttpResponse
from django.shortcuts import render

from denki_site.accounts.access import SignedInRequest, back_office_only


@back_office_only
def application(request: SignedInRequest, number: str) -> HttpResponse:
    return render(request, "review/base.html")
