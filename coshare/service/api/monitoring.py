"""The routes for supervisors and Prometheus."""

import time
from typing import Literal

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import Histogram, generate_latest
from pydantic import BaseModel
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from coshare.service.api.context import TheService
from coshare.service.api.failures import HttpError

router = APIRouter()


class Health(BaseModel):
    status: Literal["ok"]


@router.get("/healthz")
async def check_health() -> Health:
    """200 while the process answers. It suits a liveness probe."""
    return Health(status="ok")


@router.get("/readyz")
async def check_readiness(service: TheService) -> Health:
    """200 if the store answered when last asked, and else 503. It suits a readiness probe."""
    if service.jobs["watch"].state.error:
        raise HttpError(503, "http.store_unreadable")
    return Health(status="ok")


@router.get("/metrics", response_class=PlainTextResponse)
async def read_metrics(service: TheService) -> Response:
    """Metrics in Prometheus's text format. None concerns a person or a group."""
    return Response(
        generate_latest(service.metrics.registry), media_type="text/plain; version=0.0.4"
    )


class Timing:
    """ASGI middleware that times requests by route, since paths hold ids and are unbounded."""

    def __init__(self, app: ASGIApp, histogram: Histogram) -> None:
        self._app = app
        self._histogram = histogram

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began, status = time.perf_counter(), 500

        async def send_noted(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, send_noted)
        finally:
            route = getattr(scope.get("route"), "path_format", "other")
            self._histogram.labels(route, status).observe(time.perf_counter() - began)
