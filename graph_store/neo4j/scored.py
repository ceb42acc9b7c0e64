"""The history as Cypher sees it in Neo4j: each `Run` node's `name`, and its `SCORED` links.

Both follow from what the `CoshareArchive` nodes keep, and `mend` makes them do so. An entry notes
how many links its run had when they were last drawn. So a new run, a run of release 2 and a run
that has lost links with a deleted node, whoever deleted it, are all found by that one number,
and the other runs cost next to nothing.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.formats import FORMAT
from coshare.graph_store.neo4j import elements, runs
from coshare.graph_store.neo4j.elements import ElementId
from coshare.graph_store.neo4j.patterns import OWN_LINK
from coshare.graph_store.neo4j.statements import Transaction, batches, for_each, value
from coshare.graph_store.schema import (
    FORMER,
    RUN,
    SCORED,
    Properties,
    Subject,
    former_properties,
    scored_links,
)

_LINKS = "COUNT { (run)-[:SCORED]->() }"


class _Outdated(NamedTuple):
    """A run whose name or links are to be drawn."""

    id: str
    entry: ElementId
    node: ElementId
    name: str | None


def mend(tx: Transaction) -> None:
    """Give every finished run its name and its links, and drop the stand-ins that are needless."""
    formers = _prune_formers(tx)
    if not (outdated := _outdated(tx)):
        return
    named = [run.id for run in outdated if run.name]
    scores = runs.scores(tx, [run.id for run in outdated], with_people=named, keep=True)
    missing = {
        (run.node, subject): link
        for run in outdated
        for subject, link in scored_links(scores[run.id]).items()
    }
    drawn = for_each(
        tx,
        [run.node for run in outdated],
        f"""MATCH (run)-[link:SCORED]->() WHERE elementId(run) = row AND link.{OWN_LINK}
            RETURN collect([elementId(link), row, link.kind, link.subject])""",
    )
    needless = [
        link for link, run, kind, key in drawn if not missing.pop((run, Subject(kind, key)), None)
    ]
    _link(tx, missing, formers)
    for batch in batches(needless):
        delete = "MATCH ()-[link:SCORED]->() WHERE elementId(link) IN $links DELETE link"
        tx.run(delete, links=batch).consume()
    for_each(
        tx,
        outdated,
        f"""MATCH (entry) WHERE elementId(entry) = row[1] MATCH (run) WHERE elementId(run) = row[2]
            SET run.name = coalesce(row[3], CASE WHEN entry.name IS NULL THEN run.name END)
            SET entry.name = row[3], entry.links = {_LINKS}""",
    )
    if needless:
        _prune_formers(tx)


def awaits_migration(tx: Transaction) -> bool:
    """Whether an earlier release left finished runs, and no `SCORED` has been drawn yet.

    A query for those links would then find nothing, as if there were no history.
    """
    waiting: bool = value(
        tx,
        """RETURN EXISTS { (store:CoshareStore WHERE store.format < $format) }
              AND EXISTS { (entry:CoshareArchive WHERE entry.digest IS NOT NULL) }
              AND NOT EXISTS { ()-[:SCORED]->() }""",
        format=FORMAT,
    )
    return waiting


def _outdated(tx: Transaction) -> list[_Outdated]:
    """The runs whose name or number of links is not what was last drawn.

    Archives and `Run` nodes are paired here, as Neo4j has no index by which to pair them.
    """
    entries = value(
        tx,
        """MATCH (entry:CoshareArchive) WHERE entry.digest IS NOT NULL
           RETURN collect([entry.run_id, entry.input_fingerprint,
                           elementId(entry), entry.name, entry.links])""",
    )
    if not entries:
        return []
    nodes = value(
        tx,
        f"""MATCH (run:Run) WHERE run.id IN $ids
            RETURN collect([run.id, toStringOrNull(run.input_fingerprint),
                            elementId(run), run.name, {_LINKS}])""",
        ids=[run_id for run_id, *_ in entries],
    )
    own_nodes = {(run_id, fingerprint): rest for run_id, fingerprint, *rest in nodes}
    names, outdated = runs.names(tx), []
    for run_id, fingerprint, entry, drawn_name, drawn_links in entries:
        if (run_id, fingerprint) not in own_nodes:  # somebody has deleted it
            continue
        (node, node_name, links), name = own_nodes[run_id, fingerprint], names.get(run_id)
        if name and drawn_name is None and node_name is not None:
            raise StoreInputError.coded("store.clash.figures", label=RUN.name, names=["name"])
        if (name, links) != (drawn_name, drawn_links):
            outdated.append(_Outdated(run_id, entry, node, name))
    return outdated


def _prune_formers(tx: Transaction) -> dict[Subject, ElementId]:
    """Delete each stand-in that no run links to, or whose subject is back. Returns the others."""
    rows = value(
        tx,
        f"""MATCH (node:{FORMER.name})
            RETURN collect([elementId(node), node.kind, node.subject, EXISTS {{ (node)--() }}])""",
    )
    linked = {Subject(kind, key): node for node, kind, key, is_linked in rows if is_linked}
    present = _present(tx, linked)
    standing = {subject: node for subject, node in linked.items() if subject not in present}
    doomed = {node for node, *_ in rows} - set(standing.values())
    for_each(tx, sorted(doomed), "MATCH (node) WHERE elementId(node) = row DETACH DELETE node")
    return standing


def _link(
    tx: Transaction,
    links: Mapping[tuple[ElementId, Subject], Properties],
    formers: Mapping[Subject, ElementId],
) -> None:
    """Link runs to their subjects' nodes, or for want of one to a stand-in."""
    subjects = {subject for _, subject in links}
    nodes = {**formers, **_present(tx, subjects - formers.keys())}
    nodes |= _new_formers(tx, sorted(subjects - nodes.keys()))
    for_each(
        tx,
        [(run, nodes[subject], link) for (run, subject), link in links.items()],
        f"""MATCH (run) WHERE elementId(run) = row[0] MATCH (node) WHERE elementId(node) = row[1]
            CREATE (run)-[link:SCORED {{{OWN_LINK}: true}}]->(node) SET link += row[2]""",
    )


def _present(tx: Transaction, subjects: Iterable[Subject]) -> dict[Subject, ElementId]:
    """The element ids of those of these subjects that the graph has."""
    keys = defaultdict(list)
    for kind, key in subjects:
        keys[kind].append(key)
    return {
        Subject(kind, key): node
        for kind, label in SCORED.items()
        for key, node in elements.find(tx, label, keys[kind]).items()
    }


def _new_formers(tx: Transaction, subjects: Sequence[Subject]) -> dict[Subject, ElementId]:
    created = for_each(
        tx,
        list(map(former_properties, subjects)),
        f"""CREATE (node:{FORMER.name}) SET node += row
            RETURN collect([row.kind, row.subject, elementId(node)])""",
    )
    return {Subject(kind, key): node for kind, key, node in created}
