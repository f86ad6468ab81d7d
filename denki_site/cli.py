"""The `denki` command, which is also `manage.py`."""

import os
import secrets
import sys
from importlib import import_module

from django.core.management import execute_from_command_line

from denki_site.environment import WrongSetting

# These need no database and no key, and leave nothing behind in the folder they are run from.
STANDALONE = {"precheck", "estimate", "start_date", "check_offers"}
HELP = {"help", "--help", "-h", "version", "--version"}


def main() -> None:
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    settings_module = os.environ.setdefault("DJANGO_SETTINGS_MODULE", "denki_site.settings")
    if command in STANDALONE | HELP:
        os.environ["DATABASE_URL"] = "sqlite://:memory:"
        os.environ["DENKI_SECRET_KEY"] = os.environ["DENKI_HISTORY_KEY"] = secrets.token_hex(32)
    try:
        import_module(settings_module)
        execute_from_command_line(sys.argv)
    except WrongSetting as error:
        sys.exit(str(error))
