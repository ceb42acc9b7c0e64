"""Recover what was delivered, from the stored graph and its overlay.

The overlay is the patch from what was delivered to the graph.

Whatever was edited in Cypher counts as delivered. Most edits simply outlive the reverting of the
overlay. Deleting a derived row does not, as it would be derived again: its sources must go too.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from coshare.campaign.storage.patch import Patch, at_face_value, reverted
from coshare.graph_store.model import Authorship, Dataset, merged_ids
from coshare.ingest.basis import Delivered, absorbed_ids, credited
from coshare.ingest.derivation import authors
from coshare.ingest.matching.evidence import in_general


def delivered_under(graph: Dataset, overlay: Patch) -> Delivered:
    """The graph without its overlay, and without the records of a merged paper that has gone."""
    delivered = reverted(at_face_value(graph), overlay)
    merged = merged_ids(overlay.after.publications.values())
    if gone := {key for key, kept in merged.items() if kept not in graph.publications}:
        records = {key: it for key, it in delivered.publications.items() if key not in gone}
        delivered = replace(delivered, publications=records)
    return without_deleted_links(delivered, graph)


def without_deleted_links(delivered: Delivered, graph: Dataset) -> Delivered:
    """What was delivered, less whatever would bring back an authorship deleted in Cypher."""
    merged = absorbed_ids(graph.publications)
    for link in set(_deleted_links(delivered, graph, merged)):
        delivered = _without_link(delivered, graph, link, merged)
    return delivered


def _deleted_links(
    delivered: Delivered, graph: Dataset, merged: Mapping[str, str]
) -> Iterator[Authorship]:
    """The authorships that a name or a merged record gives, and that somebody has deleted since."""
    corrected = {
        (it.researcher_id, merged.get(it.publication_id, it.publication_id))
        for it in graph.office.corrections
        if it.publication_id
    }
    by_name = authors.authorships(it for it in graph.office.matches if it.kind == "author")
    moved = [it for it in delivered.authorships if it.publication_id in merged] if merged else []
    for person, key in (*by_name, *moved):
        link = Authorship(person, merged.get(key, key))
        has_ends = person in graph.researchers and link.publication_id in graph.publications
        if has_ends and link not in graph.authorships and link not in corrected:
            yield link


def _without_link(
    delivered: Delivered, graph: Dataset, link: Authorship, merged: Mapping[str, str]
) -> Delivered:
    """What was delivered, less all that makes this person an author of any record of this paper."""
    person, paper = link
    ids = {paper, *(key for key, kept in merged.items() if kept == paper)}
    names = {in_general(it.subject) for it in graph.office.matches if it.candidate == person}

    def less(lines: list[str], unwanted: set[str]) -> str:
        return "\n".join(line for line in lines if line not in unwanted)

    matches = (
        replace(it, publications=less(credited(it), ids) or None) if it.candidate == person else it
        for it in delivered.matches
    )
    signers = (
        it._replace(subjects=less(it.subjects.split("\n"), names)) if it[0] in ids else it
        for it in delivered.signers
    )
    return replace(
        delivered,
        authorships=delivered.authorships - {Authorship(person, key) for key in ids},
        matches=frozenset(matches),
        signers=frozenset(signers),
        unlisted=delivered.unlisted - ids,  # the product stays, even with no author left
    )
