import pytest
import time_machine
from django.utils import timezone

from tests.applications.conftest import smtp  # noqa: F401
from tests.denki_site.accounts.authenticator import Person


@pytest.fixture
def clock():
    with time_machine.travel(timezone.now(), tick=False) as traveller:
        yield traveller


@pytest.fixture
def office(sign_in, administrator):
    return sign_in(administrator)


@pytest.fixture
def person(clock):
    return lambda user: Person(user, clock)
