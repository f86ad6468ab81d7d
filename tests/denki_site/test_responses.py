import gzip

import pytest
from django.db import OperationalError, connection
from django.templatetags.static import static
from django.test import Client

from denki_site.assets import versioned_url
from denki_site.stored_files import stored_names

GZIP = {"Accept-Encoding": "gzip"}


def test_a_page_is_private_and_confined(sign_in, reviewer):
    headers = sign_in(reviewer).get("/account/password/").headers
    assert headers["Cache-Control"] == "no-store"
    assert headers["Referrer-Policy"] == "same-origin"
    assert "geolocation=()" in headers["Permissions-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"]


def test_a_signed_in_page_costs_two_queries_before_its_own(
    sign_in, staff, django_assert_num_queries
):
    client = sign_in(staff)
    client.get("/account/password/")
    with django_assert_num_queries(2):
        assert staff.shop.name in client.get("/account/password/").text


def test_static_files_are_compressed_and_only_this_version_is_kept(settings):
    settings.WHITENOISE_AUTOREFRESH = False
    client = Client()
    current = client.get(static("js/page.js"), headers=GZIP)
    assert "immutable" in current["Cache-Control"]
    assert (
        gzip.decompress(current.getvalue())
        == (settings.BASE_DIR / "static/js/page.js").read_bytes()
    )
    for url in ("/static/js/page.js", "/static/000000000000/js/page.js"):
        assert client.head(url)["Cache-Control"].startswith("max-age=0")
    assert "Content-Encoding" not in client.head(static("icons/icon-192.png"), headers=GZIP)


def test_changing_any_static_file_changes_every_url(tmp_path):
    (tmp_path / "a.js").write_text("1")
    before = versioned_url(tmp_path)
    (tmp_path / "a.js").write_text("2")
    assert versioned_url(tmp_path) != before


@pytest.mark.django_db
class TestHealth:
    def test_it_answers_a_load_balancer_that_knows_no_host_name_or_tls(self, client, settings):
        settings.SECURE_SSL_REDIRECT = True
        response = client.get("/healthz", headers={"Host": "192.0.2.7:8000"})
        assert (response.status_code, response.json()) == (200, {"database": "ok", "storage": "ok"})
        assert list(stored_names()) == []

    def test_a_failed_storage_is_reported_but_keeps_the_node_in_service(self, client, settings):
        settings.MEDIA_ROOT.write_text("a file where the folder should be")
        response = client.get("/healthz")
        assert (response.status_code, response.json()["storage"]) == (200, "failed")
        assert client.get("/healthz?strict").status_code == 503

    def test_it_fails_when_the_database_does(self, client):
        def cut(*_):
            raise OperationalError

        with connection.execute_wrapper(cut):
            response = client.get("/healthz")
        assert (response.status_code, response.json()["database"]) == (503, "failed")
