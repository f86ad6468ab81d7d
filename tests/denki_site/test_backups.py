import json
import threading
from urllib.parse import quote
from zipfile import ZipFile

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection

from denki_site.accounts.models import Shop
from denki_site.backups import tables
from denki_site.stored_files import stored_names
from tests.conftest import make_shop
from tests.denki_site.buckets import bucket_in_use
from tests.denki_site.commands import refusal, succeed

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def backup(make_application, sign_in, staff, tmp_path):
    make_application(name="\ufa19田 𠮷男", bill=True)
    sign_in(staff)
    call_command("backup", tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


@pytest.fixture
def empty_postgresql():
    if connection.vendor != "postgresql":
        pytest.skip("DATABASE_URL does not name a PostgreSQL server")
    given = connection.settings_dict
    name = f"{given['NAME']}_restored"
    with connection.cursor() as cursor:
        cursor.execute(f'DROP DATABASE IF EXISTS "{name}"')
        cursor.execute(f'CREATE DATABASE "{name}"')
    user, password, host = (quote(given[part], safe="") for part in ("USER", "PASSWORD", "HOST"))
    yield f"postgres://{user}:{password}@{host}:{given['PORT'] or 5432}/{name}"
    with connection.cursor() as cursor:
        cursor.execute(f'DROP DATABASE "{name}" WITH (FORCE)')


def contents(path):
    """Everything but the manifest and the row that a first command adds."""
    with ZipFile(path) as archive:
        return {
            name: sorted(
                json.dumps(json.loads(line), sort_keys=True) for line in archive.open(name)
            )
            if name.startswith("tables/")
            else archive.read(name)
            for name in archive.namelist()
            if name not in ("manifest.json", "tables/denki_site_installation.jsonl")
        }


def round_trip(backup, folder, **variables):
    again = folder.with_suffix(".zip")
    for command in (["restore", backup], ["verify_evidence"], ["backup", again]):
        succeed(*command, DENKI_DATA_DIR=folder, **variables)
    assert contents(again) == contents(backup)
    return again


def test_a_restore_gives_back_everything_and_is_never_repeated_over_it(backup, tmp_path):
    kept = contents(backup)
    assert {"keys/secret", "keys/history", "keys/seal.p12"} <= kept.keys()
    assert {name.rpartition(".")[2] for name in kept if name.startswith("files/")} == {"jpg", "pdf"}
    assert kept["tables/applications_event.jsonl"]
    assert kept["tables/accounts_signin.jsonl"] == []
    round_trip(backup, tmp_path / "restored")
    assert "holds data already" in refusal("restore", backup, DENKI_DATA_DIR=tmp_path / "restored")


def test_data_moves_from_sqlite_to_postgresql_and_takes_new_rows(
    empty_postgresql, backup, tmp_path
):
    from_sqlite = round_trip(backup, tmp_path / "sqlite")
    target = {"DENKI_DATA_DIR": tmp_path / "postgresql", "DATABASE_URL": empty_postgresql}
    succeed("migrate", **target)
    round_trip(from_sqlite, tmp_path / "postgresql", DATABASE_URL=empty_postgresql)
    added = succeed("shell", "-v0", "-c", "print(Shop.objects.create().pk)", **target)
    assert int(added) == Shop.objects.get().pk + 1


def test_a_backup_is_one_moment_and_holds_up_nobody(shop):
    def open_another_shop():
        make_shop("見本ショップ名護店", "OK002")
        connection.close()

    with tables.snapshot():
        writer = threading.Thread(target=open_another_shop)
        writer.start()
        writer.join()
        assert len(list(tables.dump(Shop))) == 1
    assert Shop.objects.count() == 2


def test_a_backup_never_replaces_a_file(backup):
    before = backup.read_bytes()
    with pytest.raises(CommandError, match="exists already"):
        call_command("backup", backup)
    assert backup.read_bytes() == before


def rewritten(backup, **changes):
    changed = backup.with_name("changed.zip")
    with ZipFile(backup) as source, ZipFile(changed, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if name == "manifest.json":
                content = json.dumps(json.loads(content) | changes)
            target.writestr(name, content)
    return changed


def test_a_doubtful_restore_is_refused_before_anything_changes(backup, settings, monkeypatch):
    def refused(path, words):
        with pytest.raises(CommandError, match=words):
            call_command("restore", path)
        assert not Shop.objects.exists()

    call_command("flush", interactive=False)
    whole, damaged = backup.read_bytes(), backup.with_name("damaged.zip")
    for content in (b"", whole[:-100], whole[:200] + bytes(8) + whole[208:]):
        damaged.write_bytes(content)
        refused(damaged, "damaged")
    refused(backup.with_name("absent.zip"), "absent.zip")
    refused(rewritten(backup, format=2), "later release")
    refused(rewritten(backup, migrations=[["accounts", "0099_future"]]), "later release")
    refused(rewritten(backup, migrations=[["accounts", "0001_initial"]]), "earlier release")
    with monkeypatch.context() as patch:
        patch.setenv("DENKI_HISTORY_KEY", "0123456789" * 5)
        refused(backup, "DENKI_HISTORY_KEY")
    default_storage.save("documents/another.pdf", ContentFile(b"someone else's"))
    refused(backup, "another.pdf")
    settings.DENKI_DEMO = True
    refused(backup, "demo's folder")


def test_a_lost_database_is_restored_beside_the_files_that_survived(backup):
    names = sorted(stored_names())
    call_command("flush", interactive=False)
    default_storage.delete(names[0])
    call_command("restore", backup)
    assert sorted(stored_names()) == names
    call_command("verify_evidence")


def test_files_move_between_a_disk_and_a_bucket(backup, settings, monkeypatch, tmp_path):
    with bucket_in_use(settings, monkeypatch, tmp_path):
        call_command("flush", interactive=False)
        call_command("restore", backup)
        call_command("verify_evidence")
        call_command("backup", tmp_path / "from-bucket.zip")
    assert contents(tmp_path / "from-bucket.zip") == contents(backup)


@pytest.mark.parametrize("command", [("checkpoint", "new.json"), ("verify_evidence",), ("purge",)])
def test_a_nightly_command_in_the_wrong_folder_says_so(tmp_path, command):
    assert "データベースが空" in refusal(*command, cwd=tmp_path, DENKI_DATA_DIR=tmp_path / "typo")


def test_a_backup_named_as_encrypted_is_never_written_plain(tmp_path):
    with pytest.raises(CommandError, match="--recipient"):
        call_command("backup", tmp_path / "site.zip.age")
    assert not (tmp_path / "site.zip.age").exists()
