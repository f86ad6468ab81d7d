from typing import Any

from django import template

from applications.readings import Seen

register = template.Library()

# Of the text's height: enough to show a digit that the box has just missed.
MARGIN_ALONG, MARGIN_ACROSS = 0.9, 0.2


@register.inclusion_tag("parts/crop.html")
def crop(seen: Seen) -> dict[str, Any]:
    """A window on the photograph itself, so that no second copy of it has to be kept."""
    box, findings = seen.crop, seen.reading.findings
    assert findings
    width = round(box.width + 2 * MARGIN_ALONG * min(box.height, box.width / 4))
    height = round(box.height * (1 + 2 * MARGIN_ACROSS))
    return {
        "seen": seen,
        "width": str(width),
        "height": str(height),
        "whole": (str(findings.width), str(findings.height)),
        "transform": f"translate({width / 2} {height / 2}) rotate({-box.angle:.2f}) "
        f"translate({-box.x} {-box.y})",
    }
