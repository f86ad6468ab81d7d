from django import apps
from django.contrib.admin import apps as admin_apps
from django.core import checks

from denki_site import environment


class SiteConfig(apps.AppConfig):
    name = "denki_site"
    default = True

    def ready(self) -> None:
        from denki_site import chores, readiness

        checks.register(unknown_settings)
        readiness.register(chores.overdue, readiness.Topic.SERVER)


class AdminConfig(admin_apps.AdminConfig):
    default = False
    default_site = "denki_site.admin_site.AdminSite"


def unknown_settings(**_: object) -> list[checks.CheckMessage]:
    return [
        checks.Warning(
            f"{name} is not a setting of Denki, and has no effect.",
            hint="Check its spelling against docs/running.md.",
            id="denki.W001",
        )
        for name in environment.unknown()
    ]
