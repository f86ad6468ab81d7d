"""Record the data that this release stores, for every later release to open.

Run `python -m tests.releases.record` just before a release, and commit what it writes to
tests/releases/<version>/. A released version's folder is never recorded again.

The backup holds keys, which are generated here and protect nothing but this sample.
"""

import json
import os
import tempfile
import tomllib
from io import StringIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import django
from django.core.management import call_command
from django.db import connection
from django.utils import timezone

HERE = Path(__file__).parent


def main():
    version = tomllib.loads((HERE / "../../pyproject.toml").read_text())["project"]["version"]
    for name in [name for name in os.environ if name.startswith(("DENKI_", "DATABASE_URL"))]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(
            DENKI_DATA_DIR=scratch, DENKI_QUIET="1", DJANGO_SETTINGS_MODULE="denki_site.settings"
        )
        django.setup()
        # These import models, so they wait for Django.
        from denki_site import installation
        from tests.releases import sample

        call_command("migrate", verbosity=0)
        installation.verify()
        expected = sample.store(now=timezone.now())
        call_command("verify_evidence")

        folder = HERE / version
        folder.mkdir(exist_ok=True)
        call_command("backup", Path(scratch, "backup.zip"), stdout=StringIO())
        compress(Path(scratch, "backup.zip"), folder / "backup.zip")
        text = json.dumps(expected, ensure_ascii=False, indent=2)
        (folder / "expected.json").write_text(text + "\n", "utf-8")
        connection.close()
    print(f"Recorded {folder}")


def compress(source, target):
    """`backup` stores files as they are, for speed. In a repository, size matters more."""
    with ZipFile(source) as backup, ZipFile(target, "w", ZIP_DEFLATED, compresslevel=9) as small:
        for name in backup.namelist():
            small.writestr(name, backup.read(name))


if __name__ == "__main__":
    main()
