"""The basis of a graph that has no overlay, because release 2 or a Cypher script wrote it.

Release 2 laid verdicts and grades into the graph itself, and noted what they had replaced in the
match or in the log. Those notes are enough to take the two apart again.
"""

import json
from dataclasses import replace

from coshare.campaign.log import detail_of, entries
from coshare.campaign.patch import at_face_value, reverted_columns
from coshare.graph_store.matches import Match
from coshare.graph_store.model import Authorship, Dataset, Publication
from coshare.graph_store.office import Office
from coshare.ingest.basis import UNSCORED, Delivered
from coshare.ingest.combining import combined
from coshare.ingest.derivation import authors
from coshare.ingest.records.rows import joined_ids, split_ids
from coshare.ingest.verdicts import as_verdict

_GRADED_FIELDS = "score", "merit_class", "score_estimated", "score_missing"
"""What a grade overwrote, in the order in which the log has their delivered values."""


def with_verdicts(graph: Dataset) -> Dataset:
    """The graph with a verdict for each match that a person has settled."""
    office = graph.office
    settled = (match for match in office.matches if match.status in ("confirmed", "rejected"))
    verdicts = office.verdicts.union(map(as_verdict, settled))
    return replace(graph, office=replace(office, verdicts=verdicts))


def delivered_in(graph: Dataset) -> Delivered:
    """What was delivered, such that deriving it under those verdicts gives this graph again."""
    office, products = graph.office, dict(graph.publications)
    _take_off_grades(products, office)
    links = set(graph.authorships)
    for match in sorted((it for it in office.matches if it.undo), key=repr):
        _part(match, products, links)
    held = {row.id: _publication(json.loads(row.record)) for row in office.held}
    of_authors = [match for match in office.matches if match.kind == "author"]
    by_name = authors.authorships(of_authors)
    links -= by_name
    unlisted = {*held, *(link.publication_id for link in by_name)}
    return replace(
        at_face_value(graph),
        publications=held | products,
        authorships=frozenset(links),
        unlisted=frozenset(unlisted - {link.publication_id for link in links}),
        matches=frozenset(
            it if it.status == "accepted" else replace(it, status="proposed") for it in of_authors
        ),
    )


def _take_off_grades(products: dict[str, Publication], office: Office) -> None:
    graded = {grade.publication_id for grade in office.grades} & products.keys()
    for entry in entries(office) if graded else ():
        if entry.publication_id in graded and (values := detail_of(entry).get("delivered")):
            key = entry.publication_id
            products[key] = replace(
                products[key], **dict(zip(_GRADED_FIELDS, values, strict=False))
            )
            graded.remove(key)


def _part(match: Match, products: dict[str, Publication], links: set[Authorship]) -> None:
    """Make two records again of a confirmed duplicate. What was delivered since then stays."""
    noted = json.loads(match.undo or "")
    before, other = _publication(noted["kept"]), _publication(noted["other"])
    if (kept := products.get(before.id)) is None or other.id in products:
        return
    ids = set(split_ids(kept.other_ids)) - {other.id, *split_ids(other.other_ids)}
    kept = reverted_columns(kept, before, combined(before, other))
    products[kept.id], products[other.id] = replace(kept, other_ids=joined_ids(*ids)), other
    links -= {Authorship(person, kept.id) for person in noted["gained"]}
    links |= {Authorship(person, other.id) for person in noted["authors"]}


def _publication(values: dict[str, object]) -> Publication:
    return Publication(**{"score": UNSCORED, **values})  # type: ignore[arg-type]
