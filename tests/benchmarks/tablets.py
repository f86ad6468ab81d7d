"""Many tablets at once, each taking whole applications with no pause between requests."""

import io
import subprocess
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from http.client import HTTPException
from itertools import count
from os import environ
from random import Random
from statistics import median, quantiles

import psutil
from PIL import Image, ImageChops

from applications.bills import specimen
from applications.bills.findings import Findings
from tests.applications.counter.clerk import USUAL
from tests.benchmarks.report import detail, heading
from tests.benchmarks.sites import staff_name
from tests.denki_site.commands import MANAGE
from tests.remote_tablet import RemoteDraft, RemoteTablet, Unexpected

CAMERA = (3264, 2448)
DOUBLE_TAP_EVERY = 5
BILLED_KWH = 312
# The run gives up on the worker after this long for each bill that is left.
SECONDS_A_BILL = 10
STORED = """
    SELECT application.supply_point, application.number
    FROM applications_application application
    JOIN applications_consent consent ON consent.application_id = application.id
"""
UNREAD = "SELECT count(*) FROM applications_reading WHERE state = 'waiting'"
SQLITE_BYTES = """
    SELECT (page_count - freelist_count) * page_size
    FROM pragma_page_count, pragma_freelist_count, pragma_page_size
"""
POSTGRESQL_BYTES = "SELECT SUM(pg_total_relation_size(relid))::bigint FROM pg_stat_user_tables"


@dataclass
class Shift:
    """What all the tablets share, and what they saw."""

    photograph: bytes
    ends: float = 0
    serials: count = field(default_factory=count)
    # Each receipt that a customer was shown: the supply point, and the number.
    receipts: list = field(default_factory=list)
    errors: list = field(default_factory=list)


def run(site, *, tablets, seconds, database_pid=None):
    """Returns the number of errors, of lost and doubled applications and of unread bills."""
    name = "PostgreSQL" if site.database_url else "SQLite"
    heading(f"{tablets} tablets on {name}, starting applications for {seconds} s")
    shift, bytes_before = Shift(_camera_photograph()), _table_bytes(site)
    with site.serve() as server, _worker(site) as worker, ExitStack() as stack:
        fleet = [stack.enter_context(RemoteTablet(server.port)) for _ in range(tablets)]
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(RemoteTablet.sign_in, fleet, map(staff_name, count())))
        parts = {"server": server.pid, "worker": worker.pid, "PostgreSQL": database_pid}
        before = {part: _cpu_seconds(pid) for part, pid in parts.items() if pid}
        elapsed = _work(fleet, shift, seconds)
        _let_the_worker_finish(site)
        if worker.poll() is not None:
            shift.errors.append("The worker stopped.")
        cpu = {part: _cpu_seconds(parts[part]) - spent for part, spent in before.items()}
        memory = [each.memory_info().rss for each in psutil.Process(server.pid).children()]

    durations = [each * 1000 for tablet in fleet for each in tablet.durations]
    stored, taken = site.query(STORED), len(shift.receipts)
    lost = len(set(shift.receipts) - set(stored))
    doubled = sum(times - 1 for times in Counter(point for point, _ in stored).values())
    detail(f"errors {len(shift.errors)}, lost {lost}, doubled {doubled}")
    for error in shift.errors[:10]:
        detail(f"  {error}")
    detail(
        f"{taken} applications and {len(durations):,} requests in {elapsed:.0f} s: "
        f"{taken / elapsed:.2f} applications and {len(durations) / elapsed:.0f} requests a second"
    )
    detail(f"median {median(durations):.0f} ms, p95 {quantiles(durations, n=20)[-1]:.0f} ms")
    detail("workers' memory: " + ", ".join(f"{each / 1e6:.0f} MB" for each in memory))
    if taken:
        spent = ", ".join(f"{part} {each / taken:.3f} s" for part, each in cpu.items())
        detail(f"an application: {len(durations) / taken:.0f} requests; CPU of {spent}")
        detail(f"an application: {_growth(site, bytes_before, taken)}")
    unread = _report_readings(site)
    detail(f"verify_evidence: {' '.join(site.manage('verify_evidence').split())}")
    return len(shift.errors) + lost + doubled + unread


def _let_the_worker_finish(site):
    """The tablets do not wait for it, so most bills are read after their application is signed."""
    started, ((behind,),) = time.monotonic(), site.query(UNREAD)
    while site.query(UNREAD) != [(0,)] and time.monotonic() - started < behind * SECONDS_A_BILL:
        time.sleep(0.5)
    detail(f"{behind} bills waited as the tablets stopped, for {time.monotonic() - started:.0f} s")


def _report_readings(site):
    """Returns the number of bills that failed, were misread or were never read."""
    readings = site.query("SELECT state, CAST(result AS text) FROM applications_reading")
    states = Counter(state for state, _ in readings)
    found = [Findings.model_validate_json(text) for state, text in readings if state == "read"]
    kwh = sum(each.kwh.text == str(BILLED_KWH) for each in found if each.kwh)
    detail(
        f"bills: {states['read']} read ({kwh} with the right kWh), {states['failed']} failed, "
        f"{states['waiting']} still waiting"
    )
    return len(readings) - kwh if readings else 1


def _work(fleet, shift, seconds):
    started = time.monotonic()
    shift.ends = started + seconds

    def serve_customers(position, tablet):
        tablet.durations.clear()
        # Otherwise they would all be on the same step at the same moment.
        time.sleep(seconds / 4 * position / len(fleet))
        try:
            while time.monotonic() < shift.ends:
                _take_application(tablet, shift)
        except (Unexpected, HTTPException, OSError) as error:
            shift.errors.append(repr(error))

    with ThreadPoolExecutor(len(fleet)) as pool:
        list(pool.map(serve_customers, count(), fleet))
    return time.monotonic() - started


def _take_application(tablet, shift):
    serial = next(shift.serials)
    tablet.get("/")
    draft = RemoteDraft(tablet, serial)
    tablet.get(draft.base, expect=302)
    for step in USUAL:
        draft.open(step)
        typed = {}
        for name, value in draft.answers(step).items():
            typed[name] = value
            draft.save(step, typed)
        if step == "supply":
            draft.photograph_bill(shift.photograph)
        if step == "sign" and serial % DOUBLE_TAP_EVERY == 0:
            _tap_twice(draft)
        else:
            draft.send(step)
    shift.receipts.append((draft.supply_point, draft.receipt_number()))
    draft.pdf()
    tablet.take_back()


def _tap_twice(draft):
    tablet = draft.tablet
    with RemoteTablet(tablet.connection.port, tablet.cookies) as twin, ThreadPoolExecutor() as pool:
        second = pool.submit(twin.post, draft.url("sign"), draft.fields("sign"))
        draft.send("sign")
        tablet.durations.append(second.result().seconds)


def _camera_photograph():
    """A drawn bill at 8 megapixels, with the grain that makes a camera's file large."""
    # One photograph serves every customer, so it has no supply number to disagree with theirs.
    supply = USUAL["supply"]
    bill = specimen.draw(
        supply_point="",
        kwh=BILLED_KWH,
        name=supply["bill_name"],
        customer_number=supply["customer_number"],
    )
    picture = Image.open(io.BytesIO(bill)).convert("RGB").resize(CAMERA)
    noise = Image.frombytes("L", CAMERA, Random(0).randbytes(CAMERA[0] * CAMERA[1]))
    file = io.BytesIO()
    grain = noise.point(lambda level: level // 16).convert("RGB")
    ImageChops.subtract(picture, grain).save(file, "JPEG", quality=90)
    return file.getvalue()


@contextmanager
def _worker(site):
    command, variables = [*MANAGE, "worker"], environ | site.variables
    with (
        site.folder.with_suffix(".worker.log").open("w") as log,
        subprocess.Popen(command, env=variables, stdout=log, stderr=log) as process,
    ):
        try:
            yield process
        finally:
            process.terminate()


def _cpu_seconds(pid):
    parent, total = psutil.Process(pid), 0
    for process in (parent, *parent.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            times = process.cpu_times()
            total += times.user + times.system + times.children_user + times.children_system
    return total


def _table_bytes(site):
    """Of live rows and their indexes."""
    if not site.database_url:
        return site.query(SQLITE_BYTES)[0][0]
    with site.connect() as database:
        database.execute("VACUUM FULL")
    return site.query(POSTGRESQL_BYTES)[0][0]


def _growth(site, bytes_before, applications):
    sizes = {"database": _table_bytes(site) - bytes_before}
    for kind, pattern in {"PDF": "*.pdf", "photograph": "*.jpg"}.items():
        sizes[kind] = sum(path.stat().st_size for path in (site.folder / "files").rglob(pattern))
    return ", ".join(f"{kind} {size / applications / 1000:.0f} kB" for kind, size in sizes.items())
