"""A command's peak memory above its start-up, with ten times as much to do."""

import re
import subprocess
import sys
import time
from os import environ, utime

from applications.operations.attachments import FOLDER
from tests.benchmarks import population
from tests.benchmarks.report import Ratio, detail, heading
from tests.denki_site.commands import MANAGE

LEAST_MB = 10
# A child's peak starts from its parent's, so the export is started by a small process.
PEAK_OF_CHILD = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
MAXRSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024
DRAFT = """
    INSERT INTO applications_draft (id, shop_id, edition_id, state, wizard, updated_at)
    SELECT gen_random_uuid(), 1, min(digest), 'open', '{}', now() FROM eligibility_storededition
"""
# In one folder, as release 1.0.0 stored them.
PHOTOGRAPHS = f"""
    INSERT INTO applications_attachment
        (id, draft_id, kind, title, path, content_type, sha256, taken_at)
    SELECT key, draft.id, 'bill', '', '{FOLDER}/' || key || '.jpg', 'image/jpeg', '', now()
    FROM applications_draft draft, (SELECT gen_random_uuid() key FROM generate_series(1, %s)) keys
    RETURNING path
"""


def of_export(site, *, rows):
    heading(f"export_memory: peak above start-up, {rows // 10:,} / {rows // 100:,} rows")
    peaks = []
    # From tomorrow there is nothing to export.
    for days in (-1, population.DAYS // 100, population.DAYS // 10):
        count, since = rows * max(days, 0) // population.DAYS, population.days_ago(days)
        command = ["export_applications", site.folder / "export.xlsx", f"--from={since}"]
        peaks.append(_peak(site, command, says=f"{count:,}件", count=count, unit="rows"))
    return _above_start_up("export_memory", *peaks)


def of_purge(sites, *, files):
    heading(f"purge_memory: peak above start-up, {files:,} / {files // 10:,} stored files")
    site, peaks, stored = sites.on_postgresql("purge"), [], 0
    (site.folder / "files" / FOLDER).mkdir(parents=True)
    with site.connect() as database:
        database.execute(DRAFT)
        for count in (0, files // 10, files):
            for (path,) in database.execute(PHOTOGRAPHS, [count - stored]):
                (site.folder / "files" / path).touch()
            stored = count
            database.execute("ANALYZE applications_attachment")
            # An old file with no row, which only a purge that reads the folder finds.
            stray = site.folder / "files" / FOLDER / "stray.jpg"
            stray.touch()
            utime(stray, (0, 0))
            peaks.append(_peak(site, ["purge"], says="ファイル1件", count=count, unit="files"))
    return _above_start_up("purge_memory", *peaks)


def _above_start_up(name, idle, few, many):
    return Ratio(name, max(many - idle, LEAST_MB), max(few - idle, LEAST_MB), "MB")


def _peak(site, arguments, *, says, count, unit):
    command = [sys.executable, "-c", PEAK_OF_CHILD, *MANAGE, *arguments]
    started = time.perf_counter()
    *_, said, peak = subprocess.check_output(
        command, env=environ | site.variables, text=True
    ).splitlines()
    assert re.search(rf"(?<![0-9,]){says}", said), said
    megabytes = int(peak) / MAXRSS_PER_MB
    detail(f"{count:>7,} {unit}: {megabytes:.1f} MB, {time.perf_counter() - started:.1f} s")
    return megabytes
