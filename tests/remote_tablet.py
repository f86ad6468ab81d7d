"""A tablet that reaches a real server over HTTP, sending what the pages and their scripts send.

It is built on http.client because under load it shares the processor with the server.
"""

import gzip
import html
import re
import time
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage
from http.cookies import SimpleCookie

from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice
from urllib3 import encode_multipart_formdata

from denki_site.accounts.tablet import pins
from tests.applications.counter.clerk import CUSTOMERS, USUAL
from tests.conftest import PASSWORD

PIN = "493817"
AUTHENTICATOR_KEY = b"only for tests......"
PATIENCE_SECONDS = 120


def equip(user):
    """Give a user the authenticator and the PIN that a remote tablet knows."""
    TOTPDevice.objects.create(user=user, key=AUTHENTICATOR_KEY.hex(), name="authenticator")
    pins.set_pin(user=user, pin=PIN)
    return user


class Unexpected(Exception):
    """The server did not answer as it does when all is well."""


@dataclass(frozen=True)
class Reply:
    status: int
    headers: HTTPMessage
    content: bytes
    seconds: float

    @property
    def text(self):
        return self.content.decode()

    @property
    def location(self):
        return self.headers.get("Location", "")


class RemoteTablet:
    def __init__(self, port, cookies=None):
        self.connection = HTTPConnection("127.0.0.1", port, timeout=PATIENCE_SECONDS)
        self.cookies = dict(cookies or {})
        self.durations = []

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.connection.close()

    def turn_to(self, port):
        """Keep the sign-in, and send what follows to this port."""
        self.connection.close()
        self.connection.port = port

    def get(self, path, *, expect=200):
        return self._send("GET", path, None, {}, expect)

    def post(self, path, fields=None, *, expect=302, headers=None):
        token = {"csrfmiddlewaretoken": self.cookies["csrftoken"]}
        body, content_type = encode_multipart_formdata(token | (fields or {}))
        headers = {"Content-Type": content_type} | (headers or {})
        return self._send("POST", path, body, headers, expect)

    def sign_in(self, username):
        self.get("/login/")
        code_page = self.post("/login/", {"username": username, "password": PASSWORD}).location
        self.post(code_page, {"code": f"{totp(AUTHENTICATOR_KEY):06}"})
        return self

    def take_back(self):
        self.post("/tablet/take-back/", {"pin": PIN})

    def _send(self, method, path, body, headers, expect):
        cookies = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        headers = {"Cookie": cookies, "Accept-Encoding": "gzip"} | headers
        started = time.perf_counter()
        try:
            self.connection.request(method, path, body, headers)
            response = self.connection.getresponse()
            content = response.read()
        except OSError:
            self.connection.close()
            raise
        seconds = time.perf_counter() - started
        self.durations.append(seconds)
        for header in response.headers.get_all("Set-Cookie", ()):
            self.cookies |= {name: each.coded_value for name, each in SimpleCookie(header).items()}
        if expect and response.status != expect:
            raise Unexpected(f"{method} {path} gave {response.status}, not {expect}")
        if response.headers.get("Content-Encoding") == "gzip":
            content = gzip.decompress(content)
        return Reply(response.status, response.headers, content, seconds)


class RemoteDraft:
    """The usual customer's way through the wizard, with a supply point of their own."""

    def __init__(self, tablet, serial=0):
        self.tablet, self.content_hash = tablet, ""
        self.drawn = {}  # By step: the hidden fields of its page, which a browser sends back.
        self.supply_point = f"100000{serial:016}"
        self.base = self.start()

    def start(self):
        return self.tablet.post("/apply/", {"offer": "au-okinawa"}).location

    def url(self, step):
        return f"{self.base}{'consent/' if step in CUSTOMERS else ''}{step}/"

    def answers(self, step):
        own = {"supply_point": self.supply_point} if step == "supply" else {}
        return {f"{step}-{key}": value for key, value in (USUAL[step] | own).items()}

    def fields(self, step):
        return self.answers(step) | self.drawn.get(step, {}) | {"content_hash": self.content_hash}

    def open(self, step):
        page = self.tablet.get(self.url(step))
        if found := re.search(r'name="content_hash" value="(\w+)"', page.text):
            self.content_hash = found[1]
        hidden = re.findall(r'name="(revision|checked|hand_over)" value="([^"]*)"', page.text)
        self.drawn[step] = {name: html.unescape(value) for name, value in hidden}
        return page

    def save(self, step, fields, *, expect=200):
        fields = fields | self.drawn.get(step, {}) | {"content_hash": self.content_hash}
        return self.tablet.post(f"{self.url(step)}save/", fields, expect=expect)

    def photograph_bill(self, jpeg, *, expect=200):
        photograph = {"photo_bill": ("bill.jpg", jpeg, "image/jpeg")}
        return self.save("supply", self.answers("supply") | photograph, expect=expect)

    def send(self, step, **options):
        return self.tablet.post(self.url(step), self.fields(step), **options)

    def advance(self, *, to, start="check1"):
        """Take the steps from `start`, and open the step `to`."""
        steps = list(USUAL)
        for step in steps[steps.index(start) : steps.index(to)]:
            self.open(step)
            self.send(step)
        self.open(to)
        return self

    def receipt_number(self):
        page = self.tablet.get(f"{self.base}consent/receipt/")
        return "".join(re.search(r">(\d{3})-(\d{3})-(\d{4})<", page.text).groups())

    def pdf(self, *, expect=200):
        return self.tablet.get(f"{self.base}consent/receipt.pdf", expect=expect)
