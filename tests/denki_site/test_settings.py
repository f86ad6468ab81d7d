import json
import os
import runpy
from pathlib import Path

import pytest

from denki_site import environment
from denki_site.apps import unknown_settings
from tests.denki_site.commands import refusal, succeed

SITE = "https://denki.example.jp"


@pytest.fixture
def read(monkeypatch, tmp_path):
    monkeypatch.delenv("DATABASE_URL", raising=False)
    monkeypatch.setenv("DENKI_DATA_DIR", str(tmp_path))

    def read_settings(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(str(Path(environment.__file__).with_name("settings.py")))

    return read_settings


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DENKI_BASE_URL", "denki.example.jp"),
        ("DENKI_BASE_URL", "http://denki.example.jp"),
        ("DENKI_BASE_URL", f"{SITE}/counter/"),
        ("DENKI_BASE_URL", f"{SITE}:port"),
        ("DATABASE_URL", "mysql://denki:hunter2@127.0.0.1/denki"),
        ("DATABASE_URL", "postgres://denki:hunter2@127.0.0.1"),
        ("DATABASE_URL", "postgres://denki:hunter2/x@127.0.0.1/denki"),
        ("DENKI_SECRET_KEY", "hunter2"),
        ("DENKI_HISTORY_KEY", "a" * 64),
        ("DENKI_SMTP_URL", "imap://denki:hunter2@127.0.0.1"),
        ("DENKI_MAIL_FROM", "nobody"),
        ("DENKI_SEAL_FILE", "absent.p12"),
        ("DENKI_LINK_DAYS", "30"),
        ("DENKI_KEEP_DRAFT_DAYS", "two weeks"),
        ("DENKI_PROXIES", "-1"),
        ("DENKI_PDFS_A_MINUTE", "0"),
        ("DENKI_METRICS_TOKEN", "hunter2"),
        ("DENKI_DEBUG", "perhaps"),
        ("DENKI_DATA_DIR", f"{__file__}/data"),
    ],
)
def test_a_wrong_setting_is_named_and_its_secret_is_not(read, name, value):
    with pytest.raises(environment.WrongSetting, match=f"^{name} ") as refused:
        read(**{name: value})
    assert "hunter2" not in str(refused.value)


def test_by_default_only_this_machine_is_served_and_the_keys_are_private(read, tmp_path):
    first = read()
    assert (first["DEBUG"], first["DENKI_DEMO"], first["DENKI_PROXIES"]) == (False, False, 0)
    assert first["ALLOWED_HOSTS"] == ["127.0.0.1", "localhost", "[::1]"]
    assert first["SECRET_KEY"] == read()["SECRET_KEY"] != first["DENKI_HISTORY_KEY"]
    assert os.name != "posix" or (tmp_path / "keys/secret").stat().st_mode & 0o077 == 0


def test_single_sign_on_needs_all_its_settings_and_tls(read):
    assert read()["DENKI_OIDC"] is None
    with pytest.raises(environment.WrongSetting, match=r"^DENKI_OIDC_ISSUER is needed"):
        read(DENKI_OIDC_CLIENT_ID="denki", DENKI_OIDC_CLIENT_SECRET="hunter2")
    with pytest.raises(environment.WrongSetting, match=r"^DENKI_OIDC_ISSUER must be an https"):
        read(DENKI_OIDC_ISSUER="http://id.example.jp")
    provider = read(DENKI_OIDC_ISSUER="https://id.example.jp/")["DENKI_OIDC"]
    assert (provider.issuer, provider.gives_second_factor) == ("https://id.example.jp/", False)
    assert "hunter2" not in repr(provider)


def test_a_public_site_cannot_be_debugged(read):
    with pytest.raises(environment.WrongSetting, match="DENKI_DEBUG"):
        read(DENKI_BASE_URL=SITE, DENKI_DEBUG="1")


def test_a_node_with_shared_services_and_keys_keeps_nothing_of_its_own(read, tmp_path):
    key = "0123456789" * 5
    settings = read(
        DATABASE_URL="postgres://denki@127.0.0.1/denki?sslmode=require",
        DENKI_S3_BUCKET="denki",
        DENKI_SECRET_KEY=key,
        DENKI_HISTORY_KEY=key[::-1],
    )
    assert (settings["SECRET_KEY"], settings["DENKI_HISTORY_KEY"]) == (key, key[::-1])
    assert settings["DATABASES"]["default"]["OPTIONS"]["sslmode"] == "require"
    assert settings["STORAGES"]["default"]["OPTIONS"]["bucket_name"] == "denki"
    assert list(tmp_path.iterdir()) == []


def test_the_mail_server_is_one_url_and_uses_tls(read):
    settings = read(DENKI_SMTP_URL="smtp://shop%40example.jp:p%2Fw@mail.example.jp")
    names = ("HOST", "PORT", "HOST_USER", "HOST_PASSWORD", "USE_TLS")
    found = [settings[f"EMAIL_{name}"] for name in names]
    assert found == ["mail.example.jp", 587, "shop@example.jp", "p/w", True]


def test_a_public_site_never_counts_a_file_as_mail_and_a_demo_never_sends_any(read, tmp_path):
    assert "smtp" in read(DENKI_BASE_URL=SITE)["EMAIL_BACKEND"]
    (tmp_path / "demo").touch()
    assert "filebased" in read(DENKI_SMTP_URL="smtp://mail.example.jp")["EMAIL_BACKEND"]


def test_a_misspelt_variable_is_reported(monkeypatch):
    monkeypatch.setenv("DENKI_BASEURL", SITE)
    (warning,) = unknown_settings()
    assert "DENKI_BASEURL" in warning.msg


def test_every_variable_is_documented():
    manual = (Path(__file__).parents[2] / "docs/running.md").read_text("utf-8")
    assert [name for name in environment.known if f"`{name}`" not in manual] == []


def test_naming_the_site_is_enough_to_pass_the_deployment_checks(tmp_path):
    arguments = ("check", "--deploy", "--fail-level=WARNING")
    assert "no issues" in succeed(*arguments, DENKI_DATA_DIR=tmp_path, DENKI_BASE_URL=SITE)


def test_a_command_stops_with_one_line_about_a_wrong_setting(tmp_path):
    message = refusal("migrate", DENKI_DATA_DIR=tmp_path, DENKI_SIGN_IN_HOURS="0")
    assert message == "DENKI_SIGN_IN_HOURS must be a whole number from 1 to 168, not '0'.\n"


def test_trying_an_edition_needs_no_setting_and_leaves_nothing_behind(tmp_path):
    case = json.loads(
        (Path(__file__).parents[1] / "cases/precheck.jsonl").read_bytes().splitlines()[0]
    )
    answer = succeed("precheck", cwd=tmp_path, stdin=json.dumps(case["input"]))
    assert json.loads(answer)["outcome"] == case["expect"]["outcome"]
    assert list(tmp_path.iterdir()) == []
