from django import template

from applications.particulars.own import has_cooling_off
from eligibility.blocks import Section
from eligibility.disclosure import purposes_section
from eligibility.edition import Edition

register = template.Library()
register.filter(has_cooling_off)


@register.inclusion_tag("parts/section.html")
def purposes_of_use(edition: Edition) -> dict[str, Section]:
    """For any page that comes before a personal answer or a photograph."""
    return {"section": purposes_section(edition)}
