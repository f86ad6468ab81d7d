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


@register.filter
def under(cells: list[str], headings: list[str]) -> list[tuple[str, str]]:
    return list(zip(headings, cells, strict=True))


@register.filter
def minutes_and_seconds(seconds: int) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes}分{rest}秒" if minutes else f"{rest}秒"
