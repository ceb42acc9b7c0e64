"""Step 4: the selection, by department, person and product."""

from fastapi import APIRouter, HTTPException, Response

from coshare.assessment.owed import Owed
from coshare.assessment.preferences import places_of
from coshare.campaign.core.log import entries, publications_of
from coshare.campaign.rankings import ranking_of
from coshare.graph_store.model import merged_ids
from coshare.graph_store.selection import DecisionCost
from coshare.ingest.derivation.corrections import added_products
from coshare.reports.folder import explanation_path
from coshare.service.desk.addresses import address, own_page
from coshare.service.desk.campaign import CampaignView
from coshare.service.desk.paging import paged
from coshare.service.desk.visit import TheVisit, Visit

router = APIRouter()


@router.get("/select")
def show_departments(
    visit: TheVisit, page: int = 1, decisions: int = 1, short: int = 1
) -> Response:
    campaign = visit.campaign
    if not campaign.can_select:
        return visit.step_page("select", "nothing-to-select")
    return visit.step_page(
        "select",
        "select",
        departments=paged(list(campaign.index.members.items()), page),
        decisions=paged(sorted(campaign.selection.decisions, key=_urgent_first), decisions, 20),
        short=paged(campaign.short, short, 10),
    )


@router.get("/search")
def show_search(visit: TheVisit, q: str = "", people: int = 1, products: int = 1) -> Response:
    index = _selecting(visit).index
    return visit.step_page(
        "select",
        "search",
        query=q,
        people=paged(index.find_people(q), people, 20),
        products=paged(index.find_publications(q), products, 20),
    )


@router.get("/review-next")
def show_review_next(visit: TheVisit, department: str | None = None, page: int = 1) -> Response:
    gains = _selecting(visit).review_next(department)
    return visit.step_page("select", "review-next", department=department, page=paged(gains, page))


@router.get("/department")
def show_department(visit: TheVisit, name: str = "", page: int = 1) -> Response:
    campaign = _selecting(visit)
    members = campaign.index.members.get(name)
    if members is None:
        raise HTTPException(404)
    selection = campaign.selection
    placement = selection.assessment.placement
    return visit.step_page(
        "select",
        "department",
        name=name,
        members=paged(members, page),
        owed=Owed.of(selection.assessment, name),
        moved_in=sorted(key for key, department in placement.moves.items() if department == name),
        moved_away={
            key: department
            for key, department in sorted(placement.moves.items())
            if department != name
            and any(placement.home(it.id) == name for it in campaign.index.authors_of(key))
        },
        reserves=[
            it
            for it in selection.reserves
            if placement.department(it.publication_id, it.researcher_id) == name
        ],
    )


@router.get("/person")
def show_person(visit: TheVisit, id: str, page: int = 1) -> Response:
    campaign = visit.campaign
    person = campaign.dataset.researchers.get(id)
    if person is None:
        return visit.missing()
    if person.external or not campaign.can_select:
        return visit.redirect(address("edit-person", id=id))
    own = {row.publication_id for row in campaign.selection.submissions if row.researcher_id == id}
    written = campaign.index.publications_of(id)
    others = [item for item in written if item.id not in own]
    left_out, view = campaign.selection.left_out_for(id), visit.service.current.view
    valued = view is not None and id in view.results.researchers
    return visit.step_page(
        "select",
        "person",
        person=person,
        filed=[item for item in written if item.id in own],
        others=paged(others, page),
        candidates=others,
        left_out=left_out,
        places=places_of(campaign.dataset, id),
        ranking=ranking_of(campaign.dataset.office, id),
        closed={key for key, it in left_out.items() if it.reason in ("ineligible", "no_slot")},
        reserves={
            it.publication_id for it in campaign.selection.reserves if it.researcher_id == id
        },
        explanation=explanation_path("researcher", id) if valued else None,
    )


@router.get("/product")
def show_product(visit: TheVisit, id: str, via: str = "") -> Response:
    """A product's page. `via` is the address of the list to review, if the reader came from it."""
    campaign = visit.campaign
    office, product = campaign.dataset.office, campaign.dataset.publications.get(id)
    if product is None:
        if kept := merged_ids(campaign.dataset.publications.values()).get(id):
            return visit.redirect(address("product", id=kept))
        return visit.missing()
    if not campaign.can_select:
        return visit.redirect(address("edit-product", id=id))
    costs = campaign.selection.decisions if id in campaign.decisions else ()
    return visit.step_page(
        "select",
        "product",
        product=product,
        authors=campaign.index.authors_of(id),
        decisions=[item for item in costs if item.decision.publication_id == id],
        gain=next((it for it in campaign.selection.review_next if it.publication_id == id), None),
        via=via and own_page(via),
        added=id in added_products(office),
        history=[entry for entry in entries(office) if id in publications_of(entry)],
    )


def _selecting(visit: Visit) -> CampaignView:
    if not visit.campaign.can_select:
        raise HTTPException(404)
    return visit.campaign


def _urgent_first(item: DecisionCost) -> tuple[bool, float, str]:
    """The sort key that puts first the decisions without effect, and then the costliest."""
    return item.status == "applied", -(item.cost or 0), item.decision.publication_id
