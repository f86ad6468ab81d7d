"""oidc-provider-mock on loopback, which a test can watch, stall or have answer wrongly."""

import threading
from contextlib import contextmanager
from urllib.parse import urlsplit

import flask
import oidc_provider_mock
import requests
from django.utils import timezone
from lxml import html
from werkzeug.serving import make_server

from denki_site.accounts.models import Identity
from denki_site.services import OpenIdProvider


class Provider:
    def __init__(self):
        self.app = oidc_provider_mock.app(require_nonce=True)
        self.app.before_request(self._before)
        self.app.after_request(self._after)
        self.server = make_server("127.0.0.1", 0, self.app, threaded=True)
        self.issuer = f"http://127.0.0.1:{self.server.server_port}"
        self.config = OpenIdProvider(self.issuer, "denki", "secret", 30, gives_second_factor=True)
        # What it was sent, and keys to put into its JSON answers, by path.
        self.sent, self.instead = {}, {}
        self.answers = threading.Event()
        self.answers.set()

    def _before(self):
        self.sent[flask.request.path] = flask.request.values.to_dict()
        self.answers.wait(60)

    def _after(self, response):
        if keys := self.instead.get(flask.request.path):
            return flask.jsonify(response.json | keys)
        return response

    def stop(self):
        self.answers.set()
        self.server.shutdown()
        self.server.server_close()

    def link(self, user, subject=None):
        return Identity.objects.create(
            user=user,
            issuer=self.issuer,
            subject=subject or user.username,
            linked_at=timezone.now(),
        )

    def describe(self, subject, **claims):
        requests.put(f"{self.issuer}/users/{subject}", json=claims, timeout=60).raise_for_status()

    def way_back(self, leaving, subject, **fields):
        """Follow Denki's page to the provider and sign in there."""
        [url] = html.fromstring(leaving.text).xpath("//main//a[contains(@class, 'primary')]/@href")
        assert url.startswith(self.issuer)
        back = requests.post(url, {"sub": subject} | fields, allow_redirects=False, timeout=60)
        parts = urlsplit(back.headers["Location"])
        return f"{parts.path}?{parts.query}"

    def visit(self, client, subject, page="/login/sso/", **typed):
        leaving = client.post(page, {"by_provider": ""} | typed)
        return client.get(self.way_back(leaving, subject), follow=True)


@contextmanager
def providing(settings, monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    provider = Provider()
    settings.DENKI_OIDC = provider.config
    threading.Thread(target=provider.server.serve_forever, args=[0.02], daemon=True).start()
    try:
        yield provider
    finally:
        provider.stop()
