"""The basis of a graph that has no overlay, because release 2 or a Cypher script wrote it.

Release 2 laid verdicts and grades into the graph itself, and noted what they had replaced in the
match or in the log. Those notes are enough to take the two apart again.
"""

import json
from dataclasses import replace
from functools import partial
from typing import Any

from coshare.campaign.core.log import detail_of, entries, rows_of
from coshare.campaign.storage.overlay import without_deleted_links
from coshare.campaign.storage.patch import at_face_value, reverted_columns
from coshare.graph_store.matches import Match
from coshare.graph_store.model import Authorship, Dataset, Publication, split_ids
from coshare.graph_store.office import Office
from coshare.ingest.basis import UNSCORED, Delivered, as_publication
from coshare.ingest.combining import combined
from coshare.ingest.derivation import authors
from coshare.ingest.records.rows import joined_ids
from coshare.ingest.verdicts import as_verdict

_GRADED_FIELDS = "score", "merit_class", "score_estimated", "score_missing"
"""What a grade overwrote, in the order in which the log has their delivered values."""
_publication = partial(as_publication, no_score=UNSCORED)


def with_office_restored(graph: Dataset) -> Dataset:
    """The graph with the office's rows that release 2 left implicit.

    Each settled match gets its verdict. A decision or a grade that followed a merged record gets
    back the id that it was made on.
    """
    office = graph.office
    settled = [match for match in office.matches if match.status in ("confirmed", "rejected")]
    taken = {it.subject for it in settled if (it.kind, it.status) == ("author", "confirmed")}
    # A claim on somebody else's author is open only because the office has reopened it.
    settled += (it for it in office.matches if it.status == "proposed" and it.subject in taken)
    office = replace(office, verdicts=office.verdicts.union(map(as_verdict, settled)))
    kept_as = {match.subject: match.candidate for match in office.matches if match.undo}
    for name in ("decisions", "grades") if kept_as else ():
        made_on: dict[Any, str] = {}
        for changes in filter(None, (rows_of(entry).get(name) for entry in entries(office))):
            for row in changes.added:
                key = row.publication_id
                made_on.setdefault(replace(row, publication_id=kept_as.get(key, key)), key)
        rows = (
            replace(row, made_on=made_on[row]) if made_on.get(row) in kept_as else row
            for row in getattr(office, name)
        )
        office = replace(office, **{name: frozenset(rows)})
    return replace(graph, office=office)


def delivered_in(graph: Dataset) -> Delivered:
    """What must have been delivered, for a graph that `with_office_restored` has completed."""
    office = graph.office
    held = {row.id: _publication(json.loads(row.record)) for row in office.held}
    products = held | dict(graph.publications)
    graded, links = (
        {it.made_on or it.publication_id for it in office.grades},
        set(graph.authorships),
    )
    moved = graded - products.keys()
    _take_off_grades(products, graded - moved, office)
    for match in sorted((it for it in office.matches if it.undo), key=repr):
        _part(match, products, links, moved)
    _take_off_grades(products, moved & products.keys(), office)
    of_authors = [match for match in office.matches if match.kind == "author"]
    by_name = authors.authorships(of_authors)
    links -= by_name
    unlisted = {*held, *(link.publication_id for link in by_name)}
    delivered = replace(
        at_face_value(graph),
        publications=products,
        authorships=frozenset(links),
        unlisted=frozenset(unlisted - {link.publication_id for link in links}),
        matches=frozenset(
            it if it.status == "accepted" else replace(it, status="proposed") for it in of_authors
        ),
    )
    return without_deleted_links(delivered, graph)


def _take_off_grades(products: dict[str, Publication], graded: set[str], office: Office) -> None:
    """Give these graded products back their delivered scores, which the log has."""
    for entry in entries(office) if graded else ():
        if entry.publication_id in graded and (values := detail_of(entry).get("delivered")):
            key = entry.publication_id
            products[key] = replace(
                products[key], **dict(zip(_GRADED_FIELDS, values, strict=False))
            )
            graded.remove(key)


def _part(
    match: Match, products: dict[str, Publication], links: set[Authorship], graded: set[str]
) -> None:
    """Make two records again of a confirmed duplicate. What was delivered since the merge stays."""
    noted = json.loads(match.undo or "")
    before, other = _publication(noted["kept"]), _publication(noted["other"])
    if (kept := products.get(before.id)) is None or other.id in products:
        return
    ids = set(split_ids(kept.other_ids)) - {other.id, *split_ids(other.other_ids)}
    kept = reverted_columns(kept, before, combined(before, other))
    if other.id in graded:  # that grade had moved over the kept record's own score
        kept = replace(kept, **{name: getattr(before, name) for name in _GRADED_FIELDS})
    products[kept.id], products[other.id] = replace(kept, other_ids=joined_ids(*ids)), other
    links -= {Authorship(person, kept.id) for person in noted["gained"]}
    links |= {Authorship(person, other.id) for person in noted["authors"]}
