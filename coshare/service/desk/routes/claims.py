"""The office's pages for researchers' reports of a product that is missing, or is not theirs."""

from functools import partial

from fastapi import APIRouter, Response

from coshare.campaign import claim_answers
from coshare.campaign.claims import LONGEST, claims_in
from coshare.errors import InputError
from coshare.export.cells import csv_text
from coshare.graph_store.answers import Claim
from coshare.graph_store.columns import columns_of, flatten
from coshare.service.desk.addresses import address
from coshare.service.desk.outcomes import edited
from coshare.service.desk.paging import paged
from coshare.service.desk.routes.correct import unused_id
from coshare.service.desk.routes.decide import grade_given
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, download

router = APIRouter()


@router.get("/claims")
def show_claims(visit: TheVisit, page: int = 1) -> Response:
    found = claims_in(visit.campaign.dataset.office)
    waiting = sum(it.status == "open" for it in found)
    return visit.step_page("answers", "claims", page=paged(found, page), waiting=waiting)


@router.get("/claim")
def show_claim(visit: TheVisit, number: int = 0) -> Response:
    graph = visit.campaign.dataset
    claim = next((it for it in graph.office.claims if it.number == number), None)
    if claim is None:
        return visit.missing()
    is_sought = (claim.kind, claim.status) == ("missing", "open")
    return visit.step_page(
        "answers",
        "claim",
        claim=claim,
        product=graph.publications.get(graph.present_id(claim.publication_id or "")),
        candidates=claim_answers.candidates(graph, claim) if is_sought else (),
        longest=LONGEST,
    )


@router.get("/claims.csv")
def download_claims(visit: TheVisit) -> Response:
    dataset = visit.campaign.dataset
    header = [*(it.name for it in columns_of(Claim)), "name", "department"]
    rows = [
        [*flatten(it).values(), person and person.name, person and person.department]
        for it in claims_in(dataset.office)
        for person in [dataset.researchers.get(it.researcher_id)]
    ]
    return download("claims.csv", csv_text([header, *rows]).encode())


@router.post("/claim/accept")
def accept(visit: TheVisit) -> Response:
    """Accept a report.

    A missing product is the chosen `publication`, or the one whose id is typed into `other`, or
    with `add` a new one.
    """
    form, service, number = visit.form, visit.service, visit.number()
    chosen, typed = form.get("publication"), form.get("other", "").strip()
    if chosen and typed:
        raise InputError.coded("desk.claims.two_products")
    key = chosen or typed
    new: dict[str, str] | None = None
    if "add" in form:
        new = {name: form[name] for name in ("title", "year", "doi") if name in form}
        new["score"] = grade_given(visit)
        key = form.get("id", "").strip() or unused_id(visit, new)
    action = partial(claim_answers.accept_claim, service.store, visit.editor, service.read_options)
    answer = form.get("answer")
    return edited(visit, lambda: action(number, key, new, answer), to=lambda _: address("claims"))


@router.post("/claim/decline")
def decline(visit: TheVisit) -> Response:
    store, campaign, reason = visit.service.store, visit.campaign, visit.form.get("answer", "")
    _, entry = claim_answers.decline_claim(store, visit.editor, visit.number(), reason)
    visit.desk.campaigns.follow(campaign)
    notice = Notice("done", visit.words.entry(entry), undo=entry.number)
    return visit.back(notice, address("claims"))
