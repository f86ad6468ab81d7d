from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "applications.api"
    verbose_name = "外部システムとの連携"
