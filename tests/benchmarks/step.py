"""Each page of the wizard and each answer to it, against the same in a stock wizard."""

import re
from collections import defaultdict
from itertools import chain
from statistics import mean, median

from tests.applications.counter.clerk import USUAL
from tests.benchmarks.report import Ratio, detail, heading
from tests.benchmarks.sites import staff_name
from tests.remote_tablet import RemoteDraft, RemoteTablet

WARM_UP = 3
# Sending the signature is `submit`, and a stock wizard has no autosave to compare with.
REQUESTS = [(method, step) for step in USUAL for method in ("GET", "POST")][:-1]


class StockDraft(RemoteDraft):
    def start(self):
        self.tablet.get("/stock/?reset", expect=302)
        return "/stock/"

    def url(self, step):
        return f"{self.base}{step}/"

    def fields(self, step):
        return self.answers(step) | {"stock_wizard-current_step": step}


def measure(sites, *, rounds):
    heading(f"step: the counter / a stock wizard, medians of {rounds} applications")
    site = sites.on_postgresql("step")
    with (
        site.serve("--workers=1", "--settings=tests.benchmarks.stock.settings") as server,
        RemoteTablet(server.port).sign_in(staff_name(0)) as tablet,
        RemoteTablet(server.port).sign_in("colleague") as stock_tablet,
    ):
        _compare(tablet, stock_tablet, WARM_UP)
        ours, stock = _compare(tablet, stock_tablet, rounds)
    for request in REQUESTS:
        detail(Ratio(" ".join(request), median(ours[request]), median(stock[request])))
    all_ours, all_stock = list(chain(*ours.values())), list(chain(*stock.values()))
    detail(Ratio("mean of all", mean(all_ours), mean(all_stock)))
    return Ratio("step", median(all_ours), median(all_stock))


def _compare(tablet, stock_tablet, rounds):
    """Each side's milliseconds by request. They alternate, and take turns to go first."""
    ours, stock = defaultdict(list), defaultdict(list)
    for serial in range(rounds):
        sides = [(RemoteDraft(tablet), ours), (StockDraft(stock_tablet), stock)]
        for method, step in REQUESTS:
            replies = []
            for draft, timings in reversed(sides) if serial % 2 else sides:
                replies.append(draft.open(step) if method == "GET" else draft.send(step))
                timings[method, step].append(replies[-1].seconds * 1000)
            first, second = map(_wording, replies)
            assert first == second, f"The two sides' {step} pages differ: {first ^ second}"
        tablet.take_back()
    return ours, stock


def _wording(reply):
    """A page's words and the names of its fields."""
    pieces = re.findall(
        r'>\s*([^<>]+?)\s*<|<(?:input|select|textarea)[^>]* name="(.+?)"', reply.text
    )
    return {"".join(piece) for piece in pieces}
