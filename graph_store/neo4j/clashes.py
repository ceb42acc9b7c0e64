"""Checks that stop a write before it would change or delete what coshare did not write."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from coshare.graph_store.changes import Changes, TableChanges
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.neo4j.patterns import (
    OWN_LINK,
    OWN_NODE,
    as_text,
    has_key,
    is_record,
    keyed,
)
from coshare.graph_store.neo4j.statements import Transaction, for_each, value
from coshare.graph_store.schema import (
    AUTHORED,
    COMMITTEE,
    DEPARTMENT,
    MEMBER_OF,
    PUBLICATION,
    RESEARCHER,
    SCORED_PROPERTIES,
    SITS_ON,
    Label,
    Relationship,
)
from coshare.messages import Message, say

_RUN_ID = "[0-9]{4,}-[0-9a-f]{8}"


def check_changes(tx: Transaction, old: Dataset, changes: Changes) -> None:
    """Raise `StoreInputError` if these changes would alter or delete what others wrote."""
    for label, table in ((RESEARCHER, changes.researchers), (PUBLICATION, changes.publications)):
        _check_nodes(tx, label, table)
        _check_attachments(tx, label, [record.id for record in table.removed])
    moved = [
        (person.id, person.department)
        for person in changes.researchers.changed
        if old.researchers[person.id].department not in (None, person.department)
    ]
    _check_links(tx, AUTHORED, changes.authorships.removed)
    _check_links(tx, SITS_ON, [(key, name) for name, key in changes.seats.removed])
    _check_departments(tx, moved)


def check_figures(tx: Transaction, keys: Mapping[Label, Collection[str]] | None = None) -> None:
    """Raise `StoreInputError` if a run's figures would overwrite somebody else's properties.

    `keys` are those of the nodes that a run writes on. Without them it checks for a run that
    is about to start: on every researcher, and on the groups that they belong to.
    """
    to_review = [PUBLICATION] if keys and keys[PUBLICATION] else []
    for label in (*_with_names_of_figures(tx), *to_review):
        listed_key = f"{as_text(f'node.{label.key}')} IN $keys"
        names = value(
            tx,
            f"""MATCH (node:{label.name}) WHERE NOT {has_figures("node")}
                  AND {_is_read("node", label) if keys is None else listed_key}
                UNWIND keys(node) AS name WITH name WHERE name IN $figures
                RETURN collect(DISTINCT name)""",
            figures=list(label.figures),
            keys=list(keys[label]) if keys else [],
        )
        if names:
            raise StoreInputError.coded(
                "store.clash.figures", label=label.name, names=sorted(names)
            )


def has_figures(variable: str) -> str:
    """In Cypher: whether a run of coshare has written on the node."""
    return f"coalesce(toStringOrNull({variable}.run_id) =~ '{_RUN_ID}', false)"


def has_additions(variable: str) -> str:
    """In Cypher: whether the node has a label, a property (not in $known) or a link of others."""
    return f"""(size(labels({variable})) > 2
                OR any(name IN keys({variable}) WHERE NOT name IN $known)
                OR EXISTS {{ ({variable})-[link]-() WHERE {_is_theirs("link")} }})"""


def _with_names_of_figures(tx: Transaction) -> list[Label]:
    """The labels whose figures could clash. As a rule there are none, as one statement tells."""
    labels = RESEARCHER, DEPARTMENT, COMMITTEE
    found = value(
        tx,
        f"""MATCH (node:{"|".join(label.name for label in labels)})
            WHERE NOT {has_figures("node")} AND any(name IN keys(node) WHERE name IN $figures)
            RETURN collect(DISTINCT labels(node))""",
        figures=list({name for label in labels for name in label.figures}),
    )
    return [label for label in labels if any(label.name in names for names in found)]


def _is_read(variable: str, label: Label) -> str:
    """In Cypher: whether the node is a researcher, or a group that has one."""
    if label is RESEARCHER:
        return has_key(variable, label)
    link = MEMBER_OF if label is DEPARTMENT else SITS_ON
    return f"""{has_key(variable, label)} AND EXISTS {{
                   ({variable})<-[:{link.name}]-(member:Researcher)
                   WHERE {is_record("member", RESEARCHER)} }}"""


def _check_nodes(tx: Transaction, label: Label, table: TableChanges[Any]) -> None:
    for code, records in (
        ("store.clash.delete", table.removed),
        ("store.clash.change", table.changed),
    ):
        theirs = for_each(
            tx,
            [record.id for record in records],
            f"MATCH {keyed('node', label, 'row')} WHERE NOT node:{OWN_NODE} RETURN collect(row)",
        )
        if theirs:
            raise StoreInputError.coded(
                code, count=len(theirs), label=label.name, ids=theirs, own_label=OWN_NODE
            )


def _check_attachments(tx: Transaction, label: Label, ids: Sequence[str]) -> None:
    """Refuse to delete a node to which others have added a label, a property or a link."""
    held = for_each(
        tx,
        ids,
        f"MATCH {keyed('node', label, 'row')} WHERE {has_additions('node')} RETURN collect(row)",
        known=[*label.inputs, *label.figures],
    )
    if held:
        raise StoreInputError.coded(
            "store.clash.additions", count=len(held), label=label.name, ids=held
        )


def _check_links(tx: Transaction, link: Relationship, pairs: Sequence[tuple[str, str]]) -> None:
    step = f"-[link:{link.name}]->(other:{link.end.name})"
    theirs = for_each(
        tx,
        pairs,
        f"""MATCH {keyed("one", RESEARCHER, "row[0]", step)}
            WHERE {as_text(f"other.{link.end.key}")} = row[1] AND {_is_theirs("link")}
            RETURN collect(row)""",
    )
    _refuse_links(link, theirs)


def _check_departments(tx: Transaction, moved: Sequence[tuple[str, str | None]]) -> None:
    theirs = for_each(
        tx,
        moved,
        f"""MATCH {keyed("one", RESEARCHER, "row[0]", "-[link:MEMBER_OF]->(other:Department)")}
            WHERE {_is_theirs("link")} AND {has_key("other", DEPARTMENT)}
              AND NOT coalesce(toStringOrNull(other.name) = row[1], false)
            RETURN collect([row[0], other.name])""",
    )
    _refuse_links(MEMBER_OF, theirs)


def _is_theirs(link: str) -> str:
    """In Cypher: whether others created the relationship, or have added a property to it."""
    return f"""({link}.{OWN_LINK} IS NULL
                OR size([name IN keys({link})
                         WHERE NOT name IN CASE type({link})
                             WHEN 'SUBMITS' THEN ['score', 'moved_to']
                             WHEN 'SCORED' THEN {list(SCORED_PROPERTIES)} ELSE [] END]) > 1)"""


def _refuse_links(link: Relationship, pairs: Sequence[Sequence[str]]) -> None:
    if pairs:
        links = [Message("store.clash.link", start=start, end=end) for start, end in pairs]
        raise StoreInputError.coded(
            "store.clash.links", count=len(pairs), type=link.name, links=_Listed(links)
        )


@dataclass(frozen=True)
class _Listed:
    """Messages as a list of quoted values, each in the reader's language."""

    items: Sequence[Message]

    def worded(self, language: str) -> str:
        items = [item.worded(language) for item in self.items]
        return say(language, "store.clash.list", items=items)
