"""A director's pages: their department's selection, the cost of a change to it, and its approval.

They show what a director's link and workbook do: no member's Shapley value, no review, no note of
the office's, and of another department only that it files a shared product and who wrote a moved
one. A cost includes what other departments lose, so many tries can tell a director something of
their scores, though not of which product or person. The office may open any department's pages.
"""

from collections.abc import Mapping

from fastapi import APIRouter, HTTPException, Response

from coshare.assessment.preferences import preferences_in
from coshare.assessment.selection.comparison import Comparison
from coshare.campaign import approvals, directing
from coshare.campaign.choices import own_decisions
from coshare.campaign.core.access import Need
from coshare.campaign.directing import DirectorChange
from coshare.errors import InputError
from coshare.export.directors import director_workbook
from coshare.export.file_names import file_names
from coshare.service.desk.addresses import address
from coshare.service.desk.paging import paged
from coshare.service.desk.routes.shared import shown_page
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit, download

router = APIRouter(prefix="/director")


@router.get("")
def show_selection(
    visit: TheVisit, name: str = "", page: int = 1, staff: int = 1, changes: int = 1
) -> Response:
    campaign, roles = visit.campaign, visit.caller.roles
    if roles.departments and "name" not in visit.request.query_params:
        name = roles.departments[0]
    roles.require(Need("director", name))
    if not _exists(visit, name):
        return _page(visit, name, "director-nothing")
    selection, members = campaign.selection, campaign.index.members[name]
    place = {person.id: number for number, person in enumerate(members)}
    rows = sorted(
        selection.filed_by(name),
        key=lambda it: (place.get(it.researcher_id, len(place)), -it.score),
    )
    own = sorted(own_decisions(selection, name), key=lambda it: it.decision == "pin")
    kinds, known = {it.publication_id: it.decision for it in own}, campaign.dataset.publications
    moves = selection.assessment.placement.moves
    return _page(
        visit,
        name,
        "director",
        rows=paged(rows, page),
        members=paged(members, staff),
        stamp=approvals.stamp_of(selection, name),
        changed=paged(sorted(it for it in kinds.items() if it[0] in known), changes, 10),
        own_changes=directing.own_cost(selection, name, own),
        moved_in=[
            (key, author.id)
            for key in sorted(key for key, department in moves.items() if department == name)
            for author in campaign.index.authors_of(key)
            if author.id not in place and key not in campaign.filings
        ],
    )


@router.get("/person")
def show_person(visit: TheVisit, name: str = "", id: str = "", page: int = 1) -> Response:
    campaign = visit.campaign
    _require(visit, name)
    if all(person.id != id for person in campaign.index.members[name]):
        raise HTTPException(404)
    filed = {
        row.publication_id for row in campaign.selection.submissions if row.researcher_id == id
    }
    written = sorted(campaign.index.publications_of(id), key=lambda it: it.id not in filed)
    return _page(
        visit,
        name,
        "director-person",
        person=campaign.dataset.researchers[id],
        products=paged(written, page),
        left_out=campaign.selection.left_out_for(id),
    )


@router.get("/change")
def show_change(visit: TheVisit, name: str = "") -> Response:
    """The page that says what a change would cost, before it is made."""
    _require(visit, name)
    selection, change = visit.campaign.selection, _asked(visit.request.query_params)
    try:
        effect, refusal = directing.appraise_change(selection, name, change), None
    except InputError as error:
        if error.code == "directing.not_own":
            raise HTTPException(404) from None
        effect, refusal = None, error.worded(visit.lang)
    return _page(
        visit,
        name,
        "director-change",
        change=change,
        effect=effect,
        refusal=refusal,
        stamp=effect and _stamp(effect, name),
        replaceable=sorted(selection.filed_by(name), key=lambda it: it.score / it.weight),
    )


@router.post("/change")
def make_change(visit: TheVisit) -> Response:
    """Make a change, provided that it still does what its page showed."""
    name, change = visit.form.get("name", ""), _asked(visit.form)
    _require(visit, name)
    effect = directing.appraise_change(visit.campaign.selection, name, change)
    if visit.form.get("stamp") != _stamp(effect, name):
        return visit.refuse(visit.text("director.look_again"))
    outcome = visit.desk.campaigns.act(directing.apply_change, visit.editor, name, change)
    said = visit.words.entry(outcome.entry), tuple(visit.words.effects_within(outcome, name))
    return visit.back(Notice("done", *said, outcome.entry.number), address("director", name=name))


@router.post("/approve")
def approve(visit: TheVisit) -> Response:
    name = visit.form.get("name", "")
    _require(visit, name)
    entry = visit.desk.campaigns.act(
        approvals.approve, visit.editor, name, visit.field("stamp")
    ).entry
    return visit.back(Notice("done", visit.words.entry(entry), (), entry.number))


@router.get("/report")
def read_report(visit: TheVisit, name: str = "") -> Response:
    visit.caller.roles.require(Need("director", name))
    return shown_page(visit, "department", name)


@router.get("/workbook")
def download_workbook(visit: TheVisit, name: str = "") -> Response:
    _require(visit, name)
    chosen = visit.campaign.selection
    book = director_workbook(chosen.dataset, chosen.submissions, chosen.advice, visit.lang, name)
    return download(f"{file_names([name or visit.text('word.no_department')])[0]}.xlsx", book)


def _require(visit: Visit, department: str) -> None:
    """Check the director's role, and then that the department exists.

    In that order, a refusal does not tell which departments there are.
    """
    visit.caller.roles.require(Need("director", department))
    if not _exists(visit, department):
        raise HTTPException(404)


def _exists(visit: Visit, department: str) -> bool:
    return visit.campaign.can_select and department in visit.campaign.index.members


def _page(visit: Visit, name: str, template: str, /, **context: object) -> Response:
    campaign = visit.campaign
    if _exists(visit, name):
        stated = preferences_in(campaign.dataset)
        context["answer"] = campaign.answers.departments[name]
        context["ranks"] = {(it.publication_id, it.researcher_id): it.preference for it in stated}
    step = name if name in visit.caller.roles.departments else "answers"
    return visit.step_page(step, template, name=name, **context)


def _asked(fields: Mapping[str, str]) -> DirectorChange:
    add = (fields["add"], fields.get("under", "")) if fields.get("add") else None
    return DirectorChange(add, fields.get("withdraw") or None, fields.get("restore") or None)


def _stamp(effect: Comparison, department: str) -> str:
    """What a change's page showed, as a text for its form to send back: the rows and the cost."""
    return f"{approvals.stamp_of(effect.after, department)}:{effect.cost}"
