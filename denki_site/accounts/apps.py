from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "denki_site.accounts"
    verbose_name = "店舗とユーザー"
