import pytest

from tests.applications.api.systems import receiving


@pytest.fixture
def receiver():
    with receiving() as started:
        yield started
