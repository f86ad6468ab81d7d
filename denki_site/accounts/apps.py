from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class AccountsConfig(AppConfig):
    name = "denki_site.accounts"
    verbose_name = "店舗とユーザー"

    def ready(self) -> None:
        from denki_site import readiness
        from denki_site.accounts import gaps
        from denki_site.accounts.signing_in import note_sign_in

        user_logged_in.connect(note_sign_in)
        readiness.register(gaps.in_shops, readiness.Topic.PEOPLE)
        readiness.register(gaps.in_users, readiness.Topic.PEOPLE)
