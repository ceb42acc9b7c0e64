"""Step 7: make and revoke read-only links, and choose the run that outsiders see.

The store keeps only a digest of each link's secret, so a new link is shown once.
"""

from collections.abc import Iterable
from typing import Annotated, NamedTuple
from urllib.parse import quote

from fastapi import APIRouter, Form, Response

from coshare.assessment.sharing import NewLink, links_of
from coshare.campaign.core.log import entries
from coshare.campaign.sharing import create_links, revoke_links, subject_in
from coshare.export.cells import csv_text
from coshare.export.links import new_links_table
from coshare.graph_store.sharing import Link, LinkKind
from coshare.ingest.wording import named
from coshare.service.desk.addresses import address, service_url
from coshare.service.desk.paging import WordSearch, paged, searchable
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import Flag, Text, TheVisit, Visit

router = APIRouter()

_NEWEST_OFFERED = 10


class NewLinks(NamedTuple):
    """New links, for the one page that ever shows their secrets."""

    links: list[NewLink]
    service_url: str
    csv_url: str


@router.get("/share")
def show_links(visit: TheVisit, q: str = "", page: int = 1) -> Response:
    campaign, search = visit.campaign, WordSearch(q)
    links, current = links_of(campaign.dataset.office), visit.service.current
    found = [
        link
        for link in links
        if search.finds(searchable(visit.words.holder(link), link.subject, link.id))
    ]
    finished = [run for run in current.runs if run.outcome == "finished"]
    return visit.step_page(
        "share",
        "share",
        query=q,
        any_links=bool(links),
        page=paged(found, page, 25),
        runs=[
            visit.status_of(run)
            for place, run in enumerate(finished)
            if place < _NEWEST_OFFERED or run.name or run.id == current.profile.shown_run
        ],
        has_older_runs=len(finished) > _NEWEST_OFFERED,
        shown=current.shown and visit.status_of(current.shown.results.run),
        empty=_without_page(visit, [link for link in links if not link.revoked]),
        local=not visit.service.config.service.is_guarded,
    )


@router.post("/share/directors")
def share_with_directors(
    visit: TheVisit, department: Text = "", with_values: Flag = False
) -> Response:
    names = [department] if department else filter(None, visit.campaign.index.members)
    return _share(visit, "department", list(names), with_values)


@router.post("/share/committees")
def share_with_committees(
    visit: TheVisit, committee: Text = "", with_values: Flag = False
) -> Response:
    names = [committee] if committee else visit.campaign.index.committees
    return _share(visit, "committee", list(names), with_values)


@router.post("/share/researchers")
def share_with_researchers(visit: TheVisit, department: Text = "", person: Text = "") -> Response:
    """Make links for one person, by id or name; else for a department's staff; else for all."""
    campaign = visit.campaign
    people = list(campaign.dataset.staff_only().researchers.values())
    if department:
        people = campaign.index.members.get(department, [])
    if person.strip():
        people = [one for one in campaign.index.people_meant(person) if one in people]
        if len(people) != 1:
            text = visit.text("share.several" if people else "share.nobody", person=person)
            return visit.refuse(text, *map(named, people[:8]))
    return _share(visit, "researcher", [one.id for one in people])


@router.post("/share/revoke")
def revoke(visit: TheVisit, ticked: Annotated[list[str], Form(default_factory=list)]) -> Response:
    ids = [visit.form["link"]] if "link" in visit.form else ticked
    if not ids:
        return visit.refuse(visit.text("review.none_ticked"))
    ended = revoke_links(visit.service.store, visit.editor, ids)
    if not ended:
        return visit.refuse(visit.text("share.revoked_already"))
    text = visit.text("share.revoked", count=len(ended), holders=visit.words.holders(ended, 25))
    log = entries(visit.desk.campaigns.current().dataset.office)
    return visit.back(
        Notice("done", text, undo=next(it.number for it in log if it.action == "revoke"))
    )


@router.post("/share/run")
def show_run(visit: TheVisit, run: Text = "") -> Response:
    visit.service.show_run(visit.editor, run or None)
    links = [link for link in visit.campaign.dataset.office.links if not link.revoked]
    return visit.back(Notice("done", visit.text("share.run_chosen"), _warnings(visit, links)))


def _share(visit: Visit, kind: LinkKind, subjects: list[str], values: bool = False) -> Response:
    links = create_links(visit.service.store, visit.editor, kind, subjects, with_values=values)
    url = service_url(visit.request, address("share"))
    table = csv_text(new_links_table(links, visit.campaign.dataset, url))
    made = NewLinks(links, url, f"data:text/csv;charset=utf-8,{quote(table, encoding='utf-8-sig')}")
    text, once = visit.text("share.made", count=len(links)), visit.text("share.once")
    details = (once, *_warnings(visit, [new.link for new in links]))
    return visit.back(Notice("done", text, details, attached=made), to=address("share"))


def _without_page(visit: Visit, links: Iterable[Link]) -> list[Link]:
    """The links that open nothing, as the run on show lacks their subjects."""
    shown, office = visit.service.current.shown, visit.campaign.dataset.office
    return [
        it for it in links if shown and not subject_in(shown.results, it.kind, it.subject, office)
    ]


def _warnings(visit: Visit, links: Iterable[Link]) -> tuple[str, ...]:
    empty = sorted(_without_page(visit, links), key=visit.words.holder)
    return (visit.text("share.not_in_run", holders=visit.words.holders(empty)),) if empty else ()
