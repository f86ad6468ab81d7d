from django.apps import AppConfig

from denki_site import readiness


class ReviewConfig(AppConfig):
    name = "applications.review"

    def ready(self) -> None:
        from applications import history
        from applications.review import overdue
        from applications.review.metrics import unreviewed
        from applications.review.retailer import bookmarks
        from denki_site import metrics

        history.recorded.connect(bookmarks.renew)
        readiness.register(overdue.stranded_applications, readiness.Topic.APPLICATIONS)
        metrics.register(unreviewed)
