import pytest

from applications.models import Application, EventKind
from tests.applications.review.desk import erased

LIST = "/admin/applications/application/"


@pytest.fixture
def admin(sign_in, administrator):
    return sign_in(administrator)


def test_an_application_can_be_read_and_the_look_is_recorded(
    admin, administrator, make_application
):
    application = make_application(name="比嘉 <i>太郎")

    assert application.number in admin.get(LIST).text
    assert "比嘉 &lt;i&gt;太郎" in admin.get(f"{LIST}{application.pk}/change/").text
    assert application.events.get(kind=EventKind.VIEWED).actor == administrator


def test_nothing_can_be_added_changed_or_deleted(admin, make_application):
    application = make_application()

    for page in ("add/", f"{application.pk}/change/", f"{application.pk}/delete/"):
        assert admin.post(LIST + page, {"status": "approved", "post": "yes"}).status_code == 403
    assert Application.objects.get().status == "submitted"


def test_the_list_filters_by_state_and_offer_but_not_by_personal_data(admin, make_application):
    application = make_application()

    chosen = {"status__exact": "submitted", "offer__code__exact": "au-okinawa"}
    assert application.number in admin.get(LIST, chosen).text
    assert admin.get(LIST, {"name__startswith": "比"}).status_code == 400


def test_an_erased_application_opens(admin, make_application, reviewer):
    application = erased(make_application, reviewer)
    assert "消去済み" in admin.get(f"{LIST}{application.pk}/change/").text
