"""Line icons, drawn inline on a 24 by 24 grid. They always stand beside words."""

from django import template
from django.utils.html import format_html

register = template.Library()

_RING = "M12 2a10 10 0 1 0 0 20a10 10 0 0 0 0-20z"
PATHS = {
    "bolt": "M13 2 5 14h6l-1 8 8-12h-6z",
    "success": f"{_RING}M7.5 12.5l3 3 6-7",
    "error": f"{_RING}M8.5 8.5l7 7m0-7-7 7",
    "info": f"{_RING}M12 11v6m0-10v.1",
    "warning": "M12 3 2 21h20zM12 10v5m0 3v.1",
    "next": "m9 5 7 7-7 7",
    "back": "m15 5-7 7 7 7",
    "camera": "M3 7h4l2-3h6l2 3h4v13H3zM12 9a4 4 0 1 0 0 8a4 4 0 0 0 0-8z",
    "document": "M6 2h8l5 5v15H6zM14 2v5h5M9 13h7M9 17h7",
    "lock": "M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4",
}


@register.simple_tag
def icon(name: str) -> str:
    svg = '<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d="{}"/></svg>'
    return format_html(svg, PATHS[name])
