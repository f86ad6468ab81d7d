import shutil
import subprocess
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from applications.models import Application
from denki_site.backups import BackupError, encryption, tables
from tests.browser.conftest import missing
from tests.denki_site.test_backups import contents

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.slow]


def tool(name, *arguments):
    if not shutil.which(name):
        missing("age")
    result = subprocess.run([name, *arguments], capture_output=True, text=True, check=True)
    return result.stdout.strip()


@pytest.fixture
def key_pair(tmp_path):
    def generate(name):
        tool("age-keygen", "-o", tmp_path / name)
        return tmp_path / name, tool("age-keygen", "-y", tmp_path / name)

    return generate


@pytest.fixture
def plain(make_application, tmp_path):
    make_application(bill=True)
    call_command("backup", tmp_path / "plain.zip")
    return tmp_path / "plain.zip"


def test_age_opens_a_backup_with_either_recipients_key(plain, key_pair, tmp_path):
    pairs, backup = dict([key_pair("first"), key_pair("second")]), tmp_path / "backup.age"
    call_command("backup", backup, *(f"--recipient={public}" for public in pairs.values()))
    assert b"manifest.json" not in backup.read_bytes()
    for secret in pairs:
        tool("age", "--decrypt", "-i", secret, "-o", secret.with_suffix(".zip"), backup)
        assert contents(secret.with_suffix(".zip")) == contents(plain)


@pytest.mark.parametrize("encrypted_by", ["denki", "age"])
def test_an_encrypted_backup_is_restored(plain, key_pair, tmp_path, settings, encrypted_by):
    (secret, public), backup = key_pair("key"), tmp_path / "backup.age"
    if encrypted_by == "age":
        tool("age", "-r", public, "-o", backup, plain)
    else:
        call_command("backup", backup, "--recipient", public)
    call_command("flush", interactive=False)
    shutil.rmtree(settings.MEDIA_ROOT)

    call_command("restore", backup, "--identity", secret)
    call_command("verify_evidence")
    call_command("backup", tmp_path / "again.zip")
    assert contents(tmp_path / "again.zip") == contents(plain)


def test_a_wrong_key_or_a_damaged_file_is_refused_before_anything_changes(
    plain, key_pair, tmp_path
):
    def refused(words, *arguments):
        with pytest.raises(CommandError, match=words):
            call_command("restore", backup, *arguments)
        assert not Application.objects.exists()

    (secret, public), backup = key_pair("key"), tmp_path / "backup.age"
    call_command("backup", backup, "--recipient", public)
    call_command("flush", interactive=False)
    refused("--identity")
    refused("does not open it", "--identity", key_pair("another")[0])
    refused("age-keygen", "--identity", plain)
    whole = backup.read_bytes()
    for damaged in (whole[:40], whole[:-1], whole[:-900] + bytes(8) + whole[-892:]):
        backup.write_bytes(damaged)
        refused("damaged", "--identity", secret)


def test_a_backup_that_fails_leaves_no_file_and_quotes_no_key(key_pair, tmp_path, monkeypatch):
    def fail(table):
        raise OSError("unreadable")

    (secret, public), backup = key_pair("key"), tmp_path / "backup.age"
    with pytest.raises(CommandError, match="public key") as refusal:
        call_command("backup", backup, "--recipient", secret.read_text().split()[-1])
    assert "SECRET" not in str(refusal.value)

    monkeypatch.setattr(tables, "dump", fail)
    with pytest.raises(CommandError, match="unreadable"):
        call_command("backup", backup, "--recipient", public)
    assert list(tmp_path.iterdir()) == [secret]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="There is no device that is always full")
@pytest.mark.parametrize("size", [10, 10**6])
def test_a_full_disk_is_reported(key_pair, size):
    with (
        Path("/dev/full").open("wb", buffering=0) as full,
        pytest.raises(BackupError, match="No space"),
        encryption.encrypting(full, [key_pair("key")[1]]) as stream,
    ):
        stream.write(bytes(size))
