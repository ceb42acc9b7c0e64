"""From `Changes` to nodes and relationships. What others added to the graph is left alone."""

from collections.abc import Sequence
from typing import Any

from coshare.graph_store.changes import Changes, TableChanges
from coshare.graph_store.model import Publication, Researcher, Seat
from coshare.graph_store.neo4j import marks
from coshare.graph_store.neo4j.faults import Fault
from coshare.graph_store.neo4j.server import Transaction, for_each, value
from coshare.graph_store.results import Results
from coshare.graph_store.schema import (
    COMMITTEE,
    DEPARTMENT,
    MEMBER_OF,
    PUBLICATION,
    RESEARCHER,
    SITS_ON,
    Label,
    Relationship,
)
from coshare.graph_store.values import MAX_KEY_LENGTH, typed


def write(tx: Transaction, changes: Changes, current: Results | None) -> None:
    researchers = changes.researchers
    left_departments = _leave_departments(tx, [*researchers.changed, *researchers.removed])
    _leave_committees(tx, changes.seats.removed)
    for_each(
        tx,
        changes.authorships.removed,
        """MATCH (:Researcher {id: row[0]})-[link:AUTHORED]->(:Publication {id: row[1]})
           DELETE link""",
    )

    _write_nodes(tx, RESEARCHER, researchers)
    _write_nodes(tx, PUBLICATION, changes.publications)

    for_each(
        tx,
        changes.authorships.added,
        """MATCH (author:Researcher {id: row[0]}) MATCH (publication:Publication {id: row[1]})
           CREATE (author)-[:AUTHORED]->(publication)""",
    )
    present = [*researchers.added, *researchers.changed]
    _join(tx, MEMBER_OF, [(r.department, r.id) for r in present if r.department is not None])
    _join(tx, SITS_ON, changes.seats.added)
    if current is not None:
        marks.restore(tx, current, changes)

    # Each index lookup copies the set of nodes that its transaction has deleted. So deletions
    # come last, and all their nodes are found before the first is deleted.
    doomed = _find(tx, RESEARCHER, researchers.removed)
    doomed += _find(tx, PUBLICATION, changes.publications.removed)
    for_each(tx, doomed, "MATCH (node) WHERE elementId(node) = row DETACH DELETE node")
    _delete_if_unlinked(tx, DEPARTMENT, left_departments)
    _delete_if_unlinked(tx, COMMITTEE, list({seat.committee for seat in changes.seats.removed}))


def _find(tx: Transaction, label: Label, records: Sequence[Researcher | Publication]) -> list[str]:
    """The element ids of these records' nodes, which hold until the transaction ends."""
    answer = "RETURN collect(elementId(node))"
    ids = [record.id for record in records]
    found = for_each(tx, ids, f"MATCH (node:{label.name} {{id: row}}) {answer}")
    if any(isinstance(key, Fault) for key in ids):
        found += value(tx, f"MATCH (node:{label.name}) WHERE {_bad_key('node.id')} {answer}")
    return found


def _write_nodes(tx: Transaction, label: Label, changes: TableChanges[Any]) -> None:
    def rows(records: Sequence[object]) -> list[list[Any]]:
        return [
            [typed(kind, getattr(record, name)) for name, kind in label.inputs.items()]
            for record in records
        ]

    properties = ", ".join(f"{name}: row[{index}]" for index, name in enumerate(label.inputs))
    for_each(
        tx,
        rows(changes.changed),
        f"MATCH (node:{label.name} {{id: row[0]}}) SET node += {{{properties}}}",
    )
    for_each(tx, rows(changes.added), f"CREATE (:{label.name} {{{properties}}})")


def _leave_departments(tx: Transaction, researchers: Sequence[Researcher]) -> list[Any]:
    """The names of the departments that were left. A membership that stays is not touched."""
    return for_each(
        tx,
        [(researcher.id, researcher.department) for researcher in researchers],
        """MATCH (:Researcher {id: row[0]})-[link:MEMBER_OF]->(department:Department)
           FOREACH (_ IN CASE WHEN department.name = row[1] THEN [] ELSE [1] END | DELETE link)
           RETURN collect(DISTINCT department.name)""",
    )


def _leave_committees(tx: Transaction, seats: Sequence[Seat]) -> None:
    for_each(
        tx,
        seats,
        f"""MATCH (:Researcher {{id: row[1]}})-[link:SITS_ON]->(committee:Committee)
            WHERE committee.name = row[0] OR {_bad_key("committee.name")} DELETE link""",
    )


def _join(tx: Transaction, link: Relationship, members: Sequence[tuple[str, str]]) -> None:
    group = link.end.name
    for_each(tx, sorted({name for name, _ in members}), f"MERGE (:{group} {{name: row}})")
    for_each(
        tx,
        members,
        f"""MATCH (group:{group} {{name: row[0]}}) MATCH (member:Researcher {{id: row[1]}})
            WHERE NOT group IN [(member)-[:{link.name}]->(joined) | joined]
            CREATE (member)-[:{link.name}]->(group)""",
    )


def _delete_if_unlinked(tx: Transaction, label: Label, names: Sequence[Any]) -> None:
    for_each(
        tx,
        names,
        f"MATCH (group:{label.name} {{name: row}}) WHERE NOT EXISTS {{ (group)--() }} DELETE group",
    )


def _bad_key(key: str) -> str:
    """In Cypher, the opposite of `KEY.accepts`."""
    return f"""CASE WHEN {key} IS :: STRING NOT NULL
               THEN NOT 0 < size({key}) <= {MAX_KEY_LENGTH} ELSE true END"""
