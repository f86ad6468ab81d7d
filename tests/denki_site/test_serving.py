import json
import re
import socket
import sqlite3
from contextlib import closing

import requests

from tests.denki_site.commands import free_port, is_listening, refusal, serving, succeed

SITE = "denki.example.jp"


def sign_in(base, username, password):
    browser = requests.Session()
    browser.trust_env = False
    browser.headers["Connection"] = "close"
    token = browser.get(f"{base}/login/").cookies["csrftoken"]
    typed = {"username": username, "password": password, "csrfmiddlewaretoken": token}
    return browser.post(f"{base}/login/", typed)


def test_the_demo_loads_once_serves_and_always_has_a_known_password(tmp_path):
    port, log, folder = free_port(), tmp_path / "log", tmp_path / "data"
    base = f"http://127.0.0.1:{port}"

    def applications():
        with closing(sqlite3.connect(folder / "denki.sqlite3")) as database:
            return database.execute("SELECT number FROM applications_application").fetchall()

    printed = re.search(r"Password: (\S+)", succeed("demo", "--no-serve", DENKI_DATA_DIR=folder))[1]
    loaded = applications()
    assert loaded
    with serving("serve", "--workers=1", port=port, log=log, DENKI_DATA_DIR=folder):
        assert "ログアウト" in sign_in(base, "staff", printed).text
    with serving(
        "demo", port=port, log=log, DENKI_DATA_DIR=folder, DENKI_DEMO_PASSWORD="x"
    ) as demo:
        for username in ("staff", "reviewer", "admin"):
            page = sign_in(base, username, "x").text
            assert "ログアウト" in page
            assert ">見本<" in page
    assert (demo.returncode, is_listening(port)) == (0, False)
    assert f"Open {base}/" in log.read_text()
    assert applications() == loaded


def test_behind_a_tls_proxy_the_site_insists_on_tls_and_logs_only_json(tmp_path):
    port, log = free_port(), tmp_path / "log"
    variables = {"DENKI_DATA_DIR": tmp_path / "data", "DENKI_BASE_URL": f"https://{SITE}"}
    assert "Run `migrate` first" in refusal("serve", **variables)
    succeed("migrate", **variables)
    succeed("worker", "--batch", "--no-startup-delay", **variables)
    with socket.create_server(("127.0.0.1", port)):
        assert "Cannot listen" in refusal("serve", "--port", port, **variables)

    def get(path, **headers):
        with requests.Session() as proxy:
            proxy.trust_env = False
            url = f"http://127.0.0.1:{port}{path}"
            return proxy.get(url, headers={"Connection": "close"} | headers, allow_redirects=False)

    with serving("serve", "--workers=1", port=port, log=log, **variables):
        assert get("/healthz").status_code == 200
        assert get("/login/", Host=SITE).headers["Location"] == f"https://{SITE}/login/"
        in_the_clear = get("/api/v1/applications", Host=SITE, Authorization="Bearer denki_0")
        assert "https://" in in_the_clear.json()["error"]
        secure = {"Host": SITE, "X-Forwarded-Proto": "https"}
        page = get("/login/", **secure)
        assert "Secure" in page.headers["Set-Cookie"]
        assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
        assert get("/copy/SECRET/?q=SECRET", **secure).status_code == 404
    entries = [json.loads(line) for line in log.read_text().splitlines()]
    assert [entry["status"] for entry in entries if "status" in entry] == [403, 200, 404]
    assert "SECRET" not in log.read_text()
