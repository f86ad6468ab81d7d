class Refused(Exception):
    """An operation will not go ahead. The message is Japanese, for whoever asked."""


class ForbiddenTransition(Refused):
    pass


class StalePage(Refused):
    def __init__(self) -> None:
        super().__init__(
            "この画面を開いたあとに、申込の内容か状態が変わりました。"
            "最新の内容を確かめてから、もう一度操作してください。"
        )


class ConsentVoid(Refused):
    def __init__(self) -> None:
        super().__init__(
            "ご説明のあとに、お申し込みの内容かご契約の条件が変わりました。"
            "新しい内容で、もう一度ご確認をお願いします。"
        )


class InvalidAnswers(Refused):
    def __init__(self, problems: dict[str, str]) -> None:
        super().__init__(" ".join(problems.values()))
        self.problems = problems


class SupplyPointTaken(InvalidAnswers):
    """Says nothing of the other application, which may be another shop's."""

    def __init__(self) -> None:
        message = (
            "この供給地点特定番号では、すでに別のお申し込みが進んでいます。"
            "番号に誤りがなければ、審査担当へお問い合わせください。"
        )
        super().__init__({"supply_point": message})


class LateNotice(InvalidAnswers):
    def __init__(self, last_day: str) -> None:
        message = (
            f"クーリング・オフの期限（{last_day}）より後に出された通知です。"
            "期間が延びる事情があれば、それを選んで記録してください。"
            "なければ、供給の開始前に限り、撤回として記録できます。"
        )
        super().__init__({"ground": message})
