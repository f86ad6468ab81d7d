"""The `denki` command, which is also `manage.py`."""

import os
import secrets
import sys
from argparse import ArgumentParser
from io import TextIOWrapper

import django
from django.core.management import execute_from_command_line
from django.db import OperationalError, connection

from denki_site.environment import WrongSetting

# These need no database and no key, and leave nothing behind in the folder they are run from.
STANDALONE = {
    "precheck",
    "estimate",
    "start_date",
    "check_offers",
    "read_bill",
    "help",
    "version",
    "--version",
}
# These read no data, so they run whatever the database is.
CODE_ONLY = {"check", "diffsettings", "makemigrations"}
# These make the database and the data folder belong together, and have guards of their own.
SETTING_UP = {"demo", "restore"}


def main() -> None:
    if isinstance(sys.stdout, TextIOWrapper):
        # A console that cannot show Japanese must not fail a command whose work is done.
        sys.stdout.reconfigure(errors="backslashreplace")
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    os.environ["DJANGO_SETTINGS_MODULE"] = _settings_module()
    is_standalone = command in STANDALONE or not {"-h", "--help"}.isdisjoint(sys.argv)
    if is_standalone:
        os.environ["DATABASE_URL"] = "sqlite://:memory:"
        os.environ["DENKI_SECRET_KEY"] = os.environ["DENKI_HISTORY_KEY"] = secrets.token_hex(32)
    try:
        django.setup()
        if not is_standalone and command not in CODE_ONLY:
            _check_database(verify=command not in SETTING_UP)
        execute_from_command_line(sys.argv)
    except WrongSetting as error:
        sys.exit(str(error))


def _settings_module() -> str:
    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--settings")
    given = parser.parse_known_args()[0].settings or os.environ.get("DJANGO_SETTINGS_MODULE")
    return given or "denki_site.settings"


def _check_database(*, verify: bool) -> None:
    from denki_site import installation

    try:
        connection.ensure_connection()
    except OperationalError as error:
        reason = str(error).partition("\n")[0]
        raise WrongSetting("DATABASE_URL", f"names a database out of reach: {reason}") from None
    if verify:
        installation.verify()
    connection.close()
