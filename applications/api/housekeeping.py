from datetime import datetime


def forget_old(*, now: datetime) -> None:
    pass
