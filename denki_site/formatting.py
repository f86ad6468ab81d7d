"""Template filters that every page may use."""

from django import template

from denki_site.japanese import text

register = template.Library()

register.filter("phone", text.format_phone)
register.filter("postal_code", text.format_postal_code)
register.filter("supply_point", text.format_supply_point)


@register.filter
def commas(number: int) -> str:
    return f"{number:,}"
