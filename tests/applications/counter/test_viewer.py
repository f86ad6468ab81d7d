from applications.models import Attachment
from tests.applications.counter.clerk import photo

AS_A_TAB = {"Accept": "text/html,*/*"}


def test_a_tablet_gets_a_page_around_a_pdf_and_a_program_gets_the_file(clerk):
    clerk.reach("disclosure")
    url = f"{clerk.base}consent/terms.pdf"
    page = clerk.client.get(url, headers=AS_A_TAB)
    assert page.text.count('<img src="data:image/jpeg') > 5
    assert "img-src 'self' data:" in page["Content-Security-Policy"]
    assert clerk.client.get(url).content.startswith(b"%PDF")


def test_the_file_for_printing_opens_only_in_a_frame(clerk):
    clerk.reach("disclosure")
    url = f"{clerk.base}consent/terms.pdf?print"
    framed = clerk.client.get(url, headers=AS_A_TAB | {"Sec-Fetch-Dest": "iframe"})
    assert framed.content.startswith(b"%PDF")
    assert framed["Content-Security-Policy"] == "frame-ancestors 'self'"
    alone = clerk.client.get(url, headers=AS_A_TAB | {"Sec-Fetch-Dest": "document"})
    assert alone["Content-Type"].startswith("text/html")


def test_a_photograph_opens_in_a_page_at_the_counter_and_bare_in_the_back_office(
    clerk, sign_in, reviewer
):
    clerk.reach("supply")
    clerk.save("supply", {"photo_bill": photo()})
    url = f"/photographs/{Attachment.objects.get().pk}/"
    assert 'id="other-turn"' in clerk.client.get(url, headers=AS_A_TAB).text
    clerk.reach("receipt")
    assert sign_in(reviewer).get(url, headers=AS_A_TAB)["Content-Type"] == "image/jpeg"
