"""Step 6: make and revoke read-only links, and choose the run that outsiders see."""

from typing import Annotated, NamedTuple
from urllib.parse import quote, urljoin

from fastapi import APIRouter, Form, Response

from coshare.assessment.sharing import NewLink, links_of
from coshare.campaign.sharing import create_links, revoke_links
from coshare.export.links import new_links_csv
from coshare.graph_store.sharing import LinkKind
from coshare.service.desk.addresses import root
from coshare.service.desk.paging import WordSearch, paged, searchable
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit

router = APIRouter()

Text = Annotated[str, Form()]


class Made(NamedTuple):
    """New links, for the one page that ever shows their secrets."""

    links: list[NewLink]
    service_url: str
    csv_url: str


@router.get("/share")
def show_links(visit: TheVisit, q: str = "", page: int = 1) -> Response:
    campaign, search = visit.campaign, WordSearch(q)
    links = links_of(campaign.dataset.office)
    found = [link for link in links if search.finds(searchable(visit.words.holder(link), link.id))]
    return visit.step_page(
        "share",
        "share",
        query=q,
        any_links=bool(links),
        page=paged(found, page, 25),
        runs=[run for run in visit.service.current.runs if run.outcome == "finished"],
        local=visit.service.config.service.token is None,
    )


@router.post("/share/directors")
def share_with_directors(
    visit: TheVisit, department: Text = "", with_values: Annotated[bool, Form()] = False
) -> Response:
    names = [department] if department else filter(None, visit.campaign.index.members)
    return _share(visit, "department", list(names), with_values)


@router.post("/share/researchers")
def share_with_researchers(visit: TheVisit, department: Text = "", person: Text = "") -> Response:
    """Make links for one person, by id or name; else for a department's staff; else for all."""
    campaign = visit.campaign
    people = list(campaign.dataset.researchers.values())
    if department:
        people = campaign.index.members.get(department, [])
    if person.strip():
        found = [one for one in campaign.index.find_people(person) if one in people]
        people = [one for one in found if person.strip() == one.id] or found
        if len(people) != 1:
            text = visit.text("share.several" if people else "share.nobody", person=person)
            return visit.refuse(text, *(f"{one.name or ''} ({one.id})" for one in people[:8]))
    return _share(visit, "researcher", [one.id for one in people])


@router.post("/share/revoke")
def revoke(visit: TheVisit, ticked: Annotated[list[str], Form(default_factory=list)]) -> Response:
    ids = [visit.form["link"]] if "link" in visit.form else ticked
    if not ids:
        return visit.refuse(visit.text("review.none_ticked"))
    ended = revoke_links(visit.service.store, visit.editor, ids)
    return visit.back(Notice("done", visit.text("share.revoked", count=len(ended))))


@router.post("/share/run")
def show_run(visit: TheVisit, run: Text = "") -> Response:
    visit.service.show_run(visit.editor, run or None)
    return visit.back(Notice("done", visit.text("share.run_chosen")))


def _share(visit: Visit, kind: LinkKind, subjects: list[str], values: bool = False) -> Response:
    links = create_links(visit.service.store, visit.editor, kind, subjects, with_values=values)
    url = _service_url(visit)
    table = new_links_csv(links, visit.campaign.dataset, url)
    made = Made(links, url, f"data:text/csv;charset=utf-8,{quote(table, encoding='utf-8-sig')}")
    text, once = visit.text("share.made", count=len(links)), visit.text("share.once")
    return visit.back(Notice("done", text, (once,), attached=made), to="desk/share")


def _service_url(visit: Visit) -> str:
    """As the browser reaches the service. Behind a proxy, only its `Referer` tells."""
    request = visit.request
    if page := request.headers.get("referer"):
        return urljoin(page, "..")
    return urljoin(str(request.url), root(request))
