from collections.abc import Mapping

from django import template

register = template.Library()


@register.filter
def at(mapping: Mapping[str, str] | None, key: str) -> str:
    return mapping.get(key, "") if mapping else ""
