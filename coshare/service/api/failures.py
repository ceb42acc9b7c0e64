"""Every failure is answered in one shape, `Failure`."""

import logging
from collections.abc import Sequence

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from coshare.errors import InputError
from coshare.graph_store.errors import StoreError
from coshare.ingest.problems import BadDataError

PROBLEMS_SHOWN = 100
RETRY = {"Retry-After": "5"}

log = logging.getLogger(__name__)


class Failure(BaseModel):
    detail: str
    problems: list[str]


def refusal(error: HTTPException, problems: Sequence[str] = ()) -> JSONResponse:
    failure = Failure(
        detail=_printable(error.detail), problems=list(map(_printable, problems[:PROBLEMS_SHOWN]))
    )
    return JSONResponse(failure.model_dump(), error.status_code, error.headers)


async def answer_failure(request: Request, error: Exception) -> JSONResponse:
    match error:
        case HTTPException():
            return refusal(error)
        case RequestValidationError() if isinstance(error.body, bytes):
            return refusal(HTTPException(415, "Send JSON, with `Content-Type: application/json`."))
        case RequestValidationError():
            # FastAPI's own answer repeats the input, and fails where that is not valid JSON.
            return _unusable([f"{_place(item['loc'])}: {item['msg']}." for item in error.errors()])
        case BadDataError():
            return _unusable([str(problem) for problem in error.problems])
        case InputError():
            return _unusable([str(error)])
        case StoreError():
            log.error("A request failed: %s", error)
            return refusal(HTTPException(503, f"Send this again later: {error}.", RETRY))
    return refusal(HTTPException(500, "The service failed. Its log says why."))


HANDLED = (HTTPException, RequestValidationError, InputError, StoreError, Exception)


def _unusable(problems: Sequence[str]) -> JSONResponse:
    more = f" There are {len(problems):,} problems in all." if len(problems) > 1 else ""
    return refusal(HTTPException(422, f"{problems[0]}{more}"), problems)


def _place(location: Sequence[object]) -> str:
    return ".".join(map(str, location))


def _printable(text: str) -> str:
    """JSON can carry half a surrogate pair in, but UTF-8 cannot carry it out."""
    return text.encode(errors="backslashreplace").decode()
