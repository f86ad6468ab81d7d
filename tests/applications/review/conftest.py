import pytest

from denki_site.accounts.models import Role
from tests.conftest import make_user


@pytest.fixture
def colleague(db):
    return make_user("colleague", "与那嶺 つばさ", Role.REVIEWER)


@pytest.fixture
def desk(sign_in, reviewer):
    """The reviewer's client."""
    return sign_in(reviewer)
