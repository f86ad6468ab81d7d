"""The back office with a large table, against one a hundredth of the size."""

import re
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from statistics import median

from tests.benchmarks import lists, population
from tests.benchmarks.lists import NUMBER
from tests.benchmarks.report import Ratio, detail, heading
from tests.remote_tablet import RemoteTablet

WARM_UP, FEW_ROUNDS, LIST_ROUNDS = 2, 3, 9
QUEUE_AND_ADMIN = ("/review/", "/stock-admin/applications/application/?status__exact=submitted")
SEARCHES = {
    "common name": population.COMMON_NAME,
    "rare name": population.RARE_NAME,
    "supply number": population.supply_point(500),
}


class Tables:
    def __init__(self, sites, *, rows, rounds):
        self.sites, self.rows, self.rounds = sites, rows, rounds

    @cached_property
    def large(self):
        return population.fill(self.sites.on_postgresql("large"), self.rows)

    @cached_property
    def small(self):
        return population.fill(self.sites.on_postgresql("small"), self.rows // 100)

    def queue(self):
        heading(f"queue: {self._sizes}")
        with self._reviewers() as reviewers:
            return self._compare("queue", _open_queue, reviewers)

    def search(self):
        heading(f"search: {self._sizes}")
        with self._reviewers() as reviewers:
            ratios = [
                self._compare(name, partial(_search, text), reviewers)
                for name, text in SEARCHES.items()
            ]
        for ratio in ratios:
            detail(ratio)
        worst = max(ratios, key=lambda ratio: ratio.value)
        return Ratio("search", worst.measured, worst.baseline)

    def queue_vs_admin(self):
        heading(f"queue_vs_admin: at {self.rows // 100:,} applications, medians of {self.rounds}")
        self.small.forget_codes()
        with (
            self.small.serve("--workers=1", "--settings=tests.benchmarks.stock.settings") as server,
            RemoteTablet(server.port).sign_in("reviewer") as reviewer,
        ):
            ours, stock = (re.findall(NUMBER, reviewer.get(url).text) for url in QUEUE_AND_ADMIN)
            assert list(dict.fromkeys(ours)) == list(dict.fromkeys(stock)), "The rows differ."
            return self._compare(
                "queue_vs_admin", lambda url: reviewer.get(url).seconds, QUEUE_AND_ADMIN
            )

    def worst_list(self):
        rounds = min(self.rounds, LIST_ROUNDS)
        heading(f"worst_list: SQL time, {self.rows:,} / {self.rows // 100:,}, medians of {rounds}")
        return lists.worst(self.large, self.small, rows=self.rows, rounds=rounds)

    def dashboard(self):
        heading(f"dashboard: {self._sizes}")
        with self._reviewers() as reviewers:
            afresh = partial(_open_dashboard, f"?date_to={population.days_ago(0)}")
            detail(self._compare("counted afresh", afresh, reviewers, rounds=FEW_ROUNDS))
            return self._compare("dashboard", partial(_open_dashboard, ""), reviewers)

    @property
    def _sizes(self):
        return f"{self.rows:,} / {self.rows // 100:,} applications, medians of {self.rounds}"

    @contextmanager
    def _reviewers(self):
        with ExitStack() as stack:
            reviewers = []
            for site in (self.large, self.small):
                site.forget_codes()
                server = stack.enter_context(site.serve("--workers=1"))
                reviewers.append(stack.enter_context(RemoteTablet(server.port)))
            yield [each.sign_in("reviewer") for each in reviewers]

    def _compare(self, name, timed, sides, rounds=None):
        pairs = [[timed(each) for each in sides] for _ in range(WARM_UP + (rounds or self.rounds))]
        large, small = zip(*pairs[WARM_UP:], strict=True)
        return Ratio(name, median(large) * 1000, median(small) * 1000)


def _open_queue(reviewer):
    page = reviewer.get("/review/")
    assert "data-row" in page.text
    return page.seconds


def _open_dashboard(query, reviewer):
    page = reviewer.get(f"/review/dashboard/{query}")
    assert "検針票の読み取り" in page.text
    return page.seconds


def _search(text, reviewer):
    sent = reviewer.post("/review/search/", {"text": text})
    page = reviewer.get(sent.location)
    assert "data-row" in page.text, f"Nothing was found for {text}"
    return sent.seconds + page.seconds
