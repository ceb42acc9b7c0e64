"""Every failure is answered in one shape, `Failure`: sentences for people, codes for programs."""

import logging
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, Self

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from coshare.causes import Joined, invalid_cause
from coshare.errors import InputError, NotPermittedError, RefusalError
from coshare.graph_store.errors import StoreError
from coshare.ingest.problems import BadDataError, Problem
from coshare.messages import LANGUAGES, Message, worded

PROBLEMS_SHOWN = 100

_HEADERS = {401: {"WWW-Authenticate": 'Basic realm="coshare"'}, 503: {"Retry-After": "5"}}
_FRAMEWORK_CODES = {400: "http.unreadable_body", 404: "http.no_route", 405: "http.bad_method"}
"""Our message codes, by status, for the refusals that FastAPI and Starlette word themselves."""

log = logging.getLogger(__name__)


class ProblemCode(BaseModel):
    """One problem, for programs."""

    code: str | None
    fields: dict[str, Any]
    table: str | None = Field(default=None, description="For a problem in submitted data.")
    row: int | None = Field(default=None, description="Counted from 1.")

    @classmethod
    def of(cls, problem: object, language: str) -> Self:
        table, row = problem.place[:2] if isinstance(problem, Problem) else (None, None)
        return cls(**_coded(problem, language), table=table or None, row=row)


class Failure(BaseModel):
    """What is wrong and what to do. Its sentences follow Accept-Language."""

    detail: str
    problems: list[str] = Field(
        description="Each problem of the request's content, and at most 100."
    )
    code: str | None = Field(description="Names `detail`, whatever its language.")
    fields: dict[str, Any] = Field(description="The values in `detail`.")
    problem_codes: list[ProblemCode] = Field(description="One for each of `problems`.")


class HttpError(HTTPException):
    """A refusal with its status, whose `detail` is a `Message`."""

    def __init__(self, status: int, code: str, /, **fields: Any) -> None:
        super().__init__(status, Message(code, **fields), _HEADERS.get(status))


class UnusableRequestError(InputError):
    """The body or the query string has these `problems`."""

    def __init__(self, problems: Sequence[Message]) -> None:
        super().__init__(problems[0])
        self.problems = problems


HANDLED = (HTTPException, RequestValidationError, InputError, RefusalError, StoreError, Exception)


async def answer_failure(request: Request, error: Exception) -> JSONResponse:
    """Answer any error as a `Failure` in the caller's language: 422 if it has problems."""
    language = accepted_language(request.headers.get("accept-language", ""))
    if problems := _problems(error):
        detail = problems[0]
        if len(problems) > 1:
            detail = Message("http.problems", first=detail, count=len(problems))
        return _answer(422, detail, problems, language)
    refusal = _refusal(error)
    return _answer(refusal.status_code, refusal.detail, (), language, refusal.headers)


def accepted_language(header: str) -> str:
    """The language that an Accept-Language header prefers among ours, or else English.

    >>> accepted_language("de, en;q=0.5, it-CH;q=0.8"), accepted_language("it;q=0")
    ('it', 'en')
    """
    best, most = "en", 0.0
    for wish in header.lower().replace(" ", "").split(","):
        tag, _, weight = wish.partition(";q=")
        with suppress(ValueError):
            if (language := tag.partition("-")[0]) in LANGUAGES and float(weight or 1) > most:
                best, most = language, float(weight or 1)
    return best


def _problems(error: Exception) -> Sequence[object]:
    """What is wrong with the request's content. Nothing if the failure is of another kind."""
    match error:
        case RequestValidationError() if not isinstance(error.body, bytes):
            # FastAPI's own answer repeats the input, and fails where that is not valid JSON.
            return [
                Message("http.invalid", place=_place(item["loc"]), reason=invalid_cause(item))
                for item in error.errors()
            ]
        case NotPermittedError():
            return ()
        case BadDataError() | UnusableRequestError():
            return error.problems
        case InputError() | RefusalError():
            return [error]
    return ()


def _refusal(error: Exception) -> HTTPException:
    """The status and the message for an error that is no fault of the request's content."""
    match error:
        case HttpError():
            return error
        case NotPermittedError():
            return HTTPException(403, error.message)
        case HTTPException(status_code=status) if status in _FRAMEWORK_CODES:
            return HTTPException(status, Message(_FRAMEWORK_CODES[status]), error.headers)
        case HTTPException():
            return error
        case RequestValidationError():
            return HttpError(415, "http.not_json")
        case StoreError():
            log.error("A request failed: %s", error)
            return HttpError(503, "http.store_failed", reason=error.message)
    return HttpError(500, "http.failed")


def _answer(
    status: int,
    detail: object,
    problems: Sequence[object],
    language: str,
    headers: Mapping[str, str] | None = None,
) -> JSONResponse:
    shown = problems[:PROBLEMS_SHOWN]
    failure = Failure(
        detail=_sentence(detail, language),
        problems=[_sentence(problem, language) for problem in shown],
        **_coded(detail, language),
        problem_codes=[ProblemCode.of(problem, language) for problem in shown],
    )
    return JSONResponse(
        failure.model_dump(), status, {**(headers or {}), "Content-Language": language}
    )


def _coded(message: object, language: str) -> dict[str, Any]:
    """The code and the fields of a message or a problem. Plain text has neither."""
    code, fields = getattr(message, "code", None), getattr(message, "fields", {})
    return {"code": code or None, "fields": _as_json(fields, language)}


def _as_json(value: object, language: str) -> Any:
    """A field as JSON data. One that is itself a message becomes its own code and fields."""
    match value:
        case Message() | Problem():
            return _coded(value, language)
        case Joined():
            return _as_json(value.parts, language)
        case None | int():
            return value
        case float() if math.isfinite(value):
            return value
        case Mapping():
            return {_sentence(key, language): _as_json(value[key], language) for key in value}
        case list() | tuple():
            return [_as_json(item, language) for item in value]
    return _sentence(value, language)


def _place(location: Sequence[object]) -> str:
    return ".".join(map(str, location))


def _sentence(value: object, language: str) -> str:
    # JSON can carry half a surrogate pair in, but UTF-8 cannot carry it out.
    return worded(value, language).encode(errors="backslashreplace").decode()
