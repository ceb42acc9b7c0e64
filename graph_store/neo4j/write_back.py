"""Writing the current run back onto the graph: its figures on nodes, and its `SUBMITS`."""

from collections.abc import Iterable, Mapping

from coshare.graph_store.changes import Changes
from coshare.graph_store.neo4j import elements
from coshare.graph_store.neo4j.clashes import check_figures, has_figures
from coshare.graph_store.neo4j.elements import ElementId
from coshare.graph_store.neo4j.patterns import OWN_LINK, spelt
from coshare.graph_store.neo4j.statements import Transaction, batches, for_each, value
from coshare.graph_store.results import Results
from coshare.graph_store.schema import (
    COMMITTEE,
    DEPARTMENT,
    PUBLICATION,
    RESEARCHER,
    Label,
    figures_of,
    moves_of,
    submits_of,
)


def write(tx: Transaction, results: Results) -> None:
    """Replace the figures and `SUBMITS`, on those nodes that still exist."""
    figures = figures_of(results)
    check_figures(tx, figures)
    nodes = {label: _nodes(tx, label) for label in figures if label is not PUBLICATION}
    nodes[PUBLICATION] = _publications(tx, figures[PUBLICATION])
    marks = []
    for label, by_key in figures.items():
        blank = dict.fromkeys(label.figures)
        for element, key, is_marked in nodes[label]:
            if is_marked or key in by_key:
                marks.append((element, by_key.get(key, blank)))
    elements.update(tx, marks)
    people = {key: element for element, key, _ in nodes[RESEARCHER]}
    _replace_submits(tx, people, submits_of(results), moves_of(results))


def restore(tx: Transaction, current: Results, changes: Changes) -> None:
    """Write the current run's figures again if nodes that were deleted have come back.

    The data may again be what the current run divided, and then no new run would do it.
    """

    def unmarked(label: Label) -> list[str]:
        names: list[str] = value(
            tx,
            f"""MATCH (node:{label.name}) WHERE node.run_id IS NULL
                RETURN collect(toStringOrNull(node.name))""",
        )
        return names

    if (
        any(record.id in current.researchers for record in changes.researchers.added)
        or any(record.id in current.dataset.publications for record in changes.publications.added)
        or current.departments.keys() & unmarked(DEPARTMENT)
        or current.committees.keys() & unmarked(COMMITTEE)
    ):
        write(tx, current)


def _nodes(tx: Transaction, label: Label) -> list[tuple[ElementId, str, bool]]:
    """Each node that has a key or figures, with its key, or "", and whether it has figures."""
    rows = value(
        tx,
        f"""MATCH (node:{label.name}) WHERE coalesce(node.{label.key}, node.run_id) IS NOT NULL
            RETURN collect([elementId(node), node.{label.key}, {has_figures("node")}])""",
    )
    return [
        (element, spelt(key) if type(key) in (str, int) else "", is_marked)
        for element, key, is_marked in rows
    ]


def _publications(tx: Transaction, keys: Iterable[str]) -> list[tuple[ElementId, str, bool]]:
    """The publications that have figures or one of these keys, in the form that `_nodes` gives."""
    found = {element: key for key, element in elements.find(tx, PUBLICATION, keys).items()}
    ask = f"MATCH (node:Publication) WHERE {has_figures('node')} RETURN collect(elementId(node))"
    marked = set(value(tx, ask))
    return [(it, found.get(it, ""), it in marked) for it in sorted(marked | found.keys())]


def _replace_submits(
    tx: Transaction,
    people: Mapping[str, ElementId],
    scores: Mapping[tuple[str, str], float],
    moves: Mapping[str, str],
) -> None:
    """Make coshare's `SUBMITS` those of `scores`. Those that stay are not written again."""
    stored = value(
        tx,
        f"""MATCH (person)-[link:SUBMITS]->(item) WHERE link.{OWN_LINK}
            RETURN collect([elementId(link), toStringOrNull(person.id), toStringOrNull(item.id),
                            link.score, link.moved_to])""",
    )
    missing, outdated = dict(scores), []
    for element, author, key, *properties in stored:
        if (author, key) in missing and properties == [missing[author, key], moves.get(key)]:
            del missing[author, key]
        else:
            outdated.append(element)
    # Not row by row: with stale statistics Neo4j would scan all relationships for each.
    for batch in batches(outdated):
        delete = "MATCH ()-[link:SUBMITS]->() WHERE elementId(link) IN $links DELETE link"
        tx.run(delete, links=batch).consume()
    items = elements.find(tx, PUBLICATION, {key for _, key in missing})
    for_each(
        tx,
        [
            (people[author], items[key], score, moves.get(key))
            for (author, key), score in missing.items()
            if author in people and key in items
        ],
        f"""MATCH (person) WHERE elementId(person) = row[0]
            MATCH (item) WHERE elementId(item) = row[1]
            CREATE (person)-[:SUBMITS {{score: row[2], moved_to: row[3], {OWN_LINK}: true}}]
                   ->(item)""",
    )
