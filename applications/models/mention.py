from collections.abc import Sequence
from typing import Any

from django.db import models

from applications.models.columns import BytewiseCharField
from denki_site.japanese.text import search_key


class Mention(models.Model):
    """Someone in an application other than its present holder. An index, and not evidence."""

    class Role(models.TextChoices):
        VISITOR = "visitor", "配偶者・代理の方"
        EARLIER_HOLDER = "earlier_holder", "以前のご契約者"

    # The latest one, so that erasing the consents takes these with them.
    consent = models.ForeignKey("applications.Consent", models.CASCADE, related_name="mentions")
    role = models.CharField(max_length=20, choices=Role)
    name = models.CharField(max_length=200)
    name_key = BytewiseCharField(max_length=400)
    kana_key = BytewiseCharField(max_length=400)

    class Meta:
        indexes = [models.Index(fields=["name_key"]), models.Index(fields=["kana_key"])]

    def __str__(self) -> str:
        return self.get_role_display()


def mentions(signings: Sequence[dict[str, Any]]) -> list[dict[str, str]]:
    """The columns of an application's mentions, from the answers of its signings in order."""
    holder, found = search_key(signings[-1]["name"]), {}
    for answers in signings:
        for role, prefix in ((Mention.Role.EARLIER_HOLDER, ""), (Mention.Role.VISITOR, "visitor_")):
            name = answers.get(f"{prefix}name", "")
            if (key := search_key(name)) not in ("", holder):
                kana = search_key(answers.get(f"{prefix}kana", ""))
                found[role, key] = {"role": role, "name": name, "name_key": key, "kana_key": kana}
    return list(found.values())
