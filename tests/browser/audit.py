"""What every page must satisfy on a tablet."""

import os
from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT

WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
SMALL_TARGETS = """least => [...document.querySelectorAll(
    'a, button, input, select, textarea, summary')]
  .filter(target => target.checkVisibility() && !target.matches('.visually-hidden'))
  .map(target => [target, target.getBoundingClientRect()])
  .filter(([, box]) => Math.min(box.width, box.height) < least - 0.5)
  .map(([target]) => target.outerHTML.slice(0, 120))"""
VIOLATIONS = """async (runOnly) => {
  const options = {runOnly, resultTypes: ['violations'], reporter: 'no-passes', preload: false};
  const {violations} = await axe.run(options);
  return violations.flatMap(({id, nodes}) => nodes.map(node => `${id}: ${node.html}`));
}"""
SIDEWAYS = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def axe_violations(page):
    """Straight to the browser, which then compiles axe once and not on every page."""
    devtools = page.context.new_cdp_session(page)
    devtools.send("Runtime.evaluate", {"expression": AXE_SCRIPT})
    devtools.detach()
    return page.evaluate(VIOLATIONS, WCAG_22_AA)


def audit(page, name, *, least_target=48):
    """Set SCREENSHOTS to a folder to keep a picture of each page audited."""
    page.wait_for_load_state()
    if folder := os.environ.get("SCREENSHOTS"):
        path = Path(folder) / f"{name}-{page.viewport_size['width']}.png"
        page.evaluate("scrollTo(0, 0)")
        page.screenshot(path=path, full_page=True)
    assert axe_violations(page) == [], name
    assert page.evaluate(SMALL_TARGETS, least_target) == [], name
    assert page.evaluate(SIDEWAYS) <= 0, name
