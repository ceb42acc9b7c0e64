"""The dependencies that routes receive, each as an annotation such as `TheService`.

All are async, so that a reader never waits for a thread behind writers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import Depends, Query, Request
from starlette.concurrency import run_in_threadpool

from coshare.campaign.core.log import Editor
from coshare.campaign.core.wording import API
from coshare.graph_store.history import IndexedRun
from coshare.service.api.callers import Caller, caller_of
from coshare.service.api.failures import HttpError, accepted_language
from coshare.service.current import View
from coshare.service.desk.cache import CampaignCache
from coshare.service.service import Service

Item = TypeVar("Item")


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _campaigns(request: Request) -> CampaignCache:
    """The desk's view of the data as it is now, so that one selection serves both doors."""
    campaigns: CampaignCache = request.app.state.desk.campaigns
    return campaigns


async def _aggregates_only(request: Request) -> bool:
    return not caller_of(request).roles.office


async def _caller(request: Request) -> Caller:
    return caller_of(request)


TheService = Annotated[Service, Depends(_service)]
TheCampaigns = Annotated[CampaignCache, Depends(_campaigns)]
TheCaller = Annotated[Caller, Depends(_caller)]
AggregatesOnly = Annotated[bool, Depends(_aggregates_only)]


async def _editor(
    caller: TheCaller,
    by: Annotated[str, Query(max_length=200, description="The name for the log.")] = API,
    note: Annotated[
        str | None, Query(max_length=1000, description="The reason, for the log.")
    ] = None,
) -> Editor:
    """The author of a change: somebody who is signed in, or else the name in `by`."""
    return caller.editor(note) if caller.login else Editor(by.strip() or API, note)


async def _language(request: Request) -> str:
    return accepted_language(request.headers.get("accept-language", ""))


TheLanguage = Annotated[str, Depends(_language)]
TheEditor = Annotated[Editor, Depends(_editor)]


async def view_for(
    service: TheService,
    aggregates_only: AggregatesOnly,
    run_id: Annotated[
        str | None,
        Query(
            description="A run's name, number or id. Default: the current run, or for the read "
            "token the shown one."
        ),
    ] = None,
) -> View:
    """The run that a request reads. 503 while there is none, and 404 for an unknown one.

    A caller who sees aggregates only gets the run on show, and 403 for any other.
    """
    view = service.current.shown if aggregates_only else service.current.view
    if view is None and service.current.view:
        raise HttpError(503, "http.shown_run_lost")
    if view is None:
        raise HttpError(503, "http.no_run_yet")
    if run_id is None or run_id == view.results.run.id:
        return view
    if aggregates_only:  # the difference between two runs can be one person's grade
        raise HttpError(403, "http.shown_run_only")
    return await run_in_threadpool(finished_run, service, run_id)


TheView = Annotated[View, Depends(view_for)]


def finished_entry(service: Service, called: str) -> IndexedRun:
    """The entry of the finished run that has this name, number or id."""
    if entry := service.current.entry_of(called):
        return entry
    raise HttpError(404, "http.no_finished_run", run=called)


def finished_run(service: Service, called: str | None) -> View:
    """The finished run that has this name, number or id, or for None the current one.

    It may have to be read from the store, so call this in a thread.
    """
    if view := service.current.view_of(called):
        return view
    raise HttpError(404, "http.no_finished_run", run=called)


@dataclass(frozen=True)
class Window:
    """The part of a list that `offset` and `limit` ask for."""

    offset: int
    limit: int

    def of(self, items: Sequence[Item]) -> Sequence[Item]:
        return items[self.offset : self.offset + self.limit]


async def _window(
    offset: Annotated[int, Query(ge=0, description="Items to skip.")] = 0,
    limit: Annotated[int, Query(ge=1, le=1000, description="Items to return.")] = 100,
) -> Window:
    return Window(offset, limit)


TheWindow = Annotated[Window, Depends(_window)]
