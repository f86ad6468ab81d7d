"""A backup is one zip file: `manifest.json`, `keys/`, `tables/` and `files/`."""

FORMAT = 1
MANIFEST = "manifest.json"
KEYS = "keys/"
TABLES = "tables/"
FILES = "files/"


class BackupError(Exception):
    pass
