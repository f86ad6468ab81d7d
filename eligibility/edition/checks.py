"""Faults that show only when an edition's parts are read together."""

from collections import Counter
from collections.abc import Iterator, Sequence

from eligibility.conditions import Condition
from eligibility.edition.model import Edition
from eligibility.edition.prices import Plan
from eligibility.edition.questions import Question
from eligibility.tariff import EstimateError, worked_example


def cross_check(edition: Edition) -> Iterator[str]:
    yield from _repeated_names(edition)
    yield from _precheck_kinds(edition)
    yield from _conditions(edition)
    yield from _contract_questions(edition)
    yield from _clauses(edition)
    if not any(tick.required for tick in edition.acknowledgements):
        yield "acknowledgements: 必須の同意が、少なくとも1つ必要です。"
    try:
        bill = worked_example(edition.tariff)
    except EstimateError as error:
        yield f"tariff.example: {error}"
    else:
        for code in bill.omitted if bill else ():
            yield f"tariff.example.units: 計算例に使う「{code}」の単価を書いてください。"


def _repeated_names(edition: Edition) -> Iterator[str]:
    names = {
        "questions": [question.key for question in edition.questions],
        "findings": [finding.code for finding in edition.findings],
        "papers": [paper.code for paper in edition.papers],
        "acknowledgements": [tick.code for tick in edition.acknowledgements],
        "fees": [fee.code for fee in edition.fees],
        "tariff.lines": [line.code for line in edition.tariff.lines],
        "sections": [section.id for section in edition.sections],
    }
    for key, used in names.items():
        for name, count in Counter(used).items():
            if count > 1:
                yield f"{key}[{name}]: 同じ名前が{count}回使われています。"


def _precheck_kinds(edition: Edition) -> Iterator[str]:
    for question in edition.precheck_questions:
        if not question.has_choices or not question.required:
            yield f"questions[{question.key}]: 事前確認は、必須の choice か multi にしてください。"


def _conditions(edition: Edition) -> Iterator[str]:
    precheck = (edition.precheck_questions, "事前確認の質問")
    every = (edition.questions, "質問")
    for index, question in enumerate(edition.questions):
        earlier = edition.questions[:index]
        yield from _refers(f"questions[{question.key}].when", question.when, earlier, "前の質問")
        path = f"questions[{question.key}].mobile_when"
        yield from _refers(path, question.mobile_when, earlier, "前の質問")
    for finding in edition.findings:
        scope = precheck if finding.stops else every
        yield from _refers(f"findings[{finding.code}].when", finding.when, *scope)
    for number, entry in enumerate(edition.bill_words, start=1):
        agreeing = Condition([{entry.question: entry.means}])
        yield from _refers(f"bill_words[{number}]", agreeing, *every)
    for paper in edition.papers:
        yield from _refers(f"papers[{paper.code}].when", paper.when, *precheck)
    for name, condition in edition.situations:
        yield from _refers(f"situations.{name}", condition, *precheck)
    for fee in edition.fees:
        yield from _refers(f"fees[{fee.code}].when", fee.when, *every)
        yield from _refers(f"fees[{fee.code}].unless", fee.unless, *every)
    for line in edition.tariff.lines:
        yield from _refers(f"tariff.lines[{line.code}].when", line.when, *every)
        yield from _refers(f"tariff.lines[{line.code}].unless", line.unless, *every)
    if example := edition.tariff.example:
        given = {
            key: [one] if isinstance(one, str) else one for key, one in example.answers.items()
        }
        answered = Condition([{key: values for key, values in given.items() if values}])
        yield from _refers("tariff.example.answers", answered, *every)
    if discount := edition.tariff.discount:
        yield from _refers("tariff.discount.when", discount.when, *every)
    if points := edition.tariff.points:
        yield from _refers("tariff.points.linked_when", points.linked_when, *every)
        yield from _refers("tariff.points.lost_when", points.lost_when, *every)


def _refers(
    path: str, condition: Condition, questions: Sequence[Question], scope: str
) -> Iterator[str]:
    for key, values in condition.terms():
        question = next((one for one in questions if one.key == key and one.has_choices), None)
        if question is None:
            yield f"{path}: 選択式の{scope}に「{key}」がありません。"
            continue
        for value in values:
            if value not in question.values:
                offered = "、".join(question.values)
                yield f"{path}: 質問「{key}」に「{value}」はありません（選択肢：{offered}）。"


def _contract_questions(edition: Edition) -> Iterator[str]:
    """Whatever a customer may answer about the contract must have a price in some plan."""
    asked = {question.key: question for question in edition.price_questions if question.required}
    codes = edition.tariff.plan_codes
    if len(codes) > 1 or "plan" in asked:
        question = asked.get("plan")
        if not question or question.kind != "choice" or set(question.values) != set(codes):
            yield f"questions[plan]: {'、'.join(codes)} から選ぶ必須の choice が必要です。"
    plans = edition.tariff.plans
    for plan in plans:
        if plan.basic_by_amperes and not _asks_amperes(asked.get("amperes"), plan, plans):
            yield (
                f"questions[amperes]: プラン「{plan.code}」で必ず尋ねる choice が必要です。"
                "選択肢は、どれかのプランの basic_by_amperes にあるものにしてください。"
            )
        if plan.by_size and not _asks_size(asked.get(key := plan.by_size[0].key), plan, plans):
            yield (
                f"questions[{key}]: プラン「{plan.code}」で必ず尋ねる integer が必要です。"
                f"範囲は、すべてのプランの basic_per_{key} を合わせたものにしてください。"
            )


def _is_asked_of(question: Question, plan: Plan) -> bool:
    return question.when.holds({"plan": plan.code})


def _asks_amperes(question: Question | None, plan: Plan, plans: Sequence[Plan]) -> bool:
    if question is None or question.kind != "choice" or not _is_asked_of(question, plan):
        return False
    priced = {str(amperes) for each in plans for amperes in each.basic_by_amperes}
    own = {str(amperes) for amperes in plan.basic_by_amperes}
    return set(question.values) <= priced and not own.isdisjoint(question.values)


def _asks_size(question: Question | None, plan: Plan, plans: Sequence[Plan]) -> bool:
    if question is None or not _is_asked_of(question, plan):
        return False
    sized = (each.by_size for each in plans if each.by_size)
    prices = [price for size, price in sized if size.key == question.key]
    span = min(price.minimum for price in prices), max(price.maximum for price in prices)
    return (question.minimum, question.maximum) == span


def _clauses(edition: Edition) -> Iterator[str]:
    tariff = edition.tariff
    absent = {"points": not tariff.points, "example": not tariff.example, "fees": not edition.fees}
    for section in edition.sections:
        for number, clause in enumerate(section.clauses, start=1):
            path = f"sections[{section.id}].clauses[{number}]"
            if clause.insert and absent.get(clause.insert):
                yield f"{path}.insert: 差し込む「{clause.insert}」がこの版にありません。"
            for item in sorted(edition.inapplicable.keys() & set(clause.covers)):
                yield f"{path}.covers: 第{item}号は inapplicable で「該当なし」とされています。"
    if not any(clause.insert == "prices" for one in edition.sections for clause in one.clauses):
        yield 'sections: 料金表を載せる { insert = "prices" } が、どこかに必要です。'
    if any(clause.insert for clause in edition.cooling_off.clauses):
        yield "cooling_off.clauses: ここでは insert を使えません。"
