from django.apps import AppConfig

from denki_site import readiness


class ReviewConfig(AppConfig):
    name = "applications.review"

    def ready(self) -> None:
        from applications.review import overdue

        readiness.register(overdue.stranded_applications, readiness.Topic.APPLICATIONS)
