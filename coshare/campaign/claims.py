"""A researcher's reports, or claims, that a product is missing from their list or is not theirs.

A report changes no data until the office answers it with `accept_claim`. Making one consults only
the researcher's own list, so it tells them nothing of what else the store holds. `known` may be the
graph that the caller has just read, which saves reading it again.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from coshare.campaign.core.access import Need, permit
from coshare.campaign.core.checks import member_of_staff, single_line
from coshare.campaign.core.edit import Edit, commit
from coshare.campaign.core.log import Action, Editor, last_number, now
from coshare.errors import InputError
from coshare.graph_store.answers import Claim
from coshare.graph_store.model import Dataset, Publication
from coshare.graph_store.office import LogEntry, Office
from coshare.graph_store.protocol import Scope, Store
from coshare.ingest.folding import fold
from coshare.ingest.matching.duplicates import bare_doi, is_doi
from coshare.ingest.topics import with_rows

MOST_OPEN, MOST_IN_ALL = 50, 200
"""How many reports one person may have waiting, and how many they may make in all."""
LONGEST = {"title": 500, "doi": 200, "note": 1000, "answer": 1000}
"""The most characters in each field of a report."""
YEARS = range(1900, 2101)


def report_missing(
    store: Store,
    editor: Editor,
    researcher_id: str,
    title: str,
    year: int | None = None,
    doi: str | None = None,
    note: str | None = None,
    *,
    known: Dataset | None = None,
) -> Claim:
    """Report a product that a researcher wrote and that their list lacks."""
    dataset = _read_for(store, editor, researcher_id, known)
    if not (name := text_of("title", title)) or not fold(name):
        raise InputError.coded("claims.title_needed")
    if year is not None and year not in YEARS:
        raise InputError.coded("claims.bad_year")
    if (doi := text_of("doi", doi)) and not is_doi(doi := text_of("doi", bare_doi(doi)) or ""):
        raise InputError.coded("claims.bad_doi")
    claim = Claim(0, researcher_id, "missing", title=name, year=year, doi=doi)
    for person, key in dataset.authorships:
        if person == researcher_id and _same_work(claim, product := dataset.publications[key]):
            raise InputError.coded("claims.listed_already", title=product.title or key)
    return _make(store, editor, replace(claim, note=text_of("note", note)))


def report_not_theirs(
    store: Store,
    editor: Editor,
    researcher_id: str,
    publication_id: str,
    note: str | None = None,
    *,
    known: Dataset | None = None,
) -> Claim:
    """Report a product on a researcher's list that they did not write."""
    dataset = _read_for(store, editor, researcher_id, known)
    if (researcher_id, publication_id) not in dataset.authorships:
        raise InputError.coded("rankings.not_listed", id=publication_id)
    it = dataset.publications[publication_id]
    claim = Claim(0, researcher_id, "not_theirs", "open", it.id, it.title or it.id, it.year, it.doi)
    return _make(store, editor, replace(claim, note=text_of("note", note)))


def withdraw_claim(
    store: Store, editor: Editor, number: int, *, known: Dataset | None = None
) -> Claim:
    """Take back an open report. Somebody else's is refused like one that does not exist."""
    dataset = known or store.snapshot()
    owner = next((it.researcher_id for it in dataset.office.claims if it.number == number), "")
    permit(editor.login, Need("researcher", owner), dataset)

    def withdrawn(office: Office) -> Claim:
        return replace(open_claim(office, number), status="withdrawn")

    return keep_claim(store, editor, "claim_withdrawn", withdrawn, owner)[0]


def claims_in(office: Office, researcher_id: str | None = None) -> list[Claim]:
    """Everybody's reports, or one person's: the open ones by age, then the newest of the rest."""
    found = (it for it in office.claims if researcher_id in (None, it.researcher_id))
    return sorted(found, key=lambda it: (0, it.number) if it.status == "open" else (1, -it.number))


def claim_numbered(office: Office, number: int) -> Claim:
    for claim in office.claims:
        if claim.number == number:
            return claim
    raise InputError.coded("claims.unknown", number=number)


def open_claim(office: Office, number: int) -> Claim:
    """The report with this number. One that has been answered or withdrawn is refused."""
    if (claim := claim_numbered(office, number)).status != "open":
        raise InputError.coded(f"claims.closed.{claim.status}", number=number)
    return claim


def keep_claim(
    store: Store, editor: Editor, name: str, plan: Callable[[Office], Claim], owner: str | None
) -> tuple[Claim, LogEntry]:
    """Store the report that `plan` gives under the write lock, and log that by this name.

    `owner` is the researcher who may do it. With None, only the office may.
    """
    need = Need("office") if owner is None else Need("researcher", owner)

    def action(edit: Edit) -> tuple[Claim, LogEntry]:
        permit(editor.login, need, edit.stored)
        claim = plan(office := edit.graph.office)
        edit.set_tables(with_claim(office, claim))
        return claim, edit.log(editor, logged_as(name, claim)._replace(need=need))

    return commit(store, action, Scope([owner] if owner else (), (), whole_log=False))


def with_claim(office: Office, claim: Claim) -> Office:
    return replace(office, claims=with_rows(office.claims, [claim]))


def logged_as(name: str, claim: Claim) -> Action:
    """How the log names an action on a report."""
    detail = {"claim": claim.number, "name": claim.title or ""}
    return Action(name, claim.publication_id, claim.researcher_id, detail)


def text_of(field: str, typed: str | None) -> str | None:
    """What was typed into one of a report's fields, on one line. Refuses too long a text."""
    text = single_line(typed)
    if len(text) > LONGEST[field]:
        raise InputError.coded(f"claims.too_long.{field}", most=LONGEST[field])
    return text or None


def _read_for(store: Store, editor: Editor, researcher_id: str, known: Dataset | None) -> Dataset:
    """The graph, once the editor is known to act for this member of staff.

    It must be whole, as only the whole staff list says whose a login is.
    """
    dataset = known or store.snapshot()
    permit(editor.login, Need("researcher", researcher_id), dataset)
    member_of_staff(dataset, researcher_id)
    return dataset


def _make(store: Store, editor: Editor, claim: Claim) -> Claim:
    """Store a new report, which takes the number of its entry in the log."""

    def numbered(office: Office) -> Claim:
        earlier = claims_in(office, claim.researcher_id)
        _refuse_repeat(claim, earlier)
        _refuse_too_many(earlier)
        return replace(claim, number=last_number(office) + 1, made=now())

    return keep_claim(store, editor, f"claim_{claim.kind}", numbered, claim.researcher_id)[0]


def _refuse_repeat(claim: Claim, earlier: Iterable[Claim]) -> None:
    """Refuse a report that is open already, or that was declined and has no new message."""
    for other in earlier:
        is_missing = claim.kind == other.kind == "missing"
        same_product = claim.kind == other.kind and claim.publication_id == other.publication_id
        if _same_work(claim, other) if is_missing else same_product:
            if other.status == "open":
                raise InputError.coded("claims.repeated")
            if other.status == "declined" and claim.note in (None, other.note):
                raise InputError.coded("claims.declined_before")


def _refuse_too_many(earlier: Collection[Claim]) -> None:
    if len(earlier) >= MOST_IN_ALL:
        raise InputError.coded("claims.too_many", most=MOST_IN_ALL)
    if sum(it.status == "open" for it in earlier) >= MOST_OPEN:
        raise InputError.coded("claims.too_many_open", most=MOST_OPEN)


def _same_work(claim: Claim, other: Claim | Publication) -> bool:
    """Whether two works have one title, and no year or DOI sets them apart.

    A DOI alone is not enough, as the chapters of a book may share one.
    """
    years_differ = claim.year and other.year and claim.year != other.year
    dois_differ = claim.doi and other.doi and claim.doi != bare_doi(other.doi)
    return fold(claim.title or "") == fold(other.title or "") and not (years_differ or dois_differ)
