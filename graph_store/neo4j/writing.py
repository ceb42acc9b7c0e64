"""From `Changes` to nodes and relationships, once `clashes` has found them to be coshare's own."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from coshare.graph_store.changes import Changes, TableChanges
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.neo4j import marks, office
from coshare.graph_store.neo4j.clashes import has_additions
from coshare.graph_store.neo4j.patterns import OWN_LINK, OWN_NODE, as_text, has_key, keyed
from coshare.graph_store.neo4j.server import Transaction, for_each, value
from coshare.graph_store.results import Results
from coshare.graph_store.schema import (
    AUTHORED,
    COMMITTEE,
    DEPARTMENT,
    MEMBER_OF,
    PUBLICATION,
    RESEARCHER,
    SITS_ON,
    Label,
    Relationship,
)
from coshare.graph_store.values import Fault, typed

_OWN = f"{{{OWN_LINK}: true}}"


def write(tx: Transaction, changes: Changes, current: Results | None) -> None:
    researchers = changes.researchers
    office.write(tx, changes.office)
    left_departments = _leave_departments(tx, [*researchers.changed, *researchers.removed])
    _unlink(tx, SITS_ON, [(key, name) for name, key in changes.seats.removed])
    _unlink(tx, AUTHORED, changes.authorships.removed)
    people = _write_nodes(tx, RESEARCHER, researchers)
    items = _write_nodes(tx, PUBLICATION, changes.publications)
    # Inside a large transaction an index look-up costs more than the relationship that it is for.
    links = changes.authorships.added
    people |= _element_ids(tx, RESEARCHER, {key for key, _ in links} - people.keys())
    items |= _element_ids(tx, PUBLICATION, {key for _, key in links} - items.keys())
    for_each(
        tx,
        [(people[person], items[item]) for person, item in links],
        f"""MATCH (person) WHERE elementId(person) = row[0]
            MATCH (item) WHERE elementId(item) = row[1]
            CREATE (person)-[:AUTHORED {_OWN}]->(item)""",
    )
    present = [*researchers.added, *researchers.changed]
    _join(tx, MEMBER_OF, [(r.id, r.department) for r in present if r.department is not None])
    _join(tx, SITS_ON, [(key, name) for name, key in changes.seats.added])
    if current is not None:
        marks.restore(tx, current, changes)
    # Each index lookup copies the set of nodes that its transaction has deleted. So deletions
    # come last, and all their nodes are found before the first is deleted.
    doomed = _find(tx, RESEARCHER, researchers.removed)
    doomed += _find(tx, PUBLICATION, changes.publications.removed)
    for_each(tx, doomed, "MATCH (node) WHERE elementId(node) = row DETACH DELETE node")
    _delete_if_unused(tx, DEPARTMENT, left_departments)
    _delete_if_unused(tx, COMMITTEE, list({seat.committee for seat in changes.seats.removed}))


def unscored_as_changed(tx: Transaction, changes: Changes) -> Changes:
    """A publication that was left out for want of a score has a node: to add it is a change."""
    table = changes.publications
    present = _element_ids(tx, PUBLICATION, [item.id for item in table.added])
    added = tuple(item for item in table.added if item.id not in present)
    changed = (*table.changed, *(item for item in table.added if item.id in present))
    return replace(changes, publications=replace(table, added=added, changed=changed))


def _person(step: str = "") -> str:
    """The researcher whose id is the row's first value."""
    return keyed("person", RESEARCHER, "row[0]", step)


def _element_ids(tx: Transaction, label: Label, keys: Iterable[str]) -> dict[str, str]:
    """Neo4j's own id of each node, by key. They hold until the transaction ends."""
    find = f"MATCH {keyed('node', label, 'row')} RETURN collect([row, elementId(node)])"
    return dict(for_each(tx, sorted(keys), find))


def _find(tx: Transaction, label: Label, records: Sequence[Researcher | Publication]) -> list[str]:
    """The element ids of these records' nodes, also of those that have lost their key."""
    ids = [record.id for record in records]
    found = list(_element_ids(tx, label, ids).values())
    if any(isinstance(key, Fault) for key in ids):
        keyless = f"MATCH (node:{label.name}:{OWN_NODE}) WHERE NOT {has_key('node', label)}"
        found += value(tx, f"{keyless} RETURN collect(elementId(node))")
    return found


def _write_nodes(tx: Transaction, label: Label, changes: TableChanges[Any]) -> dict[str, str]:
    """Returns the element ids of the new nodes, by key."""

    def rows(records: Sequence[object]) -> list[list[Any]]:
        return [
            [typed(kind, getattr(record, name)) for name, kind in label.inputs.items()]
            for record in records
        ]

    properties = ", ".join(f"{name}: row[{index}]" for index, name in enumerate(label.inputs))
    update = f"MATCH {keyed('node', label, 'row[0]')} SET node += {{{properties}}}"
    for_each(tx, rows(changes.changed), update)
    create = f"CREATE (node:{label.name}:{OWN_NODE} {{{properties}}})"
    answer = "RETURN collect([row[0], elementId(node)])"
    return dict(for_each(tx, rows(changes.added), f"{create} {answer}"))


def _leave_departments(tx: Transaction, researchers: Sequence[Researcher]) -> list[Any]:
    """The names of the departments that were left. A membership that stays is not touched."""
    return for_each(
        tx,
        [(researcher.id, researcher.department) for researcher in researchers],
        f"""MATCH {_person(f"-[link:MEMBER_OF {_OWN}]->(group:Department)")}
            FOREACH (_ IN CASE WHEN {as_text("group.name")} = row[1] THEN [] ELSE [1] END |
                DELETE link)
            RETURN collect(DISTINCT group.name)""",
    )


def _unlink(tx: Transaction, link: Relationship, pairs: Sequence[tuple[str, str]]) -> None:
    """A link to a node that has lost its key goes too: it was read as a `Fault`."""
    for_each(
        tx,
        pairs,
        f"""MATCH {_person(f"-[link:{link.name} {_OWN}]->(other:{link.end.name})")}
            WHERE {as_text(f"other.{link.end.key}")} = row[1] OR NOT {has_key("other", link.end)}
            DELETE link""",
    )


def _join(tx: Transaction, link: Relationship, members: Sequence[tuple[str, str]]) -> None:
    label = link.end
    for_each(
        tx,
        sorted({name for _, name in members}),
        f"""OPTIONAL MATCH {keyed("group", label, "row")} WITH row, group WHERE group IS NULL
            CREATE (:{label.name}:{OWN_NODE} {{name: row}})""",
    )
    for_each(
        tx,
        members,
        f"""MATCH {keyed("group", label, "row[1]")} MATCH {_person()}
            WHERE NOT group IN [(person)-[:{link.name}]->(joined) | joined]
            CREATE (person)-[:{link.name} {_OWN}]->(group)""",
    )


def _delete_if_unused(tx: Transaction, label: Label, names: Sequence[Any]) -> None:
    for_each(
        tx,
        names,
        f"""MATCH (group:{label.name}:{OWN_NODE} {{name: row}})
            WHERE NOT EXISTS {{ (group)--() }} AND NOT {has_additions("group")} DELETE group""",
        known=[*label.inputs, *label.figures],
    )
