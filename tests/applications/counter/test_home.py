import io

import pytest
from django.urls import reverse
from pypdf import PdfReader

from applications.models import Draft, Visit
from eligibility.models import StoredEdition
from tests.applications.counter.clerk import Clerk, OpenPage, step_of

NO_LETTER = {"visitor": "family", "has_proxy_letter": "no", "junior_high_or_older": "yes"}


def pages_of(response):
    return [page.extract_text() for page in PdfReader(io.BytesIO(response.content)).pages]


def park(clerk, **by_step):
    clerk.reach("verdict", **by_step)
    return clerk.client.post(f"{clerk.base}park/", follow=True)


def test_the_verdict_gives_every_reason(clerk):
    page = clerk.reach(
        "verdict", check1={"holder_name": "different"}, check2={"tax_exempt": "yes"}
    ).text
    assert "違う名義" in page
    assert "免税" in page
    assert Visit.objects.get().reasons.keys() == {"holder_name_differs", "tax_exempt"}


def test_a_slip_lists_what_to_bring_with_a_blank_letter(clerk):
    park(clerk, check2=NO_LETTER)
    slip, letter = pages_of(clerk.client.get(f"{clerk.base}slip.pdf"))
    assert "整理番号" in slip
    assert "委任状" in slip
    assert "検針票" in slip
    assert "代理人の生年月日" in letter


def test_a_slip_has_no_letter_where_none_is_needed(clerk):
    park(clerk, check1={"okiden_plan": "unknown"})
    (slip,) = pages_of(clerk.client.get(f"{clerk.base}slip.pdf"))
    assert "検針票" in slip


def test_a_ticket_number_is_never_given_out_twice(clerk):
    park(clerk, check2=NO_LETTER)
    park(clerk, check2=NO_LETTER)
    assert Draft.objects.get().ticket == 1
    clerk.client.post(f"{clerk.base}discard/")
    park(Clerk(clerk.client), check2=NO_LETTER)
    assert Draft.objects.get().ticket == 2


def test_only_a_pre_check_that_needs_action_is_parked(clerk):
    park(clerk, check2={"tax_exempt": "yes"})
    assert Draft.objects.get().ticket is None


def test_a_resumed_pre_check_is_counted_once(clerk):
    park(clerk, check2=NO_LETTER)
    clerk.reach("holder")
    assert Visit.objects.get().outcome == "eligible"
    assert Draft.objects.get().state == "open"


def test_staff_see_only_their_own_shop(make_application, sign_in, staff, other_staff):
    application = make_application(name="比嘉 太郎")
    own, other = sign_in(staff), sign_in(other_staff)
    assert "比嘉 太郎" in own.get("/").text
    assert "比嘉 太郎" not in other.get("/").text
    assert other.get(f"/applications/{application.number}/").status_code == 404
    typed = {"number": str(application)}
    assert step_of(own.post("/applications/", typed, follow=True)) == application.number
    assert "見つかりません" in other.post("/applications/", typed).text


def test_a_shop_sells_only_the_offers_assigned_to_it(sign_in, staff):
    client = sign_in(staff)
    assert client.get("/").text.count("受付をはじめる<") == 1
    assert (
        "受け付けられません" in client.post("/apply/", {"offer": "shiki-tokyo"}, follow=True).text
    )
    assert client.get("/estimate/shiki-tokyo/").status_code == 404


def test_an_edition_can_be_tried_without_leaving_a_trace(editions, sign_in, administrator):
    client = sign_in(administrator)
    for stored in StoredEdition.objects.all():
        assert client.get(reverse("counter:preview_precheck", args=[stored.pk])).status_code == 200
        sample = client.get(reverse("counter:preview_pdf", args=[stored.pk]))
        assert stored.edition.retailer.registration in "".join(pages_of(sample))
    url = reverse(
        "counter:preview_precheck", args=[StoredEdition.objects.get(offer="au-okinawa").pk]
    )
    assert "お申し込みいただけません" in client.post(url, {"tax_exempt": "yes"}).text
    assert not Visit.objects.exists()


def search(client, typed):
    return client.post("/applications/", {"number": typed}, follow=True).text


def test_a_parked_ticket_is_listed_behind_any_number_of_newer_drafts(clerk):
    park(clerk, check2=NO_LETTER)
    newer = Clerk(clerk.client)
    newer.reach("holder")
    like = Draft.objects.values("shop_id", "started_by_id", "edition_id", "wizard", "updated_at")
    row = like.get(state="open")
    Draft.objects.bulk_create(Draft(**row) for _ in range(201))

    home = clerk.client.get("/").text
    assert "整理番号 1" in home
    assert "これより前の受付を" in home
    assert clerk.base in search(clerk.client, "１")


@pytest.mark.parametrize("typed", ["比嘉", "たろう", "比嘉太郎", "090-0000-1234"])
def test_a_draft_and_an_application_are_found_by_name(clerk, make_application, other_staff, typed):
    clerk.reach("supply")
    same = {"name": "比嘉 太郎", "kana": "ヒガ タロウ", "phone": "09000001234"}
    own, others = make_application(**same), make_application(by=other_staff, **same)
    page = search(clerk.client, typed)
    assert clerk.base in page
    assert str(own) in page
    assert str(others) not in page


def test_a_filled_draft_that_turns_into_a_refusal_is_kept_and_asked_about(clerk):
    clerk.reach("confirm")
    clerk.post("check2", tax_exempt="yes")
    assert "比嘉 太郎" in clerk.client.get("/").text

    posted = OpenPage(clerk, "verdict").values
    page = clerk.client.post(f"{clerk.base}discard/", posted, follow=True)

    assert "比嘉 太郎 さまの受付をやめますか？" in page.text
    assert Draft.objects.exists()
