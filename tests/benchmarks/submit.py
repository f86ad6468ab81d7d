"""From sending the signature to holding the sealed PDF, against making that PDF alone."""

import time
from statistics import median

from applications.documents import papers, seal
from tests.benchmarks.report import Ratio, detail, heading
from tests.benchmarks.sites import staff_name
from tests.remote_tablet import RemoteDraft, RemoteTablet

WARM_UP = 3
LAST_SNAPSHOT = "SELECT snapshot FROM applications_consent ORDER BY id DESC LIMIT 1"


def measure(sites, *, rounds):
    heading(f"submit: signature to sealed PDF / rendering and sealing, medians of {rounds}")
    site = sites.on_postgresql("submit")
    with (
        site.serve("--workers=1") as server,
        RemoteTablet(server.port).sign_in(staff_name(0)) as tablet,
    ):
        timings = [_once(site, tablet, serial) for serial in range(WARM_UP + rounds)][WARM_UP:]
    sending, fetching, alone = zip(*timings, strict=True)
    detail(f"the POST takes {median(sending):.1f} ms and the download {median(fetching):.1f} ms")
    return Ratio("submit", median(sent + fetched for sent, fetched, _ in timings), median(alone))


def _once(site, tablet, serial):
    draft = RemoteDraft(tablet, serial).advance(to="sign")
    sent, fetched = draft.send("sign"), draft.pdf()
    tablet.take_back()
    assert seal.sealed_by(fetched.content)

    [[snapshot]] = site.query(LAST_SNAPSHOT)
    started = time.perf_counter()
    seal.seal(papers.signed_application(snapshot, signed_copies=[]))
    alone = time.perf_counter() - started
    return sent.seconds * 1000, fetched.seconds * 1000, alone * 1000
