from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from applications.filters import QueueFilter
from applications.lifecycle import BEFORE_REQUEST, IN_PROGRESS
from applications.models import Application, Status
from applications.operations import decisions
from applications.queries import with_word_from_the_shop
from applications.review import rounds
from applications.review.forms import SearchForm, SelectionForm
from applications.review.queue import PAGE_SIZE, page, page_of, tabs
from applications.review.search import SEARCHED, find, mentioning
from applications.review.views.shared import on_to_next
from denki_site.accounts.access import SignedInRequest, back_office_only
from denki_site.limits import Limit, limited

MOST_FROM_SHOPS = 10


def _after(request: SignedInRequest) -> Application | None:
    """The last row of the page before. Anything unreadable means the first page."""
    try:
        return Application.objects.filter(pk=int(request.GET.get("after", ""))).first()
    except ValueError:
        return None


@back_office_only
def queue(request: SignedInRequest) -> HttpResponse:
    form = QueueFilter(request.GET)
    narrowed = form.narrow(Application.objects.all(), every_status=True)
    status = Status(form.cleaned_data.get("status") or Status.SUBMITTED)
    after = _after(request)
    context = {
        "form": form,
        "search": SearchForm(),
        "status": status,
        "oldest_first": status in IN_PROGRESS,
        "before_request": BEFORE_REQUEST,
        "filter_query": form.query(apart_from="status"),
        "tabs": tabs(narrowed),
        "after": after,
        "from_shops": with_word_from_the_shop().defer("answers").order_by("pk")[:MOST_FROM_SHOPS],
        "page": page(
            narrowed, status=status, after=after, reviewer=request.user, now=timezone.now()
        ),
    }
    return render(request, "review/queue.html", context)


@back_office_only
@limited(Limit.SEARCHES, only="GET")
def search(request: SignedInRequest) -> HttpResponse:
    """The text is posted and kept in the session, out of URLs and logs, and Back still works."""
    if request.method == "POST":
        form = SearchForm(request.POST)
        if not form.is_valid():
            return render(request, "review/search.html", {"form": form})
        request.session[SEARCHED] = form.cleaned_data["text"]
        return redirect("review:search")
    text, after = request.session.get(SEARCHED, ""), _after(request)
    found = find(text, after=after, limit=PAGE_SIZE + 1)
    context = {
        "form": SearchForm(initial={"text": text}),
        "text": text,
        "after": after,
        "mentions": [] if after else mentioning(text),
        "page": page_of(found, reviewer=request.user, now=timezone.now()),
    }
    return render(request, "review/search.html", context)


@back_office_only
@require_POST
def begin_round(request: SignedInRequest) -> HttpResponse:
    rounds.begin(request, narrowed_by=QueueFilter(request.GET))
    return on_to_next(request)


@back_office_only
@require_POST
def approve_together(request: SignedInRequest) -> HttpResponse:
    form = SelectionForm(request.POST)
    if form.is_valid():
        seen = form.cleaned_data["selected"]
        left = decisions.approve_together(
            seen_versions=seen, reviewer=request.user, now=timezone.now()
        )
        if approved := len(seen) - len(left):
            messages.success(request, f"{approved}件を承認しました。")
        for reason in dict.fromkeys(left.values()):
            numbers = "、".join(str(each) for each in left if left[each] == reason)
            messages.warning(request, f"受付番号 {numbers} は承認していません。{reason}")
    else:
        messages.error(request, str(form.errors["selected"][0]))
    return redirect(reverse("review:queue", query=request.GET))
