import pytest

from tests.applications.counter.clerk import Clerk


@pytest.fixture
def clerk(sign_in, staff):
    return Clerk(sign_in(staff))


@pytest.fixture
def colleague(sign_in, staff, clerk):
    """The same draft, open on another tablet."""
    return Clerk(sign_in(staff), base=clerk.base)
