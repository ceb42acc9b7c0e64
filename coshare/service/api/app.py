"""The routes, the guard and the answers to failures, as one application."""

from importlib.metadata import version

from fastapi import Depends, FastAPI, Request, Response
from starlette.concurrency import run_in_threadpool

from coshare.campaign.access import Roles
from coshare.service.api import (
    approvals,
    budgets,
    changes,
    claims,
    committees,
    explanations,
    forecasts,
    grades,
    history,
    monitoring,
    pages,
    personal_data,
    products,
    progress,
    queries,
    runs,
    scenarios,
    submissions,
    users,
    values,
)
from coshare.service.api.failures import HANDLED, Failure, answer_failure
from coshare.service.api.guard import Guard
from coshare.service.api.needs import needed
from coshare.service.api.prefix import Prefix
from coshare.service.desk import routes as desk
from coshare.service.desk.addresses import HOME, REPORTS, SHARED, within
from coshare.service.desk.failures import failure_page
from coshare.service.desk.state import Desk
from coshare.service.desk.visit import is_browser
from coshare.service.service import Service


def create_app(service: Service) -> FastAPI:
    public = service.config.service.public
    app = FastAPI(
        title="coshare",
        version=version("coshare"),
        description="Submit publications, start runs and read Shapley values.",
        servers=[{"url": str(public)}] if public else None,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        dependencies=[Depends(queries.refuse_unknown)],
        responses={"default": {"model": Failure, "description": "What is wrong and what to do."}},
        exception_handlers=dict.fromkeys(HANDLED, _answer_failure),
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.state.desk = Desk(service)
    writing = submissions, changes, grades, runs
    planning = scenarios, budgets, committees, progress, history
    people = users, claims, approvals, personal_data
    reading = forecasts, explanations, products, values, pages, monitoring
    for module in (*writing, *planning, *people, *reading, desk):
        app.include_router(module.router)
    app.add_middleware(Guard, desk=app.state.desk, refuse=_answer_failure)
    app.add_middleware(monitoring.Timing, histogram=service.metrics.requests)
    if public:
        app.add_middleware(Prefix, url=public)
    _describe_access(app)
    return app


async def _answer_failure(request: Request, error: Exception) -> Response:
    """With a page where people read, and with JSON where programs do."""
    path = request.scope["path"]
    is_report = path == "/" or within(path, *REPORTS)
    if within(path, HOME, SHARED) or (is_report and is_browser(request)):
        return await run_in_threadpool(failure_page, request, error)
    return await answer_failure(request, error)


def _describe_access(app: FastAPI) -> None:
    """Tell OpenAPI what the guard does. FastAPI keeps the document that it made first."""
    document = app.openapi()
    schemes = {Roles(office=True): "token", Roles(reader=True): "read_token"}
    document["components"]["securitySchemes"] = {
        name: {"type": "http", "scheme": "bearer"} for name in schemes.values()
    }
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            if need := needed(method, path):
                operation["security"] = [
                    {name: []} for roles, name in schemes.items() if roles.meet(need)
                ]
