"""The back office's lists of what is outstanding, and its check of a PDF."""

from django.contrib import messages
from django.core.exceptions import ImproperlyConfigured
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from applications.documents import (
    delivery,
    printing,
    queries,
    recognition,
    seal,
    tasks,
    void_notices,
)
from applications.documents.forms import CheckForm
from applications.documents.models import Document
from applications.documents.pdf import pdf_response
from applications.errors import Refused
from denki_site.accounts.access import SignedInRequest, back_office_only
from denki_site.forms import submitted
from denki_site.limits import Limit, limited

PAGE = 50
NONE_CHOSEN = "まだお渡ししていない書面を、一覧から1件以上選んでください。"


@back_office_only
@require_GET
def outstanding(request: SignedInRequest) -> HttpResponse:
    owed = queries.owed_on_paper()
    lists = {
        "unmade": queries.unmade(),
        "unmailed": queries.unmailed(),
        "to_post": owed.filter(paper_owed_by=Document.Sender.BACK_OFFICE),
        "at_shops": owed.filter(paper_owed_by=Document.Sender.SHOP),
    }
    pages = {name: _page(documents, request.GET.get(name)) for name, documents in lists.items()}
    cases = {"void": void_notices.owed(), "incomplete": queries.lacking_supply_point()}
    for name, applications in cases.items():
        pages[name] = Paginator(applications.order_by("pk"), PAGE).get_page(request.GET.get(name))
    notices = {"seal_expiry": _seal_expiry(), "site_replies": queries.replies_blaming_the_site()}
    return render(request, "documents/outstanding.html", pages | notices)


@back_office_only
@require_POST
def resend_all(request: SignedInRequest) -> HttpResponse:
    queued, refused = delivery.resend_all(by=request.user, now=timezone.now())
    messages.success(request, f"{queued}件の再送を受け付けました。")
    if refused:
        advice = "申込を開いて、メールアドレスとリンクをお確かめください。"
        messages.warning(request, f"{refused}件は再送できませんでした。{advice}")
    return redirect("documents:outstanding")


@back_office_only
@require_POST
def retry(request: SignedInRequest) -> HttpResponse:
    waiting = list(queries.unmade().values_list("pk", flat=True))
    for pk in waiting:
        tasks.make_document.enqueue(pk, len(tasks.WAITS))
    messages.success(request, f"{len(waiting)}件の作り直しを受け付けました。")
    return redirect("documents:outstanding")


@back_office_only
@require_POST
@limited(Limit.PDFS)
def print_batch(request: SignedInRequest) -> HttpResponse:
    try:
        if not (documents := _ticked(request, queries.owed_on_paper())):
            raise Refused(NONE_CHOSEN)
        content = printing.stack(documents=documents, by=request.user)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("documents:outstanding")
    return pdf_response(content, f"print-{timezone.localtime():%Y%m%d-%H%M}.pdf")


@back_office_only
@require_POST
def confirm_batch(request: SignedInRequest) -> HttpResponse:
    if not (documents := _ticked(request, Document.objects.all())):
        messages.error(request, NONE_CHOSEN)
    left = delivery.confirm_posted(documents=documents, by=request.user, now=timezone.now())
    if confirmed := len(documents) - len(left):
        messages.success(request, f"{confirmed}件を、紙でお渡し済みとして記録しました。")
    for document, why in left.items():
        name = f"受付番号 {document.application} の{document}"
        messages.error(request, f"{name}は、記録していません。{why}")
    return redirect("documents:outstanding")


@back_office_only
@require_http_methods(["GET", "POST"])
def check(request: SignedInRequest) -> HttpResponse:
    form = CheckForm(submitted(request), request.FILES or None)
    finding = recognition.recognise(form.cleaned_data["file"]) if form.is_valid() else None
    return render(request, "documents/check.html", {"form": form, "finding": finding})


def _seal_expiry() -> seal.Expiry | None:
    try:
        return seal.expiry(now=timezone.now())
    except ImproperlyConfigured:  # The documents that it stops are listed, with that as the cause.
        return None


def _page(documents: QuerySet[Document], number: str | None) -> object:
    rows = documents.select_related("application__shop")
    return Paginator(rows.order_by("ordered_at", "pk"), PAGE).get_page(number)


def _ticked(request: SignedInRequest, among: QuerySet[Document]) -> list[Document]:
    given = request.POST.getlist("document")[:PAGE]
    pks = [pk for pk in given if pk.isascii() and pk.isdigit() and len(pk) < 19]
    documents = among.filter(pk__in=pks).select_related("application")
    return list(documents.order_by("ordered_at", "pk"))
