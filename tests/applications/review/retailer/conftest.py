import pytest

from tests.applications.review.retailer import steps


@pytest.fixture
def make_approved(make_application, reviewer):
    return lambda **given: steps.approve(make_application(**given), reviewer)


@pytest.fixture
def make_sent(make_approved, reviewer):
    """Each in a batch of its own."""

    def make(**given):
        application = make_approved(**given)
        steps.send(application, reviewer)
        return application

    return make


@pytest.fixture
def make_gone(make_sent):
    """Its batch has been downloaded too."""

    def make(**given):
        application = make_sent(**given)
        steps.download(application.batch_rows.last().batch)
        return application

    return make


@pytest.fixture
def office(sign_in, reviewer):
    return sign_in(reviewer)
