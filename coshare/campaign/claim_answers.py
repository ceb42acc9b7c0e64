"""Accept or decline a researcher's report of a product that is missing, or is not theirs.

Accepting makes the correction and closes the report in one entry of the log, so one undo takes back
both. The correction is made even if an import has mended the list since, as it must also stand over
the next one.
"""

from dataclasses import replace

from coshare.campaign import corrections
from coshare.campaign.claims import keep_claim, logged_as, open_claim, text_of, with_claim
from coshare.campaign.core.access import OFFICE, permit
from coshare.campaign.core.checks import require_known
from coshare.campaign.core.edit import Edit, Effect, commit_slow
from coshare.campaign.core.log import Editor, refuse_stale
from coshare.errors import InputError
from coshare.graph_store.answers import Claim
from coshare.graph_store.model import Dataset, Publication, merged_ids
from coshare.graph_store.office import LogEntry, Office
from coshare.graph_store.protocol import Store
from coshare.ingest.config import ReadOptions
from coshare.ingest.derivation.graph import known_publications
from coshare.ingest.folding import fold
from coshare.ingest.matching.duplicates import bare_doi

MOST_CANDIDATES = 5
_LEAST_LIKENESS = 0.5


def accept_claim(
    store: Store,
    editor: Editor,
    options: ReadOptions,
    number: int,
    publication_id: str | None = None,
    new: corrections.Cells | None = None,
    answer: str | None = None,
) -> Effect:
    """Take a product off the researcher's list, or put the missing one on it.

    A missing product needs its `publication_id`: that of a stored product, or with `new` one to
    add. `new` has its `score`, and whichever columns are to differ from the report's.
    """

    def action(edit: Edit) -> Effect:
        permit(editor.login, OFFICE, edit.stored)
        edit.presume(options.rules)
        graph = edit.graph
        claim = open_claim(graph.office, number)
        if claim.kind == "missing":
            key, tables = _with_missing(graph, claim, publication_id, new, options)
        elif publication_id or new is not None:
            raise InputError.coded("claims.names_its_product", number=number)
        else:
            key = graph.present_id(claim.publication_id or "")
            tables = corrections.with_authorship(graph, claim.researcher_id, key, exists=False)
        refuse_stale(graph.office, editor, [key])
        said = text_of("answer", answer)
        closed = replace(claim, status="accepted", publication_id=key, answer=said)
        entry = logged_as(f"accept_{claim.kind}", closed)
        return corrections.apply_corrections(edit, editor, entry, with_claim(tables, closed))

    return commit_slow(store, action)


def decline_claim(store: Store, editor: Editor, number: int, answer: str) -> tuple[Claim, LogEntry]:
    """Close a report and change nothing else. The researcher reads `answer`, the reason."""

    def declined(office: Office) -> Claim:
        claim = open_claim(office, number)
        if not (reason := text_of("answer", answer)):
            raise InputError.coded("claims.reason_needed")
        return replace(claim, status="declined", answer=reason)

    return keep_claim(store, editor, "claim_declined", declined, None)


def candidates(graph: Dataset, claim: Claim) -> list[Publication]:
    """The stored products that a missing one may be, the likeliest first. For the office alone.

    Each has the report's DOI, or half the words of the two titles in common. Products that are held
    outside the graph, for lack of an author or a grade, are among them.
    """
    wanted, merged = _words(claim.title), merged_ids(graph.publications.values())

    def likeness(product: Publication) -> float:
        words = _words(product.title)
        same_doi = claim.doi is not None and claim.doi == bare_doi(product.doi or "")
        return same_doi + len(words & wanted) / max(len(words | wanted), 1)

    products = known_publications(graph)
    ids = (key for key in products if key in graph.publications or key not in merged)
    likeliest = sorted((-likeness(products[key]), key) for key in ids)[:MOST_CANDIDATES]
    return [products[key] for score, key in likeliest if -score >= _LEAST_LIKENESS]


def _with_missing(
    graph: Dataset,
    claim: Claim,
    key: str | None,
    new: corrections.Cells | None,
    options: ReadOptions,
) -> tuple[str, Office]:
    """The missing product's id, and the office's tables with the researcher as its author."""
    if new is not None:
        cells = {"title": claim.title, "year": claim.year, "doi": claim.doi, **new}
        key, values = corrections.read_publication(key or "", cells, options, add=True)
        if key in known_publications(graph):  # which a held one is too
            raise InputError.coded("campaign.publication_exists", id=key)
        return key, corrections.with_publication(
            graph, key, values, [claim.researcher_id], add=True
        )
    if not key:
        ids = [it.id for it in candidates(graph, claim)]
        raise InputError.coded("claims.choose_among" if ids else "claims.choose", ids=ids)
    require_known(graph, claim.researcher_id, key := graph.present_id(key))
    return key, corrections.with_authorship(graph, claim.researcher_id, key, exists=True)


def _words(title: str | None) -> set[str]:
    return set(filter(None, map(fold, (title or "").replace("-", " ").split())))
