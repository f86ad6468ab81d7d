from collections.abc import Iterator

from django.core.files.storage import default_storage

from denki_site.health import PROBE_PREFIX


def stored_names(folder: str = "") -> Iterator[str]:
    """Every file in the storage, on a disk or in a bucket."""
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (folder + name for name in files if name and not name.startswith(PROBE_PREFIX))
    for name in folders:
        yield from stored_names(f"{folder}{name}/")
