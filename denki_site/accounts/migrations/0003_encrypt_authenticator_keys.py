from collections.abc import Callable

from django.apps.registry import Apps
from django.db import migrations

from denki_site.accounts import authenticator_keys


def rewriting(change: Callable[..., str]) -> Callable[[Apps, object], None]:
    def rewrite(apps: Apps, editor: object) -> None:
        devices = apps.get_model("otp_totp", "TOTPDevice").objects
        for pk, user_id, key in list(devices.values_list("pk", "user_id", "key")):
            devices.filter(pk=pk).update(key=change(key, user_id=user_id))

    return rewrite


class Migration(migrations.Migration):
    dependencies = [("accounts", "0002_initial"), ("otp_totp", "0003_add_timestamps")]

    operations = [
        migrations.CreateModel(
            name="Authenticator",
            fields=[],
            options={"proxy": True, "default_permissions": (), "indexes": [], "constraints": []},
            bases=("otp_totp.totpdevice",),
        ),
        migrations.RunPython(
            rewriting(authenticator_keys.encrypt), rewriting(authenticator_keys.decrypt)
        ),
    ]
