"""Whether the papers of a door or telephone sale say all that the law wants."""

from collections.abc import Iterator

from applications.checks.caution import Caution
from applications.particulars import Answers
from applications.particulars.own import has_cooling_off
from eligibility.edition import Edition
from eligibility.statutes import missing_details


def cautions(edition: Edition, answers: Answers) -> Iterator[Caution]:
    if has_cooling_off(answers) and (missing := missing_details(edition)):
        yield Caution(
            "incomplete_paper",
            "訪問・電話でのお申し込みの書面に、法律で必要な記載が足りません",
            f"{'、'.join(missing.values())}が、商品の版に登録されていません。"
            "この書面で受け付けたお申し込みは、期限なくクーリング・オフができます。"
            "管理者に、版への追記を依頼してください。",
        )
