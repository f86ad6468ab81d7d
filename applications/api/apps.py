from django.apps import AppConfig

from denki_site import readiness


class ApiConfig(AppConfig):
    name = "applications.api"
    verbose_name = "外部システムとの連携"

    def ready(self) -> None:
        from applications import history
        from applications.api import feed, prefilling
        from applications.api.webhooks import failures, queueing

        history.recording.connect(prefilling.credit_token)
        # In this order: a webhook's audience is read from the feed's entry.
        history.recorded.connect(feed.note_changes)
        history.recorded.connect(queueing.queue_moves)
        readiness.register(failures.undelivered, readiness.Topic.SERVER)
