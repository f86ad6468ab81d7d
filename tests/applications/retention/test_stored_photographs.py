from datetime import timedelta

from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage, default_storage
from django.utils import timezone

from applications.retention import leftovers


def test_photographs_are_spread_over_folders_and_those_of_1_0_0_are_still_swept(
    make_application, monkeypatch
):
    new, old = (make_application(bill=True).attachments.get() for _ in range(2))
    assert new.path.startswith(f"photographs/{new.pk.hex[:2]}/{new.pk}.")
    default_storage.delete(old.path)
    old.path = default_storage.save(f"photographs/{old.pk}.jpg", ContentFile(b"x"))
    old.save()
    strays = {
        default_storage.save(f"photographs/{n}.jpg", ContentFile(b"x")) for n in ("a", "0f/b")
    }
    monkeypatch.setattr(FileSystemStorage, "listdir", None)  # It holds a whole folder in memory.

    found = leftovers.stray_files(now=timezone.now() + timedelta(days=2))

    assert set(found.paths) == strays
