"""The back office with a large table, against one a hundredth of the size."""

import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from os import environ
from statistics import median

from tests.benchmarks import population
from tests.benchmarks.report import Ratio, detail, heading
from tests.denki_site.commands import MANAGE
from tests.remote_tablet import RemoteTablet

WARM_UP = 2
OTHER_QUEUES = {
    "contracted": "?status=contracted",
    "flagged": "?flag=any",
    "one shop": "?shop=1&status=contracted",
}
SEARCHES = {
    "common name": population.COMMON_NAME,
    "rare name": population.RARE_NAME,
    "supply number": population.supply_point(500),
}
# A child's peak starts from its parent's, so the export is started by a small process.
PEAK_OF_CHILD = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
MAXRSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024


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
            for name, query in OTHER_QUEUES.items():
                detail(self._compare(name, partial(_open_queue, query), reviewers))
            return self._compare("queue", partial(_open_queue, ""), reviewers)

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

    def export_memory(self):
        heading(f"export_memory: peak resident, {self.rows // 10:,} / {self.rows // 100:,} rows")
        days = (0, population.DAYS // 100, population.DAYS // 10)
        _, few, many = map(self._export, days)
        return Ratio("export_memory", many, few, "MB")

    @property
    def _sizes(self):
        return f"{self.rows:,} / {self.rows // 100:,} applications, medians of {self.rounds}"

    @contextmanager
    def _reviewers(self):
        with ExitStack() as stack:
            reviewers = []
            for site in (self.large, self.small):
                with site.connect() as database:  # A code is good only once in its 30 seconds.
                    database.execute("UPDATE otp_totp_totpdevice SET last_t = -1")
                server = stack.enter_context(site.serve("--workers=1"))
                reviewers.append(stack.enter_context(RemoteTablet(server.port)))
            yield [each.sign_in("reviewer") for each in reviewers]

    def _compare(self, name, timed, reviewers):
        pairs = [[timed(each) for each in reviewers] for _ in range(WARM_UP + self.rounds)]
        large, small = zip(*pairs[WARM_UP:], strict=True)
        return Ratio(name, median(large) * 1000, median(small) * 1000)

    def _export(self, days):
        site, rows = self.large, self.rows * days // population.DAYS
        file, since = site.folder / "export.xlsx", population.days_ago(days)
        command = [*MANAGE, "export_applications", file, f"--from={since}"]
        started = time.perf_counter()
        *said, peak = subprocess.check_output(
            [sys.executable, "-c", PEAK_OF_CHILD, *command], env=environ | site.variables, text=True
        ).splitlines()
        assert said[0].startswith(f"{rows:,}件"), said
        megabytes = int(peak) / MAXRSS_PER_MB
        detail(f"{rows:>7,} rows: {megabytes:.1f} MB, {time.perf_counter() - started:.1f} s")
        return megabytes


def _open_queue(query, reviewer):
    page = reviewer.get(f"/review/{query}")
    assert query or "data-row" in page.text
    return page.seconds


def _search(text, reviewer):
    sent = reviewer.post("/review/search/", {"text": text})
    page = reviewer.get(sent.location)
    assert "data-row" in page.text, f"Nothing was found for {text}"
    return sent.seconds + page.seconds
