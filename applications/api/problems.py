"""Reading a body, and saying in one shape what was wrong with a request."""

import json
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import wraps
from typing import Any, NoReturn

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI, errors
from ninja.operation import Operation
from ninja.parser import Parser
from pydantic import BaseModel, Field

from applications.errors import InvalidAnswers, Refused
from applications.review.retailer.layout import LayoutError
from denki_site.limits import Exceeded
from denki_site.spreadsheets import RowErrors
from eligibility.edition.problems import CAUSES, describe, key_path

# No database column holds either.
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
NO_TOKEN = (
    "有効なトークンを、Authorization: Bearer で送ってください。"
    "停止されたトークンは使えないため、管理者に再発行を依頼してください。"
)
NO_BODY = ("全体", CAUSES["missing"])
# What a value must look like, for each key that has a pattern.
FORMS = {
    "reference": "半角の英数字と _ . : - で、1〜80字にしてください。",
    "cursor": "前のページの値を、そのまま送ってください。最初から読むときは付けません。",
}


class Detail(BaseModel):
    at: str = Field(description="A key of the request, or the place of a result, counted from 1.")
    message: str


class Problem(BaseModel):
    error: str = Field(description="What is wrong and how to put it right, in Japanese.")
    details: list[Detail]


class Invalid(errors.HttpError):
    def __init__(self, details: Iterable[tuple[str, str]]) -> None:
        self.details = list(details)
        super().__init__(422, " ".join(f"{at}: {message}" for at, message in self.details))


def responses(success: Any, *refusals: int) -> dict[int, Any]:
    """For the schema: a 200, and the refusals that a route has besides those that all have."""
    return {200: success, **dict.fromkeys(sorted({400, 401, 403, 422, 429, *refusals}), Problem)}


class StrictJson(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        data = json.loads(request.body, parse_float=_exact, parse_constant=_refuse)
        _check_text(data)
        return data


def _exact(text: str) -> int | Decimal:
    """Money is never a float, and JSON Schema counts 360.0 as a whole number."""
    number = Decimal(text)
    return int(number) if number.adjusted() < 18 and number == int(number) else number


def _refuse(text: str) -> NoReturn:
    raise ValueError


def _check_text(value: object) -> None:
    if isinstance(value, dict | list):
        for each in [*value, *value.values()] if isinstance(value, dict) else value:
            _check_text(each)
    elif isinstance(value, str) and _UNSTORABLE.search(value):
        raise ValueError


class Api(NinjaAPI):
    def set_default_exception_handlers(self) -> None:
        """Anything else is left to Django, which logs it with nothing that was sent."""
        for kind in (
            *(errors.HttpError, Http404, Refused, RowErrors, Exceeded),
            *(RequestDataTooBig, TooManyFieldsSent),
        ):
            self.add_exception_handler(kind, _answer)

    def get_openapi_operation_id(self, operation: Operation) -> str:
        """Generated clients name their methods by it, so it must not hold a module's path."""
        return operation.view_func.__name__

    def validation_error_from_error_contexts(self, error_contexts: list[Any]) -> Any:
        details = [detail for context in error_contexts for detail in _described(context)]
        # django-ninja gives an empty body to no parser.
        return errors.HttpError(400, "") if details == [NO_BODY] else Invalid(details)


@csrf_exempt
def no_such_route(request: HttpRequest) -> HttpResponse:
    message = "このパスはありません。末尾に / は付けません。一覧は openapi.json にあります。"
    return _answer(request, errors.HttpError(404, message))


def wording_wrong_methods(view: Callable[..., Any]) -> Callable[..., Any]:
    """django-ninja refuses a method in plain text, past its exception handlers."""

    @wraps(view)
    def worded(request: HttpRequest, **arguments: Any) -> Any:
        response = view(request, **arguments)
        if response.status_code != 405:
            return response
        allowed = response["Allow"]
        refusal = _answer(request, errors.HttpError(405, f"{allowed} で送ってください。"))
        refusal["Allow"] = allowed
        return refusal

    return worded


def _described(context: Any) -> Iterable[tuple[str, str]]:
    argument = getattr(context.model, "__read_from_single_attr__", None)
    error = context.pydantic_validation_error
    for line, detail in zip(describe(error, None), error.errors(), strict=True):
        steps = detail["loc"][1:] if argument or detail["loc"][0] == "query" else detail["loc"]
        at = ".".join(str(step + 1 if isinstance(step, int) else step) for step in steps)
        cause = line.removeprefix(f"{key_path(detail['loc'], None)}: ")
        is_misshapen = detail["type"] == "string_pattern_mismatch"
        yield at or "全体", FORMS.get(at, cause) if is_misshapen else cause


def _answer(request: HttpRequest, error: Any) -> HttpResponse:
    status, message, details = _judged(error)
    problem = Problem(error=message, details=[Detail(at=at, message=m) for at, m in details])
    response = JsonResponse(
        problem.model_dump(),
        status=status,
        content_type="application/json; charset=utf-8",
        json_dumps_params={"ensure_ascii": False},
    )
    if status == 401:
        response["WWW-Authenticate"] = "Bearer"
    if isinstance(error, Exceeded):
        response["Retry-After"] = str(error.seconds)
    return response


def _judged(error: Exception) -> tuple[int, str, Iterable[tuple[str, str]]]:
    match error:
        case Invalid():
            return 422, str(error), error.details
        case InvalidAnswers():
            return _judged(Invalid((f"answers.{k}", text) for k, text in error.problems.items()))
        case RowErrors():
            rows = ((f"results.{row.row}", row.message) for row in error.errors)
            return _judged(Invalid(rows))
        case Exceeded():
            return 429, str(error), ()
        case LayoutError():
            return 503, str(error), ()
        case Refused():
            return 409, str(error), ()
        case errors.AuthenticationError():
            return 401, NO_TOKEN, ()
        case errors.HttpError(status_code=400):
            return 400, "本文を JSON として読めないか、使えない文字が入っています。", ()
        case errors.HttpError():
            return error.status_code, str(error), ()
        case Http404():
            return 404, "見つからないか、取り消されたか、このトークンの範囲の外にあります。", ()
        case RequestDataTooBig():
            return 413, "本文が大きすぎます。分けて送ってください。", ()
    return 400, "パラメーターが多すぎます。", ()
