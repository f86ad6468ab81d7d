from base64 import b32decode, b32encode
from importlib import import_module

import pytest
from django.apps import apps
from django_otp.plugins.otp_totp.models import TOTPDevice

from tests.denki_site.accounts.authenticator import Person, is_signed_in

MIGRATION = import_module("denki_site.accounts.migrations.0003_encrypt_authenticator_keys")


@pytest.fixture
def person(reviewer, clock):
    return Person(reviewer, clock)


def test_the_database_never_holds_a_key_in_the_clear(person):
    client = person.give_password()
    enrolling = dict(client.session)
    person.key = person.response.context["key"]
    assert is_signed_in(person.give_code(client))
    secret = b32decode(person.key.replace(" ", "")).hex()
    assert "new_key" in str(enrolling)
    assert secret not in str([enrolling, *TOTPDevice.objects.values()])


def test_a_new_secret_key_leaves_authenticators_working(person, settings):
    person.enrol()
    settings.SECRET_KEY = "another " * 8
    assert is_signed_in(person.sign_in())


def test_a_key_copied_from_another_user_is_useless_but_recovery_codes_work(person, administrator):
    other = Person(administrator, person.clock)
    for each in (person, other):
        each.enrol()
    copied = TOTPDevice.objects.get(user=administrator).key
    TOTPDevice.objects.filter(user=person.user).update(key=copied)
    person.key = other.key
    assert not is_signed_in(person.sign_in())
    assert is_signed_in(person.give_code(person.give_password(), person.recovery_codes[0]))


@pytest.mark.parametrize("length", [20, 40])
def test_a_key_from_the_first_release_is_encrypted_by_migrating(person, length):
    secret, step = bytes(range(length)), MIGRATION.Migration.operations[-1]
    TOTPDevice.objects.create(user=person.user, key=secret.hex())
    step.code(apps, None)
    assert TOTPDevice.objects.get().key.startswith("siv:")
    person.key = b32encode(secret).decode()
    assert is_signed_in(person.sign_in())
    step.reverse_code(apps, None)
    assert TOTPDevice.objects.get().key == secret.hex()
