import shutil
import subprocess
from datetime import timedelta

import psutil
import pytest
import requests
import time_machine
from django.db import OperationalError, connection
from django.test import Client
from django.utils import timezone
from django_tasks_db.models import DBTaskResult
from prometheus_client.parser import text_string_to_metric_families

from applications.operations import decisions
from denki_site.accounts.tasks import mail_invitation
from tests.denki_site.commands import free_port, serving, succeed

TOKEN = "0123456789abcdef" * 2
BEARER = {"Authorization": f"Bearer {TOKEN}"}


def samples(text):
    return {
        (sample.name, *(value for _, value in sorted(sample.labels.items()))): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }


@pytest.fixture
def scrape(settings, db):
    settings.DENKI_METRICS_TOKEN = TOKEN
    return lambda: Client().get("/metrics", headers=BEARER | {"Host": "10.0.0.5"}).text


def test_they_are_off_until_there_is_a_token(client, db):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404


@pytest.mark.parametrize("sent", ["", "Bearer", "Bearer é", f"Basic {TOKEN}", f"Bearer {TOKEN}0"])
def test_nothing_but_the_token_opens_them(scrape, sign_in, administrator, sent):
    response = sign_in(administrator).get("/metrics", headers={"Authorization": sent})
    assert (response.status_code, response.content) == (401, b"")


def test_they_tell_what_is_waiting_and_for_how_long(scrape, make_application, reviewer):
    assert samples(scrape())["denki_oldest_unreviewed_application_age_seconds",] == 0
    now = timezone.now()
    oldest, *_ = (make_application(now=now - timedelta(hours=hours)) for hours in (5, 3, 1))
    decisions.approve(application=oldest, reviewer=reviewer, now=now)
    DBTaskResult.objects.all().delete()
    with time_machine.travel(now, tick=False) as clock:
        mail_invitation.enqueue(1)
        for minutes in (1, 60):
            mail_invitation.using(run_after=now + timedelta(minutes=minutes)).enqueue(1)
        clock.shift(120)
        found = samples(scrape())
    assert found["denki_unreviewed_applications",] == 2
    assert found["denki_oldest_unreviewed_application_age_seconds",] == 3 * 3600 + 120
    assert found["denki_jobs_waiting",] == 2
    assert found["denki_oldest_waiting_job_age_seconds",] == 120
    assert found["denki_chore_overdue", "backup"] == found["denki_database_up",] == 1


def test_nothing_from_a_request_becomes_a_label(scrape, client):
    for path in ("/copy/SECRET/", "/SECRET", "/login/?next=/SECRET"):
        client.get(path)
        client.generic("SECRET", path)
    assert "SECRET" not in scrape()
    assert samples(scrape())["denki_requests_total", "other", "404", "none"] >= 1


def test_requests_are_still_told_when_the_database_fails(scrape, client):
    def fail(*_):
        raise OperationalError

    client.get("/login/")
    with connection.execute_wrapper(fail):
        found = samples(scrape())
    assert found["denki_database_up",] == 0
    assert found["denki_requests_total", "GET", "200", "login"] >= 1
    assert ("denki_jobs_waiting",) not in found


@pytest.mark.slow
def test_any_process_answers_for_all_even_those_that_have_ended(tmp_path):
    port, scratch = free_port(), tmp_path / "tmp"
    scratch.mkdir()
    variables = {"DENKI_DATA_DIR": tmp_path / "data", "DENKI_METRICS_TOKEN": TOKEN}
    succeed("migrate", **variables)

    def get(path):
        with requests.Session() as session:
            session.trust_env = False
            return session.get(f"http://127.0.0.1:{port}{path}", headers=BEARER, timeout=60).text

    log = tmp_path / "log"
    with serving("serve", "--workers=2", port=port, log=log, TMPDIR=scratch, **variables) as run:
        for _ in range(10):
            get("/login/")
        workers = psutil.Process(run.pid).children()
        for worker in workers:
            worker.terminate()
        psutil.wait_procs(workers, timeout=60)
        for _ in range(5):
            get("/login/")
        texts = [get("/metrics") for _ in range(4)]
    for found in map(samples, texts):
        assert found["denki_requests_total", "GET", "200", "login"] == 15
        assert found["denki_request_duration_seconds_count", "login"] == 15
    assert not list(scratch.glob("denki-metrics-*"))
    if promtool := shutil.which("promtool"):
        subprocess.run([promtool, "check", "metrics"], input=texts[0], text=True, check=True)
