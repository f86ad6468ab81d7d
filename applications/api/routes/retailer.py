"""What the files of `review.retailer` carry, with no file."""

from typing import Annotated, Literal, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from ninja import Query
from pydantic import BaseModel, Field

from applications.api import references
from applications.api.gate import TokenRequest, router_for
from applications.api.models import Scope
from applications.api.problems import Invalid, responses
from applications.api.routes.shapes import LARGEST_KEY, Moment, ReferenceName, RowNumber, one_of
from applications.errors import Refused
from applications.review.retailer import changes, exports, models, queries
from applications.review.retailer.operations import NothingToSend
from applications.review.retailer.results.planning import Plan, make_plan
from applications.review.retailer.results.reading import ReasonField, read_posted
from applications.review.retailer.results.recording import record_results
from applications.review.retailer.results.rules import Effect
from applications.review.retailer.sendings import Sending, sendings_of
from eligibility.edition.base import Part

router = router_for(Scope.RETAILER)

Sent = TypeVar("Sent", models.Batch, models.ChangeList)
Standing = Literal["open", "accepted", "refused", "withdrawn"]
Text = Annotated[str, Field(max_length=40)]


class Listing(BaseModel):
    open: bool = Field(False, description="Only those that still wait for something from you.")
    after: int = Field(0, ge=0, le=LARGEST_KEY, description="Only those with a higher number.")
    limit: int = Field(100, ge=1, le=200)


class Summary(BaseModel):
    number: int
    retailer: str
    made_at: Moment
    fetched_at: Moment | None


class Batches(BaseModel):
    batches: list[Summary]
    has_more: bool


class Row(BaseModel):
    number: str
    standing: Standing = Field(description="As of now. Only an open row awaits a result.")
    cells: dict[str, str] = Field(description="By heading, in the operator's layout.")


class Batch(BaseModel):
    number: int
    retailer: str
    rows: list[Row]


class ChangeListSummary(Summary):
    received_at: Moment | None


class ChangeLists(BaseModel):
    change_lists: list[ChangeListSummary]
    has_more: bool


class Change(BaseModel):
    number: str
    batch: int
    kind: str = one_of(models.Change.Kind)
    heading: str
    before: str
    after: str


class ChangeList(BaseModel):
    number: int
    retailer: str
    changes: list[Change]


class Result(Part):
    """A row of a file of results."""

    number: Text | None = None
    supply_point: Text | None = None
    batch: int | None = Field(None, ge=1, le=LARGEST_KEY)
    result: Literal["accepted", "refused"]
    contract_date: Text | None = None
    start_date: Text | None = None
    reason: str | None = Field(None, max_length=ReasonField.max_length)


class Results(Part):
    results: list[Result] = Field(min_length=1, max_length=queries.MOST_IN_A_BATCH)
    reference: ReferenceName | None = None
    dry_run: bool = False


class Corrections(Results):
    # Without one, a correction that arrived twice could undo a later one.
    reference: ReferenceName
    reason: str = Field(min_length=1, max_length=ReasonField.max_length)


class RecordedResult(BaseModel):
    number: str
    effect: Effect
    note: str
    doubts: list[str] = Field(description="What could be true, and is more likely a slip.")


class RecordedResults(BaseModel):
    results: list[RecordedResult]


@router.get("batches", response=responses(Batches), url_name="list_of_batches")
def list_batches(request: TokenRequest, query: Query[Listing]) -> Batches:
    """Oldest first. One is open while an application in it has no result."""
    batches = _own(request, models.Batch)
    if query.open:
        batches = batches.filter(pk__in=queries.unanswered_rows().values("batch"))
    shown, has_more = _page(batches, query)
    return Batches(batches=[_summary(each) for each in shown], has_more=has_more)


@router.get("batches/{number}", response=responses(Batch, 404, 409), url_name="batch")
def fetch_batch(request: TokenRequest, number: RowNumber) -> Batch:
    """The first fetch is the sending: from then on its cells never change."""
    batch = get_object_or_404(_own(request, models.Batch), pk=number)
    try:
        records = exports.fetch_batch(batch=batch, now=timezone.now())
    except NothingToSend:
        raise Refused(f"{batch}には、お渡しする申込が残っていません。") from None
    sendings = sendings_of([key for key, _, _ in records])
    rows = [
        Row(
            number=receipt,
            standing=_standing(sendings[key], batch),
            cells=dict(zip(batch.headings, cells, strict=True)),
        )
        for key, receipt, cells in records
    ]
    return Batch(number=batch.number, retailer=batch.retailer_code, rows=rows)


@router.get("change_lists", response=responses(ChangeLists), url_name="list_of_change_lists")
def list_change_lists(request: TokenRequest, query: Query[Listing]) -> ChangeLists:
    """Oldest first. One is open until it is marked as received."""
    lists = _own(request, models.ChangeList)
    shown, has_more = _page(lists.filter(sent_at=None) if query.open else lists, query)
    return ChangeLists(change_lists=[_list_summary(each) for each in shown], has_more=has_more)


@router.get(
    "change_lists/{number}", response=responses(ChangeList, 404, 409), url_name="change_list"
)
def fetch_change_list(request: TokenRequest, number: RowNumber) -> ChangeList:
    """Once fetched it cannot be cancelled."""
    listed = get_object_or_404(_own(request, models.ChangeList), pk=number)
    lines = [
        Change(
            number=line.row.application.number,
            batch=line.row.batch_id,
            kind=line.kind,
            heading=line.heading,
            before=line.before,
            after=line.after,
        )
        for line in exports.fetch_changes(change_list=listed, now=timezone.now())
    ]
    return ChangeList(number=listed.number, retailer=listed.retailer_code, changes=lines)


@router.post(
    "change_lists/{number}/received",
    response=responses(ChangeListSummary, 404, 409),
    url_name="change_list_received",
)
def mark_received(request: TokenRequest, number: RowNumber) -> ChangeListSummary:
    """After fetching it, and in the order of the numbers."""
    listed = get_object_or_404(_own(request, models.ChangeList), pk=number)
    try:
        changes.note_sent(change_list=listed, by=None, now=timezone.now())
    except changes.OutOfTurn as refusal:
        raise Refused(f"先に、{refusal.earlier}を取得して、received を送ってください。") from None
    except changes.NotDownloaded:
        raise Refused(
            f"{listed}は、まだ取得されていません。"
            f"GET change_lists/{listed.number} で取得してから、received を送ってください。"
        ) from None
    return _list_summary(listed)


@router.post("results", response=responses(RecordedResults, 409, 413), url_name="results")
def post_results(request: TokenRequest, body: Results) -> RecordedResults:
    """All are recorded, or none. Their batches must have been fetched."""
    return _record(request, body, correction="")


@router.post("corrections", response=responses(RecordedResults, 409, 413), url_name="corrections")
def post_corrections(request: TokenRequest, body: Corrections) -> RecordedResults:
    """Results that may replace those on record."""
    try:
        reason = ReasonField().clean(body.reason)
    except ValidationError as error:
        raise Invalid([("reason", error.messages[0])]) from None
    return _record(request, body, correction=reason)


def _own(request: TokenRequest, model: type[Sent]) -> QuerySet[Sent]:
    standing, code = model.objects.filter(cancelled_at=None), request.auth.retailer_code
    return standing.filter(retailer_code=code) if code else standing


def _standing(sendings: list[Sending], batch: models.Batch) -> Standing:
    sending = next((each for each in sendings if each.batch == batch.number), None)
    if sending is None or sending.withdrawn:
        return "withdrawn"
    if sending.is_open:
        return "open"
    return "refused" if sending.is_refused else "accepted"


def _page(rows: QuerySet[Sent], query: Listing) -> tuple[list[Sent], bool]:
    found = list(rows.filter(pk__gt=query.after).order_by("pk")[: query.limit + 1])
    return found[: query.limit], len(found) > query.limit


def _summary(sent: models.Batch | models.ChangeList) -> Summary:
    return Summary(
        number=sent.number,
        retailer=sent.retailer_code,
        made_at=sent.made_at,
        fetched_at=sent.first_downloaded_at,
    )


def _list_summary(listed: models.ChangeList) -> ChangeListSummary:
    return ChangeListSummary(**dict(_summary(listed)), received_at=listed.sent_at)


def _record(request: TokenRequest, body: Results, *, correction: str) -> RecordedResults:
    token, now, code = request.auth, timezone.now(), request.auth.retailer_code
    posted = [each.model_dump() for each in body.results]
    reading = read_posted(posted)
    if body.dry_run:
        today = timezone.localdate(now)
        plan = make_plan(reading, today=today, correcting=bool(correction), retailer_code=code)
        _require_fetched(plan)
        return _outcomes(plan)
    with transaction.atomic():
        claimed = references.ResultsClaim(
            body.reference, content=[posted, correction], token=token, now=now
        )
        if claimed.first_answer is not None:
            outcomes = RecordedResults.model_validate({"results": claimed.first_answer})
        else:
            plan = record_results(
                reading=reading, by=None, now=now, correction=correction, retailer_code=code
            )
            _require_fetched(plan)
            outcomes = _outcomes(plan)
        # Not the doubts, which may quote a reason.
        claimed.keep([each.model_dump() | {"doubts": []} for each in outcomes.results])
    return outcomes


def _require_fetched(plan: Plan) -> None:
    """Until then a reviewer may still take a row out, or cancel the batch."""
    named = {step.result.batch for step in plan.changes if step.ruling.effect != Effect.CORRECT}
    if unsent := models.Batch.objects.filter(pk__in=named, first_downloaded_at=None).last():
        raise Refused(
            f"{unsent}は、まだ取得されていません。"
            f"GET batches/{unsent.number} で取得してから、結果を送ってください。"
        )


def _outcomes(plan: Plan) -> RecordedResults:
    return RecordedResults(
        results=[
            RecordedResult(
                number=step.result.number,
                effect=step.ruling.effect,
                note=step.ruling.note,
                doubts=list(step.doubts),
            )
            for step in plan.steps
        ]
    )
