from dataclasses import dataclass


@dataclass(frozen=True)
class Caution:
    code: str
    title: str
    next_step: str
    # Amending one of these answers reopens the flag.
    about: tuple[str, ...] = ()
