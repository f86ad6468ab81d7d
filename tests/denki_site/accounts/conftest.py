import pytest
import time_machine
from django.utils import timezone

from tests.denki_site.accounts.authenticator import Person


@pytest.fixture
def clock():
    with time_machine.travel(timezone.now(), tick=False) as traveller:
        yield traveller


@pytest.fixture
def person(clock):
    return lambda user: Person(user, clock)
