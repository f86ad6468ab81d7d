from django.apps import AppConfig
from django.core import checks


class RetailerConfig(AppConfig):
    name = "applications.review.retailer"
    verbose_name = "電力会社との連携"

    def ready(self) -> None:
        from applications.review.retailer.layout import check_layout

        checks.register(check_layout)
