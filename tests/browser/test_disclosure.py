"""Two people going through the disclosure together."""

import pytest
from playwright.sync_api import expect

from applications import agreement
from applications.models import Application
from denki_site.accounts.tablet import pins
from tests.browser.audit import SIDEWAYS
from tests.browser.conftest import LANDSCAPE, PORTRAIT
from tests.browser.tablet import SCROLL_THROUGH, Tablet

PHONE = {"width": 375, "height": 667}
# Presses the main button until it offers the signature, noting each line that was wholly in view.
PRESS_THROUGH = """() => {
  const lines = [...document.querySelectorAll('#disclosure :is(p, li, dd, h2, tbody tr)')]
    .filter(line => !line.closest('details'));
  const [onward, above, below] = ['.onward', '.stages', '.actions']
    .map(each => document.querySelector(each));
  const [tops, bottoms] = [new Set(), new Set()];
  const within = y => y >= above.getBoundingClientRect().bottom - 2
    && y <= below.getBoundingClientRect().top + 2;
  for (let presses = 0; presses < 400; presses++) {
    for (const line of lines) {
      const {top, bottom} = line.getBoundingClientRect();
      if (within(top)) tops.add(line);
      if (within(bottom)) bottoms.add(line);
    }
    const missed = lines.filter(line => !(tops.has(line) && bottoms.has(line))).length;
    if (onward.hidden) return {presses, missed};
    onward.click();
  }
}"""
FIRST_LINE = """() => [...document.querySelectorAll('#disclosure :is(p, li, h2, h3, dd)')]
  .find(line => line.getBoundingClientRect().top > 40).textContent"""


@pytest.mark.parametrize(
    ("viewport", "most"), [(LANDSCAPE, 19), (PORTRAIT, 14)], ids=["wide", "tall"]
)
def test_the_main_button_shows_every_line_before_it_offers_the_signature(
    open_tablet, staff, viewport, most
):
    tablet = Tablet(open_tablet(staff, viewport))
    tablet.skip_to("disclosure")
    expect(tablet.button("ご署名へ")).to_be_hidden()

    reading = tablet.page.evaluate(PRESS_THROUGH)

    assert reading["missed"] == 0
    assert reading["presses"] <= most
    tablet.go("ご署名へ")
    tablet.finish()
    application = Application.objects.get()
    assert (agreement.unshown(application.consent.snapshot), application.open_flags) == ([], [])


def test_a_jump_to_the_end_shows_nothing_between(open_tablet, staff):
    tablet = Tablet(open_tablet(staff), audit_as="disclosure")
    page = tablet.page
    tablet.skip_to("disclosure")
    tablet.button("目次").tap()
    tablet.look("contents")
    page.get_by_role("navigation", name="目次").get_by_text("受付店").tap()
    expect(page.locator("#receiving-shop")).to_be_in_viewport()
    expect(tablet.button("ご署名へ")).to_be_hidden()

    tablet.button("まだの項目へ").tap()
    expect(page.locator("#timeline")).to_be_in_viewport()


def test_the_place_survives_a_reload_and_the_idle_lock(open_tablet, staff):
    pins.set_pin(user=staff, pin="4826")
    tablet = Tablet(open_tablet(staff))
    page = tablet.page
    tablet.skip_to("disclosure")
    for _ in range(4):
        page.locator(".onward").dispatch_event("click")
    line, count = page.evaluate(FIRST_LINE), page.locator("[data-read]").inner_text()
    page.wait_for_timeout(600)
    tablet.saved()

    page.reload()
    assert page.evaluate(FIRST_LINE) == line
    page.evaluate("async url => (await import(url)).post('/tablet/lock/')", script(page, "server"))
    page.reload()
    tablet.type(pin="4826")
    tablet.go("ロックを解除する")
    assert page.evaluate(FIRST_LINE) == line
    expect(page.locator("[data-read]")).to_have_text(count)


def script(page, name):
    return page.locator("script[src$='page.js']").get_attribute("src").replace("page", name)


@pytest.mark.parametrize("larger", [False, True], ids=["usual", "larger"])
def test_everything_fits_a_narrow_screen(open_tablet, staff, larger):
    tablet = Tablet(open_tablet(staff, PHONE), audit_as=f"narrow-{larger}")
    page = tablet.page
    tablet.skip_to("disclosure", billing={"kwh": "360"})
    if larger:
        tablet.button("文字を大きくする").tap()
    assert page.evaluate(PRESS_THROUGH)["missed"] == 0
    page.evaluate("document.querySelectorAll('.folded').forEach(each => each.open = true)")
    spilling = "all => all.filter(each => each.scrollWidth > each.clientWidth).map(each => each.id)"
    assert page.locator("#disclosure > section").evaluate_all(spilling) == []
    assert page.evaluate(SIDEWAYS) <= 0
    tablet.go("ご署名へ")
    tablet.look()


def test_turning_the_tablet_keeps_the_line_at_the_top(open_tablet, staff):
    tablet = Tablet(open_tablet(staff, PORTRAIT))
    page = tablet.page
    tablet.skip_to("disclosure")
    page.evaluate("() => { document.querySelector('#app').scrollIntoView() }")
    page.evaluate("scrollBy(0, 60); dispatchEvent(new Event('scroll'))")
    for viewport in (LANDSCAPE, PORTRAIT):
        page.set_viewport_size(viewport)
        expect(page.locator("#app h2")).to_be_in_viewport()


def test_the_main_button_leads_to_a_paper_tick_that_was_missed(open_tablet, staff):
    tablet = Tablet(open_tablet(staff))
    tablet.skip_to("disclosure", holder={"channel": "door"})
    tablet.page.evaluate(SCROLL_THROUGH)
    tablet.button("紙の受け取りの確認へ").tap()
    expect(tablet.field("paper_received")).to_be_in_viewport()
    tablet.tick("paper_received")
    tablet.go("ご署名へ")
    assert tablet.step == "sign"
