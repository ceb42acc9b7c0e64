"""From `Changes` to nodes and relationships, once `clashes` has found them to be coshare's own."""

from collections.abc import Sequence, Set
from dataclasses import replace
from operator import attrgetter
from typing import Any

from coshare.graph_store.changes import Changes, TableChanges
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.neo4j import elements, office, write_back
from coshare.graph_store.neo4j.clashes import has_additions
from coshare.graph_store.neo4j.elements import ElementId
from coshare.graph_store.neo4j.patterns import OWN_LINK, OWN_NODE, as_text, has_key, keyed
from coshare.graph_store.neo4j.statements import Transaction, for_each, value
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
    """Apply changes to the graph. Nodes that come back get the figures of the `current` run."""
    researchers = changes.researchers
    office.write(tx, changes.office)
    left_departments = _leave_departments(tx, [*researchers.changed, *researchers.removed])
    _unlink(tx, SITS_ON, [(key, name) for name, key in changes.seats.removed])
    _unlink(tx, AUTHORED, changes.authorships.removed)
    present = [*researchers.added, *researchers.changed]
    links = changes.authorships.added
    groups = {
        MEMBER_OF: [(r.id, r.department) for r in present if r.department is not None],
        SITS_ON: [(key, name) for name, key in changes.seats.added],
    }
    linked = {key for pairs in (links, *groups.values()) for key, _ in pairs}
    people = _write_nodes(tx, RESEARCHER, researchers, linked)
    items = _write_nodes(tx, PUBLICATION, changes.publications, {key for _, key in links})
    # An edit in Cypher takes no lock of ours. A node that one has just deleted stays deleted.
    ends = [(people[one], items[other]) for one, other in links if one in people and other in items]
    elements.connect(tx, AUTHORED, ends)
    newcomers = {people[researcher.id] for researcher in researchers.added}
    for link, members in groups.items():
        _join(tx, link, [(people[key], name) for key, name in members if key in people], newcomers)
    if current is not None:
        write_back.restore(tx, current, changes)
    # Each index lookup copies the set of nodes that its transaction has deleted. So deletions
    # come last, and all their nodes are found before the first is deleted.
    doomed = _find(tx, RESEARCHER, researchers.removed)
    doomed += _find(tx, PUBLICATION, changes.publications.removed)
    for_each(tx, doomed, "MATCH (node) WHERE elementId(node) = row DETACH DELETE node")
    _delete_if_unused(tx, DEPARTMENT, left_departments)
    _delete_if_unused(tx, COMMITTEE, list({seat.committee for seat in changes.seats.removed}))


def unscored_as_changed(tx: Transaction, changes: Changes) -> Changes:
    """These changes, with each added publication that has a node, but had no score, as changed."""
    table = changes.publications
    present = elements.find(tx, PUBLICATION, [item.id for item in table.added])
    added = tuple(item for item in table.added if item.id not in present)
    changed = (*table.changed, *(item for item in table.added if item.id in present))
    return replace(changes, publications=replace(table, added=added, changed=changed))


def _person(step: str) -> str:
    """A pattern for the researcher whose id is the row's first value, and then `step`."""
    return keyed("person", RESEARCHER, "row[0]", step)


def _find(tx: Transaction, label: Label, records: Sequence[Researcher | Publication]) -> list[str]:
    """The element ids of these records' nodes, also of those that have lost their key."""
    ids = [record.id for record in records]
    found = list(elements.find(tx, label, ids).values())
    if any(isinstance(key, Fault) for key in ids):
        keyless = f"MATCH (node:{label.name}:{OWN_NODE}) WHERE NOT {has_key('node', label)}"
        found += value(tx, f"{keyless} RETURN collect(elementId(node))")
    return found


def _write_nodes(
    tx: Transaction, label: Label, changes: TableChanges[Any], linked: Set[str]
) -> dict[str, ElementId]:
    """Create and update nodes. Returns them by key, with those of `linked`, which get new links."""
    needed = linked | {record.id for record in changes.changed}
    found = elements.find(tx, label, needed - {record.id for record in changes.added})
    rows = zip(*_columns(label, changes.changed).values(), strict=True)
    changed = {row[0]: dict(zip(label.inputs, row, strict=True)) for row in rows}
    elements.update(tx, [(found[key], changed[key]) for key in changed if key in found])
    return found | elements.create(tx, label, _columns(label, changes.added))


def _columns(label: Label, records: Sequence[object]) -> dict[str, list[Any]]:
    """The values of each input property, the key first."""
    return {
        name: [
            None if cell is None else typed(kind, cell) for cell in map(attrgetter(name), records)
        ]
        for name, kind in label.inputs.items()
    }


def _leave_departments(tx: Transaction, researchers: Sequence[Researcher]) -> list[Any]:
    """Unlink these people from departments not their own, and return all that they were in."""
    return for_each(
        tx,
        [(researcher.id, researcher.department) for researcher in researchers],
        f"""MATCH {_person(f"-[link:MEMBER_OF {_OWN}]->(group:Department)")}
            FOREACH (_ IN CASE WHEN {as_text("group.name")} = row[1] THEN [] ELSE [1] END |
                DELETE link)
            RETURN collect(DISTINCT group.name)""",
    )


def _unlink(tx: Transaction, link: Relationship, pairs: Sequence[tuple[str, str]]) -> None:
    """Delete these links, and any to a node that has lost its key, which was read as a `Fault`."""
    for_each(
        tx,
        pairs,
        f"""MATCH {_person(f"-[link:{link.name} {_OWN}]->(other:{link.end.name})")}
            WHERE {as_text(f"other.{link.end.key}")} = row[1] OR NOT {has_key("other", link.end)}
            DELETE link""",
    )


def _join(
    tx: Transaction,
    link: Relationship,
    members: Sequence[tuple[ElementId, str]],
    newcomers: Set[ElementId],
) -> None:
    """Link each person to the group of that name, unless they are. Missing groups are created."""
    names = {name for _, name in members}
    groups = elements.find(tx, link.end, names)
    groups |= elements.create(tx, link.end, {link.end.key: sorted(names - groups.keys())})
    linked = for_each(
        tx,
        sorted({person for person, _ in members} - newcomers),
        f"""MATCH (person)-[:{link.name}]->(group) WHERE elementId(person) = row
            RETURN collect([row, elementId(group)])""",
    )
    wanted = {(person, groups[name]) for person, name in members}
    elements.connect(tx, link, sorted(wanted.difference(map(tuple, linked))))


def _delete_if_unused(tx: Transaction, label: Label, names: Sequence[Any]) -> None:
    """Delete those of coshare's groups that have no members and nothing that others added."""
    for_each(
        tx,
        names,
        f"""MATCH (group:{label.name}&{OWN_NODE} {{name: row}})
            WHERE NOT EXISTS {{ (group)-[:!SCORED]-() }} AND NOT {has_additions("group")}
            DETACH DELETE group""",
        known=[*label.inputs, *label.figures],
    )
