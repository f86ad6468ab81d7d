"""A person with an authenticator app, at a browser."""

import re
from base64 import b32decode
from datetime import timedelta

from django.contrib.auth import SESSION_KEY
from django.test import Client
from django_otp.oath import totp

from tests.conftest import PASSWORD

CODE_PAGE = "/login/code/"
RECOVERY_CODE = re.compile(r"<li>(\w{4}-\w{4}-\w{4})</li>")


def code_for(key):
    return f"{totp(b32decode(key.replace(' ', ''))):06}"


def is_signed_in(client):
    client.get("/account/password/")
    return SESSION_KEY in client.session


class Person:
    def __init__(self, user, clock):
        self.user, self.clock, self.password = user, clock, PASSWORD
        self.key = self.recovery_codes = None

    def give_password(self, client=None, **fields):
        client = client or Client()
        typed = {"username": self.user.username, "password": self.password} | fields
        self.response = client.post("/login/", typed, follow=True)
        return client

    def give_code(self, client, code=None, *, page=CODE_PAGE, **fields):
        self.clock.shift(timedelta(seconds=30))
        self.response = client.post(
            page, {"code": code or code_for(self.key)} | fields, follow=True
        )
        return client

    def enrol(self, client=None, **fields):
        client = self.give_password(client)
        self.key = re.search(r'id="key">([^<]+)', self.response.text)[1]
        self.give_code(client, **fields)
        self.recovery_codes = RECOVERY_CODE.findall(self.response.text)
        return client

    def sign_in(self, client=None, **fields):
        return self.give_code(self.give_password(client), **fields)
