import io

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from applications.operations import decisions
from applications.review.retailer import files
from tests.applications.counter.clerk import Clerk, step_of

SIGNED, RESPELT = "沖縄県浦添市字牧港９－９９", "沖縄県浦添市牧港9-99"
ELSEWHERE = {"supply_same": "no", "supply_postal_code": "9012131", "supply_address": SIGNED}


@pytest.fixture
def amend(sign_in, reviewer):
    def send(application, **values):
        url = reverse("review:amend", args=[application.number])
        shown = {f"initial-{key}": application.answers.get(key, "") for key in values}
        form = {"version": application.version, "reason": "検針票に合わせた"}
        page = sign_in(reviewer).post(url, shown | values | form)
        application.refresh_from_db()
        return page

    return send


@pytest.mark.parametrize(
    ("given", "key"), [({"address": SIGNED}, "address"), (ELSEWHERE, "supply_address")]
)
def test_the_back_office_respells_the_place_of_supply(make_application, amend, given, key):
    application = make_application(**given)
    page = amend(application, **{key: RESPELT})
    assert page.status_code == 302, page.context["form"].errors
    assert application.answers["supply_address"] == RESPELT
    assert application.answers["supply_same"] == given.get("supply_same", "yes")
    call_command("verify_evidence")


def test_the_back_office_cannot_move_the_place_of_supply(make_application, amend):
    application = make_application(**ELSEWHERE)
    assert "新しい同意が必要" in amend(application, supply_address=f"{RESPELT}-1").text


@pytest.mark.parametrize(("address", "signs"), [(RESPELT, False), (f"{RESPELT}-1", True)])
def test_the_counter_asks_a_signature_only_for_another_place(
    make_application, reviewer, sign_in, staff, address, signs
):
    application = make_application(address=SIGNED)
    decisions.return_to_shop(
        application=application, reason="住所", reviewer=reviewer, now=timezone.now()
    )
    client = sign_in(staff)
    fixing = Clerk(client, base=client.post(f"/applications/{application.number}/correct/").url)
    fixing.get()
    holder = {key: application.answers[key] for key in ("name", "kana", "birth_date", "phone")}
    fixing.post("holder", **holder, address=address)
    assert (step_of(fixing.post("confirm")) == "delivery") is signs
    application.refresh_from_db()
    assert application.answers["supply_address"] == (SIGNED if signs else RESPELT)


def test_a_dash_stored_by_an_earlier_release_does_not_block_shift_jis():
    file = io.BytesIO()
    files.write_table(file, files.Format.CP932, ["住所"], [files.Line("1", ["牧港9\u201399"])])
    assert "牧港9-99" in file.getvalue().decode("cp932")
