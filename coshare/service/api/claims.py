"""The routes for researchers' rankings and reports. A researcher reaches only their own."""

from typing import Annotated, Self

from fastapi import APIRouter, Body, Depends, Query
from pydantic import BaseModel, ConfigDict, Field

from coshare.assessment.preferences import places_of
from coshare.campaign import claim_answers, claims, rankings
from coshare.campaign.core.access import Need
from coshare.campaign.core.checks import member_of_staff
from coshare.errors import InputError, RefusalError
from coshare.graph_store.answers import Claim, ClaimKind, ClaimStatus
from coshare.graph_store.model import Publication
from coshare.service.api.changes import ChangeReceipt, receipt
from coshare.service.api.context import (
    TheCaller,
    TheCampaigns,
    TheEditor,
    TheLanguage,
    TheService,
    TheWindow,
)
from coshare.service.api.listing import Page, page_of

router = APIRouter(prefix="/v1")

_Number = Annotated[int, Query(description="The report's number.")]


class NamedProduct(BaseModel):
    publication_id: str
    title: str | None
    year: int | None
    doi: str | None

    @classmethod
    def of(cls, it: Publication) -> Self:
        return cls(publication_id=it.id, title=it.title, year=it.year, doi=it.doi)


class OwnRanking(BaseModel):
    researcher_id: str
    answered: bool = Field(description="They have ranked, or have said that they are content.")
    closed: bool = Field(description="Their department's selection is approved.")
    publications: list[str] = Field(description="Their order in force, the first choice first.")
    products: list[NamedProduct] = Field(description="All that they may rank.")


class NewRanking(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    publications: list[str] | None = Field(
        description="The first choice first. Empty says that they are content as things are, "
        "and null takes their answer back.",
        examples=[["P1"]],
    )


class RankingReceipt(BaseModel):
    added: list[str] = Field(description="The products that have come under their name.")
    removed: list[str] = Field(description="Those that are no longer under it.")


class NewClaim(BaseModel):
    """`not_theirs` takes a `publication_id`. `missing` takes a title, and a year and a DOI."""

    model_config = ConfigDict(extra="forbid", strict=True)

    kind: ClaimKind = Field(examples=["missing"])
    publication_id: str | None = Field(None, examples=[None])
    title: str | None = Field(None, examples=["On tides"])
    year: int | None = Field(None, examples=[2022])
    doi: str | None = Field(None, examples=[None])
    note: str | None = Field(None, examples=[None])


class Acceptance(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    publication_id: str | None = Field(None, description="Of a missing product.", examples=["P1"])
    new: dict[str, str | int | float | bool | None] | None = Field(
        None,
        description="Adds that product: its `score`, and columns that differ from the report.",
        examples=[None],
    )
    answer: str | None = Field(None, description="The researcher reads it.", examples=[None])


async def _whose(
    caller: TheCaller,
    researcher_id: Annotated[
        str | None, Query(description="Whose. Default: the caller's own.")
    ] = None,
) -> str | None:
    """The researcher whom a request is about. None if the office names nobody."""
    roles = caller.roles
    roles.require(Need("researcher", researcher_id or roles.researcher_id))
    return researcher_id or (None if roles.office else roles.researcher_id)


_Whose = Annotated[str | None, Depends(_whose)]


async def _subject(whose: _Whose, caller: TheCaller) -> str:
    """The one researcher whose ranking or report it is. The office must name them."""
    if key := whose or caller.roles.researcher_id:
        return key
    raise InputError.coded("rankings.whose")


_Subject = Annotated[str, Depends(_subject)]


@router.get("/ranking")
def read_ranking(key: _Subject, campaigns: TheCampaigns) -> OwnRanking:
    """A researcher's products, and their order. Until they rank, it is the delivered one.

    The office names anybody with `researcher_id`, here and on the other routes of researchers.
    """
    campaign = campaigns.current()
    dataset = campaign.dataset
    return OwnRanking(
        researcher_id=key,
        answered=rankings.ranking_of(dataset.office, key) is not None,
        closed=rankings.is_closed(dataset.office, member_of_staff(dataset, key)),
        publications=list(places_of(dataset, key)),
        products=list(map(NamedProduct.of, campaign.index.publications_of(key))),
    )


@router.put("/ranking")
def set_ranking(
    given: NewRanking,
    key: _Subject,
    campaigns: TheCampaigns,
    editor: TheEditor,
    caller: TheCaller,
) -> RankingReceipt:
    """Replace a researcher's ranking. It breaks ties in the selection, and never costs a point.

    It asks for no run, so the results are stale until the next one.
    """
    try:
        outcome = campaigns.act(rankings.rank, editor, key, given.publications)
    except RefusalError:
        if caller.roles.office:
            raise
        raise InputError.coded("desk.refused.ask_the_office") from None  # it may quote others
    return RankingReceipt(**rankings.OwnMoves.of(outcome, key)._asdict())


@router.get("/claims")
def list_claims(
    whose: _Whose,
    campaigns: TheCampaigns,
    window: TheWindow,
    status: Annotated[ClaimStatus | None, Query(description="Only those in this state.")] = None,
) -> Page[Claim]:
    """Reports of a product that is missing or not theirs, the open ones first.

    A researcher gets their own, and the office everybody's.
    """
    office = campaigns.current().dataset.office
    found = [it for it in claims.claims_in(office, whose) if status in (None, it.status)]
    return page_of(found, window, lambda claim: claim)


@router.post("/claims")
def make_claim(
    given: NewClaim, key: _Subject, service: TheService, campaigns: TheCampaigns, editor: TheEditor
) -> Claim:
    """Report a product that is missing from a researcher's list, or that is not theirs."""
    before, is_missing = campaigns.current(), given.kind == "missing"
    unused = {"publication_id"} if is_missing else {"title", "year", "doi"}
    if names := sorted(given.model_dump(include=unused, exclude_none=True)):
        raise InputError.coded("claims.fields_unused", names=names)
    store, known, note = service.store, before.dataset, given.note
    if is_missing:
        facts = given.title or "", given.year, given.doi
        claim = claims.report_missing(store, editor, key, *facts, note, known=known)
    else:
        product = given.publication_id or ""
        claim = claims.report_not_theirs(store, editor, key, product, note, known=known)
    campaigns.follow(before)
    return claim


@router.delete("/claims", dependencies=[Depends(_whose)])
def withdraw_claim(
    number: _Number, service: TheService, campaigns: TheCampaigns, editor: TheEditor
) -> Claim:
    """Take back a report that is still open."""
    before = campaigns.current()
    claim = claims.withdraw_claim(service.store, editor, number, known=before.dataset)
    campaigns.follow(before)
    return claim


@router.get("/claims/candidates")
def list_candidates(number: _Number, campaigns: TheCampaigns) -> list[NamedProduct]:
    """The stored products that a missing one may be, the likeliest first."""
    graph = campaigns.current().dataset
    found = claim_answers.candidates(graph, claims.claim_numbered(graph.office, number))
    return list(map(NamedProduct.of, found))


@router.post("/claims/accept")
def accept_claim(
    number: _Number,
    language: TheLanguage,
    service: TheService,
    editor: TheEditor,
    given: Acceptance | None = None,
) -> ChangeReceipt:
    """Make the correction that a report asks for, close it, and ask for a run.

    A missing product needs its `publication_id`, and if it is not stored `"new": {"score": ...}`.
    """
    terms = given.model_dump() if given else {}
    effect = claim_answers.accept_claim(
        service.store, editor, service.read_options, number, **terms
    )
    return receipt(language, service, effect.entry, effect.notes)


@router.post("/claims/decline")
def decline_claim(
    number: _Number,
    answer: Annotated[str, Body(embed=True, description="The reason. The researcher reads it.")],
    service: TheService,
    editor: TheEditor,
) -> Claim:
    """Close a report, and change nothing else."""
    return claim_answers.decline_claim(service.store, editor, number, answer)[0]
