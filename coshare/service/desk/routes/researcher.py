"""A researcher's own page: their products, their ranking and their reports.

It shows no more than their share link may: no review or chances, no colleague's ranking, no cost or
total, and nothing of the log. So its notices are worded here, and not by `outcomes`, which tells of
the whole institution. The office opens anybody's page with `?id=`.
"""

from collections.abc import Mapping
from functools import partial

from fastapi import APIRouter, HTTPException, Response

from coshare.assessment.eligibility import is_eligible
from coshare.assessment.preferences import places_of
from coshare.campaign import claims, rankings
from coshare.campaign.core.access import Need
from coshare.errors import InputError
from coshare.graph_store.model import Researcher
from coshare.service.desk.addresses import address
from coshare.service.desk.routes.shared import shown_page
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit

PLACE = "place:"
"""The field for a product's rank is named with this, and then the product's id."""

router = APIRouter()


@router.get("/me")
def show_own_page(visit: TheVisit) -> Response:
    person, campaign = _subject(visit), visit.campaign
    office, places = campaign.dataset.office, places_of(campaign.dataset, person.id)
    products = campaign.index.publications_of(person.id)
    proposed = rankings.proposed_for(campaign.selection, person.id) if products else set()
    # What is proposed comes before the rest, so that a long list never folds it away.
    products.sort(key=lambda it: (it.id not in places, places.get(it.id), it.id not in proposed))
    return visit.step_page(
        "researcher",
        "me",
        person=person,
        whose=_unless_own(visit, person),
        products=products,
        places=places,
        proposed=proposed,
        ineligible={
            it.id
            for it in products
            if not is_eligible(it, person.id, campaign.decisions.get(it.id, ()))
        },
        filed={it.publication_id for it in office.filed if it.researcher_id == person.id},
        ranking=rankings.ranking_of(office, person.id),
        approved=rankings.is_closed(office, person),
        claims=claims.claims_in(office, person.id),
        longest=claims.LONGEST,
        years=claims.YEARS,
        has_value=visit.service.current.shown is not None,
    )


@router.get("/me/value")
def show_own_value(visit: TheVisit) -> Response:
    return shown_page(visit, "researcher", _subject(visit).id)


@router.post("/me/rank")
def rank(visit: TheVisit) -> Response:
    """Save a ranking, from a `PLACE` field for each product.

    With none filled in, the researcher is content as things are. `lift` takes the answer back.
    """
    person, campaign = _subject(visit), visit.campaign
    ids = None if "lift" in visit.form else _in_order(visit, places_of(campaign.dataset, person.id))
    outcome = visit.desk.campaigns.act(rankings.rank, visit.editor, person.id, ids)
    moves = rankings.OwnMoves.of(outcome, person.id)._asdict()
    details = [
        visit.text(f"me.moved.{kind}", title=campaign.title_of(key))
        for kind, keys in moves.items()
        for key in keys
    ]
    text = visit.text(f"me.saved.{outcome.entry.action}")
    notice = Notice("done", text, (*details,) or (visit.text("me.unmoved"),), outcome.entry.number)
    return _back(visit, person, notice)


@router.post("/me/claim")
def claim(visit: TheVisit) -> Response:
    """Report that `publication` is not theirs, or without that field that a product is missing."""
    person, campaign, form = _subject(visit), visit.campaign, visit.form
    if "publication" in form:
        report = partial(claims.report_not_theirs, publication_id=visit.field("publication"))
    else:
        if (year := form.get("year", "").strip()) and not year.isdecimal():
            raise InputError.coded("claims.bad_year")
        title, doi, when = form.get("title", ""), form.get("doi"), int(year[:9]) if year else None
        report = partial(claims.report_missing, title=title, year=when, doi=doi)
    store, editor = visit.service.store, visit.editor
    made = report(store, editor, person.id, note=form.get("remark"), known=campaign.dataset)
    visit.desk.campaigns.follow(campaign)
    details = (visit.text("me.reported_next"),)
    return _back(visit, person, Notice("done", visit.text("me.reported"), details, made.number))


@router.post("/me/withdraw")
def withdraw(visit: TheVisit) -> Response:
    person, campaign = _subject(visit), visit.campaign
    store, editor = visit.service.store, visit.editor
    claims.withdraw_claim(store, editor, visit.number(), known=campaign.dataset)
    visit.desk.campaigns.follow(campaign)
    return _back(visit, person, Notice("done", visit.text("me.withdrawn")))


def _subject(visit: Visit) -> Researcher:
    """The researcher whose page is asked for.

    The role is checked first, so that a refusal never tells who exists.
    """
    roles = visit.caller.roles
    key = visit.form.get("id") or visit.request.query_params.get("id") or roles.researcher_id
    roles.require(Need("researcher", key))
    person = visit.campaign.dataset.researchers.get(key or "")
    if person is None or person.external:
        raise HTTPException(404)
    return person


def _unless_own(visit: Visit, person: Researcher) -> str | None:
    """The `id` for this page's addresses: None where people look at their own page."""
    return None if person.id == visit.caller.roles.researcher_id else person.id


def _back(visit: Visit, person: Researcher, notice: Notice) -> Response:
    return visit.back(notice, address("me", id=_unless_own(visit, person)))


def _in_order(visit: Visit, earlier: Mapping[str, int]) -> list[str]:
    """The products that the form numbers, the lowest first.

    One that was given a number which another has already takes that place, so that moving a
    product needs no renumbering of the rest.
    """
    places = {}
    for name, text in visit.form.items():
        if name.startswith(PLACE) and (typed := text.strip()):
            if not (typed.isdecimal() and len(typed) <= 9 and int(typed)):
                raise InputError.coded("rankings.bad_place", given=typed)
            places[name.removeprefix(PLACE)] = int(typed)

    def order(key: str) -> tuple[int, int]:
        now, was = places[key], earlier.get(key)
        return now, -1 if was is None or now < was else now > was

    return sorted(places, key=order)
