from django.apps import AppConfig

from denki_site import readiness


class ReviewConfig(AppConfig):
    name = "applications.review"

    def ready(self) -> None:
        from applications.review import overdue
        from applications.review.metrics import unreviewed
        from denki_site import metrics

        readiness.register(overdue.stranded_applications, readiness.Topic.APPLICATIONS)
        metrics.register(unreviewed)
