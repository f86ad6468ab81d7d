"""Posting the wizard's steps directly, as a browser with no scripts would."""

import io
import json
import re
from random import Random

from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html
from PIL import Image

from applications.demo.customers import scribble
from tests.conftest import PASSWORD

POINT = "1000001234567890123456"
USUAL = {
    "check1": {
        "has_current_contract": "yes",
        "holder_name": "same",
        "current_retailer": "okiden",
        "okiden_plan": "juryo",
        "chura_cook": "no",
        "all_electric_signs": "-",
    },
    "check2": {
        "tax_exempt": "no",
        "au_line": "mobile",
        "personal_name": "yes",
        "au_address_current": "yes",
        "visitor": "holder",
    },
    "verdict": {},
    "holder": {
        "name": "比嘉 太郎",
        "kana": "ヒガ タロウ",
        "birth_date": "19800401",
        "phone": "090-0000-1234",
        "postal_code": "901-2131",
        "address": "浦添市牧港9-99-1",
        "identity_document": "licence",
        "channel": "shop",
    },
    "supply": {
        "supply_same": "yes",
        "supply_point": POINT,
        "customer_number": "12345-67-8-9",
        "bill_name": "比嘉 太郎",
        "meter": "smart",
    },
    "billing": {
        "au_mobile_number": "09000001234",
        "points_obstacles": "-",
        "bill_delivery": "web",
        "payment_method": "card",
        "combined_billing": "combined",
    },
    "confirm": {},
    "delivery": {"delivery": "electronic"},
    "disclosure": {},
    "sign": {"agree_terms": "on", "signature_application": json.dumps(scribble(Random(1)))},
}
CUSTOMERS = ("delivery", "disclosure", "sign")


def photo(colour="tan"):
    file = io.BytesIO()
    Image.new("RGB", (400, 300), colour).save(file, "PNG")
    return SimpleUploadedFile("photo.png", file.getvalue())


def step_of(response):
    """The last part of the URL at which a followed request ended."""
    return response.request["PATH_INFO"].strip("/").rpartition("/")[2]


class Clerk:
    def __init__(self, client, base=None, offer="au-okinawa"):
        self.client, self.content_hash, self.sections = client, "", []
        self.base = base or client.post("/apply/", {"offer": offer}).url

    def url(self, step):
        return f"{self.base}{'consent/' if step in CUSTOMERS else ''}{step}/"

    def _note_hash(self, response):
        if found := re.search(rb'name="content_hash" value="(\w+)"', response.content):
            self.content_hash = found[1].decode()
        if b'id="disclosure"' in response.content:
            self.sections = re.findall(
                r'<section class="card terms[^"]*" id="(.+?)"', response.text
            )
        return response

    def _data(self, step, values, extra):
        typed = {f"{step}-{key}": value for key, value in (USUAL.get(step, {}) | values).items()}
        seen = {"seen": " ".join(self.sections)} if step == "disclosure" else {}
        return typed | seen | {"content_hash": self.content_hash} | (extra or {})

    def get(self, step=None):
        return self._note_hash(self.client.get(self.url(step) if step else self.base, follow=True))

    def post(self, step, extra=None, **values):
        """The usual customer's answers to a step, with any `values` in their place."""
        data = self._data(step, values, extra)
        return self._note_hash(self.client.post(self.url(step), data, follow=True))

    def save(self, step, extra=None, **values):
        return self.client.post(f"{self.url(step)}save/", self._data(step, values, extra))

    def reach(self, stop, **by_step):
        """Post the usual steps that come before `stop`."""
        for step in list(USUAL)[: [*USUAL, "receipt"].index(stop)]:
            response = self.post(step, **by_step.get(step, {}))
        return response

    def take_back(self):
        return self.client.post("/tablet/take-back/", {"password": PASSWORD}, follow=True)


class OpenPage:
    """A step left open on a tablet. It sends its whole form, as the page's script does."""

    def __init__(self, clerk, step):
        self.clerk, self.step, self.response = clerk, step, clerk.get(step)
        assert step_of(self.response) == step
        self.values = dict(html.fromstring(self.response.text).forms[0].form_values())

    def _with(self, changes):
        self.values |= {f"{self.step}-{key}": value for key, value in changes.items()}
        if self.values["revision"]:
            revision = json.loads(self.values["revision"])
            self.values["revision"] = json.dumps(revision | {"posts": revision["posts"] + 1})
        return dict(self.values)

    def save(self, **changes):
        """The answer is not taken in, as when the connection drops before it arrives."""
        return self.clerk.client.post(f"{self.clerk.url(self.step)}save/", self._with(changes))

    def send(self, extra=None, **changes):
        posted = self._with(changes) | (extra or {})
        response = self.clerk.client.post(self.clerk.url(self.step), posted, follow=True)
        return self.clerk._note_hash(response)
