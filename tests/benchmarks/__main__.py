import json
import os
import secrets
import signal
import sys
import tempfile
import time
from argparse import ArgumentParser
from pathlib import Path

import django

from tests.benchmarks import read_bill
from tests.benchmarks.postgresql import scratch_cluster
from tests.benchmarks.report import TARGETS, detail, heading

NAMES = [*TARGETS, "tablets"]
RESULT = Path(__file__).parents[2] / "build/bench.json"


def parse_arguments():
    parser = ArgumentParser(prog="python -m tests.benchmarks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"some of: {', '.join(NAMES)}")
    for option, default, meaning in [
        ("--rounds", 25, "timings behind each median"),
        ("--rows", 1_000_000, "applications in the large table"),
        ("--tablets", 50, "tablets at once"),
        ("--seconds", 40, "how long the tablets go on starting applications"),
    ]:
        parser.add_argument(option, type=int, default=default, help=f"{meaning} ({default:,})")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"no benchmark is named {', '.join(unknown)}; choose from {', '.join(NAMES)}")
    if min(options.rounds, options.seconds) < 1 or not 1 <= options.tablets <= 500:
        parser.error("--rounds and --seconds must be at least 1, and --tablets from 1 to 500")
    if options.rows < 100_000 or options.rows % 1_000:
        parser.error("--rows must be a multiple of 1,000, and at least 100,000")
    return options


def set_up_django(cluster, folder):
    """With the production settings, and none of the developer's own variables."""
    for name in [name for name in os.environ if name.startswith("DENKI_")]:
        del os.environ[name]
    os.environ.update(
        DJANGO_SETTINGS_MODULE="denki_site.settings",
        DATABASE_URL=cluster.create("original"),
        DENKI_DATA_DIR=str(folder / "original"),
        DENKI_SECRET_KEY=secrets.token_hex(32),
        DENKI_HISTORY_KEY=secrets.token_hex(32),
    )
    # Uses are still counted, but one user here works faster than any person.
    for limit in ("SEARCHES", "PDFS", "BILLS", "API"):
        os.environ[f"DENKI_{limit}_A_MINUTE"] = "1000000"
    django.setup()


def measure(cluster, folder, options):
    """Returns the ratios, and the number of faults under load."""
    # These import models, so they wait for Django.
    from tests.benchmarks import memory, scale, step, submit, tablets
    from tests.benchmarks.sites import Sites

    sites = Sites(cluster, folder, staff=options.tablets)
    tables = scale.Tables(sites, rows=options.rows, rounds=options.rounds)
    benchmarks = {
        # It lies so near its target that fewer rounds meet or miss it by chance.
        "step": lambda: step.measure(sites, rounds=4 * options.rounds),
        "submit": lambda: submit.measure(sites, rounds=options.rounds),
        "queue": tables.queue,
        "queue_vs_admin": tables.queue_vs_admin,
        "search": tables.search,
        "worst_list": tables.worst_list,
        "dashboard": tables.dashboard,
        "export_memory": lambda: memory.of_export(tables.large, rows=options.rows),
        "purge_memory": lambda: memory.of_purge(sites, files=options.rows // 5),
    }
    names, ratios, faults = options.names or NAMES, [], 0
    if "tablets" in names:
        load = {"tablets": options.tablets, "seconds": options.seconds}
        faults += tablets.run(sites.on_postgresql("tablets"), database_pid=cluster.pid, **load)
        faults += tablets.run(sites.on_sqlite("tablets_sqlite"), **load)
    for name, benchmark in benchmarks.items():
        if name in names:
            ratios.append(benchmark())
            detail(ratios[-1])
    return ratios, faults


def main():
    options, started = parse_arguments(), time.monotonic()
    # So that the servers are stopped and the folders removed, as on Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    names, ratios, faults = set(options.names or NAMES), [], 0
    if names - {"read_bill"}:
        with (
            scratch_cluster() as cluster,
            tempfile.TemporaryDirectory(prefix="denki-bench-") as name,
        ):
            set_up_django(cluster, Path(name))
            ratios, faults = measure(cluster, Path(name), options)
    if "read_bill" in names:
        ratios.append(read_bill.measure())
    heading(f"Finished in {time.monotonic() - started:.0f} s on {os.cpu_count()} cores")
    for ratio in ratios:
        detail(ratio)
    # A partial or smaller run must not pass for the real one.
    if not sys.argv[1:]:
        RESULT.parent.mkdir(exist_ok=True)
        RESULT.write_text(json.dumps({r.name: round(r.value, 3) for r in ratios}, indent=2) + "\n")
    if faults:
        sys.exit(f"{faults} errors, lost or doubled applications or unread bills under load.")


if __name__ == "__main__":
    main()
