"""The SQL time of every list, with a large table against a small one.

The pages are drawn in this process, where each statement can be timed and a page can be cut to
the number of rows that the small table fills.
"""

import logging
import re
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from statistics import median
from unittest.mock import patch

from django.db import connections
from django.test import Client, override_settings
from django.urls import reverse
from django.utils import timezone
from django_otp.oath import totp

from applications.api import tokens
from applications.models import Status
from applications.review.retailer import queries as batches
from applications.review.retailer.models import Batch
from applications.review.retailer.views import batches as batch_pages
from denki_site.accounts.models import Shop
from tests.benchmarks import population
from tests.benchmarks.report import Ratio, detail
from tests.benchmarks.sites import staff_name
from tests.conftest import PASSWORD
from tests.remote_tablet import AUTHENTICATOR_KEY

WARM_UP = 2
NUMBER = r"\d{3}-\d{3}-\d{4}"
QUEUE_ROW, TABLE_ROW = "<tr data-row", '<th scope="row"'
FILTERS = {
    "one shop": f"shop={population.HOME_SHOP}",
    "one shop's contracts": f"shop={population.HOME_SHOP}&status=contracted",
    "a rare offer": "offer=okiden-ee-holiday&status=contracted",
    "a month": "status=contracted&date_from={month_start}&date_to={month_end}",
    "any flag": "flag=any",
    "one flag": "flag=kind_3",
    "no flag": "flag=none",
    "a shop's word": "flag=word_from_the_shop",
    "flag and offer": "flag=any&offer=iida-chugoku",
    "flag and shop": f"flag=any&shop={population.HOME_SHOP}",
    "a deep page": "status=contracted&after={middle}",
}
SEARCHES = {
    "common name": population.COMMON_NAME,
    "rare name": population.RARE_NAME,
    "reading": "ヒガ",
    "given name": population.GIVEN_NAMES[0][0],
    "supply number": population.supply_point(500),
    "start of a number": "0900",
    "mail address": "c0900",
    "no match": "該当無",
}


@dataclass(frozen=True)
class Case:
    name: str
    who: str
    url: str
    row: str  # a pattern that the page holds once for each row
    searched: str = ""
    # Where to set the number of rows, if the tables would show different numbers.
    limits: tuple[str, ...] = ()


def cases():
    queue = ("applications.review.queue.PAGE_SIZE", "applications.review.views.queue.PAGE_SIZE")
    for name, query in ({f"tab {s}": f"status={s}" for s in Status.values} | FILTERS).items():
        yield Case(name, "reviewer", f"/review/?{query}", QUEUE_ROW, limits=queue)
    for name, text in SEARCHES.items():
        yield Case(name, "reviewer", "/review/search/", QUEUE_ROW, text, queue)
    yield Case("counter's home", "staff", "/", NUMBER)
    found = ("applications.counter.queries.MOST_FOUND",)
    yield Case("counter's search", "staff", reverse("counter:find"), NUMBER, "ラ", found)
    yield Case("batches", "reviewer", "/review/retailer/", TABLE_ROW)
    yield Case("a batch", "reviewer", "/review/retailer/batches/{batch}/", TABLE_ROW)
    for name in ("feed", "shop's feed", "retailer's feed"):
        yield Case(name, name, "/api/v1/applications?limit=5&cursor={middle}", '"status"')


class Side:
    """One of the two databases, with everyone signed in to it."""

    def __init__(self, site, rows):
        original = connections["default"]
        name = site.database_url.rpartition("/")[2]
        self.connection = type(original)(original.settings_dict | {"NAME": name})
        site.forget_codes()
        with self.in_use():
            self.clients = {"reviewer": _sign_in("reviewer"), "staff": _sign_in(staff_name(0))}
            batch = Batch.objects.filter(size=100).first()
            self.clients |= {
                "feed": _reader(),
                "shop's feed": _reader(shop=Shop.objects.get(pk=population.HOME_SHOP)),
                "retailer's feed": _reader(retailer_code=batch.retailer_code),
            }
            self.batches_listed = min(Batch.objects.count(), batch_pages.BATCHES_A_PAGE)
            self.fewest_approved = min(w.count for w in batches.waiting(today=timezone.localdate()))
        self.places = {
            "middle": rows // 10,
            "batch": batch.number,
            "month_start": population.days_ago(400),
            "month_end": population.days_ago(371),
        }

    @contextmanager
    def in_use(self):
        original, connections["default"] = connections["default"], self.connection
        try:
            yield
        finally:
            connections["default"] = original

    def open(self, case):
        """The number of rows shown, and each statement of the page with its milliseconds."""
        statements = []

        def timed(execute, sql, params, many, context):
            started = time.perf_counter()
            result = execute(sql, params, many, context)
            statements.append(((time.perf_counter() - started) * 1000, sql, params))
            return result

        client, url = self.clients[case.who], case.url.format(**self.places)
        with self.in_use():
            if case.searched and case.who == "reviewer":  # The text is kept for the GET.
                client.post(url, {"text": case.searched})
            with self.connection.execute_wrapper(timed):
                is_posted = case.searched and case.who == "staff"
                page = client.post(url, {"number": case.searched}) if is_posted else client.get(url)
        assert page.status_code == 200, f"{case.name} gave {page.status_code}"
        return len(re.findall(case.row, page.text)), statements


def _sign_in(username):
    client = Client()
    code_page = client.post("/login/", {"username": username, "password": PASSWORD}).url
    client.post(code_page, {"code": f"{totp(AUTHENTICATOR_KEY):06}"})
    return client


def _reader(**limit):
    secret = tokens.issue(name="bench", scopes=["read"], now=timezone.now(), **limit)
    return Client(headers={"Authorization": f"Bearer {secret}"})


@contextmanager
def sides(large, small, *, rows):
    logging.disable(logging.INFO)  # A line for each request would bury the results.
    with override_settings(ALLOWED_HOSTS=["testserver"]):
        pair = Side(large, rows), Side(small, rows // 100)
        with (
            patch.object(batches, "MOST_IN_A_BATCH", pair[1].fewest_approved),
            patch.object(batch_pages, "BATCHES_A_PAGE", pair[1].batches_listed),
        ):
            yield pair
    for side in pair:
        side.connection.close()


@contextmanager
def showing_as_many(case, small):
    shown, _ = small.open(case)
    with ExitStack() as stack:
        for limit in case.limits if shown else ():
            stack.enter_context(patch(limit, shown))
        yield


def compare(case, pair, rounds):
    with showing_as_many(case, pair[1]):
        opened = [[side.open(case) for side in pair] for _ in range(WARM_UP + rounds)]
    shown = [rows for rows, _ in opened[-1]]
    large, small = (
        median(sum(ms for ms, *_ in statements) for _, statements in side)
        for side in zip(*opened[WARM_UP:], strict=True)
    )
    ratio = Ratio(case.name, large, small)
    detail(f"{ratio}   rows {shown[0]} / {shown[1]}")
    # Where the small table has no match at all the large one shows more, which counts against it.
    assert shown[0] >= shown[1], f"{case.name} shows fewer rows from the large table"
    return ratio


def worst(large, small, *, rows, rounds):
    with sides(large, small, rows=rows) as pair:
        ratios = [compare(case, pair, rounds) for case in cases()]
    found = max(ratios, key=lambda ratio: ratio.value)
    detail(f"the worst is {found.name}")
    return Ratio("worst_list", found.measured, found.baseline)
