from urllib.parse import urlsplit

from tests.applications.api.systems import System


def test_staff_are_told_that_another_system_typed_the_answers(clerk):
    answers = {"name": "比嘉 太郎", "holder_name": "same"}
    order = {"reference": "1", "shop": "OK001", "offer": "au-okinawa", "answers": answers}
    path = urlsplit(System("draft").post("drafts", order, 201)["url"]).path
    assert "整理番号 1　比嘉 太郎 さま" in clerk.client.get(path, follow=True).text
    assert clerk.client.get("/").text.count("システム連携") == 1
    clerk.save("check1")
    assert "ほかのシステム" not in clerk.get().text
