from django.apps import AppConfig

from denki_site.accounts.tablet import state


def _take_back(*, name: str, **_: object) -> None:
    # Imported late, or every command would load the typesetter and the seal's libraries.
    from applications.counter.wizard.taking_back import take_back

    take_back(name=name)


class CounterConfig(AppConfig):
    name = "applications.counter"

    def ready(self) -> None:
        state.taken_back.connect(_take_back)
