from django.apps import AppConfig

from denki_site.accounts.tablet import state


class CounterConfig(AppConfig):
    name = "applications.counter"

    def ready(self) -> None:
        from applications.counter.wizard.taking_back import take_back

        state.taken_back.connect(take_back)
