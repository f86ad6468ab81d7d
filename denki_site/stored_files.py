import os
from collections.abc import Iterator

from django.core.files.storage import FileSystemStorage, default_storage

from denki_site.health import PROBE_PREFIX


def stored_names(folder: str = "") -> Iterator[str]:
    """Every file in the storage, on a disk or in a bucket, with only a few in memory at a time."""
    for name, is_folder in _entries(folder):
        if is_folder:
            yield from stored_names(f"{folder}{name}/")
        elif name and not name.startswith(PROBE_PREFIX):
            yield folder + name


def _entries(folder: str) -> Iterator[tuple[str, bool]]:
    """Django's `listdir` holds a whole folder, and release 1.0.0 put every photograph in one."""
    if not isinstance(default_storage, FileSystemStorage):
        yield from default_storage.entries(folder)  # type: ignore[attr-defined]
        return
    try:
        entries = os.scandir(default_storage.path(folder))
    except FileNotFoundError:
        return
    with entries:
        yield from ((entry.name, entry.is_dir()) for entry in entries)
