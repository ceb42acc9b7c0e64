"""From nodes and relationships to a `Dataset`, trusting nothing: people edit Neo4j by hand."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import Any

from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.formats import FORMAT_1_COLUMNS, FORMAT_3_GRADES, MEMBER_PROPERTIES
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher, Seat
from coshare.graph_store.neo4j import office
from coshare.graph_store.neo4j.elements import count
from coshare.graph_store.neo4j.faults import NO_SCORE
from coshare.graph_store.neo4j.patterns import as_text, is_record, keyed, spelt
from coshare.graph_store.neo4j.statements import Transaction, for_each, value
from coshare.graph_store.office import SKIP_UNSCORED, Office
from coshare.graph_store.protocol import Scope
from coshare.graph_store.schema import (
    DEPARTMENT,
    MEMBER_OF,
    PUBLICATION,
    RESEARCHER,
    SITS_ON,
    Label,
    Properties,
)
from coshare.graph_store.values import KEY, Fault, describe, is_required, property_rule, typed
from coshare.messages import Message

_LINKS = [
    *(
        f"""[(node)-[:{link.name}]->(other:{link.end.name}) WHERE {is_record("other", link.end)}
             | other.{link.end.key}]"""
        for link in (MEMBER_OF, SITS_ON)
    ),
    "[(node)-[:AUTHORED]->(other:Publication) | other.id]",  # `patch` keeps those of records
]
"""In Cypher: three lists, of a researcher's departments, committees and publications."""


class Reader:
    """The graph as one transaction reads it. A bad value is a `Fault`, and sets `found_faults`."""

    def __init__(
        self, tx: Transaction, stored_format: int | None, *, whole_log: bool = True
    ) -> None:
        self._tx, self._format, self._whole_log = tx, stored_format, whole_log
        self.found_faults = False
        self._products: Collection[str] | None = None
        """Those of the part that is read. None for the whole graph."""

    @cached_property
    def office(self) -> Office:
        return office.read(self._tx, self._products, whole_log=self._whole_log)

    def read(self, scope: Scope | None = None) -> Dataset:
        """The whole graph, or the part in scope, read from its nodes."""
        if scope is not None and (scope.dois or scope.publication_ids):
            products = {*scope.publication_ids, *self._publications_also_in(scope)}
            scope = Scope(scope.researcher_ids, products)
        self._products = scope and scope.publication_ids
        return self.patch(Dataset(), scope)

    def patch(self, base: Dataset, scope: Scope | None) -> Dataset:
        """A dataset with the records in scope, and all links of those researchers, read anew."""
        people, products = map(set, scope[:2]) if scope else (None, None)
        stale_people, stale_products = people or set(), products or set()
        researchers = {k: r for k, r in base.researchers.items() if k not in stale_people}
        publications = {k: p for k, p in base.publications.items() if k not in stale_products}
        links = {link for link in base.authorships if link.researcher_id not in stale_people}
        seats = {seat for seat in base.seats if seat.researcher_id not in stale_people}
        for raw, (departments, committees, authored) in self._nodes(RESEARCHER, people, _LINKS):
            properties = self._checked(RESEARCHER, raw)
            key = properties["id"]
            researchers[key] = Researcher(
                **properties, department=self._department(key, departments)
            )
            seats.update(Seat(self._group("Committee", name, key), key) for name in committees)
            links.update(Authorship(key, other) for other in authored if isinstance(other, str))
        skip_unscored = self.office.setting(SKIP_UNSCORED)
        for raw, _ in self._nodes(PUBLICATION, products):
            if raw["score"] is not None or not skip_unscored:
                publication = Publication(**self._checked(PUBLICATION, raw))
                publications[publication.id] = publication
        inside = frozenset(link for link in links if link.publication_id in publications)
        return Dataset(researchers, publications, inside, frozenset(seats), self.office)

    def departments(self) -> set[str]:
        names = value(
            self._tx,
            f"""MATCH (node:Department) WHERE EXISTS {{ (node)<-[:MEMBER_OF]-(:Researcher) }}
                RETURN collect({as_text(f"node.{DEPARTMENT.key}")})""",
        )
        return set(filter(KEY.accepts, names))

    def publications_of(self, researcher_ids: Collection[str]) -> set[str]:
        return self._hop(RESEARCHER, researcher_ids, "-[:AUTHORED]->(node:Publication)")

    def authors_of(self, publication_ids: Collection[str]) -> set[str]:
        return self._hop(PUBLICATION, publication_ids, "<-[:AUTHORED]-(node:Researcher)")

    def _publications_also_in(self, scope: Scope) -> Iterator[str]:
        """The publications that may have a DOI of the scope, or one of its ids in `other_ids`."""
        ids = value(
            self._tx,
            f"""MATCH (node:Publication) WITH node, toLower(toStringOrNull(node.doi)) AS doi
                WHERE any(wanted IN $dois WHERE doi ENDS WITH wanted OR doi CONTAINS '%')
                   OR any(other IN split(toStringOrNull(node.other_ids), ';') WHERE other IN $ids)
                RETURN collect({as_text("node.id")})""",
            dois=list(scope.dois),
            ids=list(filter(KEY.accepts, scope.publication_ids)),
        )
        return filter(KEY.accepts, ids)

    def _hop(self, label: Label, ids: Collection[str], step: str) -> set[str]:
        """The ids of the nodes that one `step` reaches from the nodes with these ids."""
        found = self._for_each(
            ids,
            f"""MATCH {keyed("start", label, "row", step)}
                RETURN collect(DISTINCT {as_text("node.id")})""",
        )
        return {key for key in found if KEY.accepts(key)}

    def _for_each(self, ids: Collection[str], statement: str) -> list[Any]:
        return for_each(self._tx, list(filter(KEY.accepts, ids)), statement)

    def _nodes(
        self, label: Label, ids: Collection[str] | None, links: Sequence[str] = ()
    ) -> Iterator[tuple[Properties, list[Any]]]:
        """Each node's input properties that are present or required, and the ends of its `links`.

        In an earlier format, a property under the name of a later column is not ours to read.
        """
        names = [n for n in label.inputs if self._format != 1 or n in FORMAT_1_COLUMNS[label.name]]
        names = [n for n in names if self._format != 2 or n not in (*FORMAT_3_GRADES, "external")]
        columns = [f"node.{name}" for name in names]
        # One list in one record: the driver spends far more on a record than on a value.
        answer = f"RETURN collect([{', '.join([*columns, *links])}])"
        if ids is not None:
            rows = self._for_each(ids, f"MATCH {keyed('node', label, 'row')} {answer}")
        elif count(self._tx, label):  # or else planning the statement is all that it would do
            every = f"MATCH (node:{label.name}) WHERE {is_record('node', label)}"
            rows = value(self._tx, f"{every} {answer}")
        else:
            rows = []
        texts = {name for name in names if label.inputs[name] is str}
        required = {name for name in names if is_required(label, name)}
        seen: set[str] = set()
        for row in rows:
            raw = {
                name: spelt(found) if name in texts else found
                for name, found in zip(names, row, strict=False)
                if found is not None or name in required
            }
            if isinstance(raw.get("issn"), list):  # as a graph from a bibliographic source has it
                raw["issn"] = ";".join(map(str, raw["issn"]))
            if KEY.accepts(key := raw["id"]):
                if key in seen:
                    raise StoreInputError.coded("store.fault.repeated_id", label=label.name, id=key)
                seen.add(key)
            yield raw, [list(map(spelt, ends)) for ends in row[len(names) :]]

    def _checked(self, label: Label, raw: Properties) -> Properties:
        """The properties in their own types: `score: 1` reads as 1.0."""
        checked: Properties = {}
        for name, found in raw.items():
            if (rule := property_rule(label, name)).accepts(found):
                checked[name] = typed(label.inputs[name], found)
            elif name not in MEMBER_PROPERTIES:  # the graph's owner may mean something else by it
                checked[name] = self._fault(
                    Message(
                        "store.fault.value",
                        property=name,
                        node=_name(label, raw),
                        value=describe(found),
                        wanted=rule.wanted,
                    ),
                    NO_SCORE if (name, found) == ("score", None) else f"{label.name}.{name}",
                    raw["id"],
                )
        return checked

    def _department(self, researcher_id: str, names: list[Any]) -> str | None:
        distinct = sorted({self._group("Department", name, researcher_id) for name in names})
        if len(distinct) > 1:
            return self._fault(
                Message(
                    "store.fault.departments", id=describe(researcher_id), names=describe(distinct)
                ),
                MEMBER_OF.name,
                researcher_id,
            )
        return distinct[0] if distinct else None

    def _group(self, label: str, name: Any, researcher_id: str) -> str:
        if KEY.accepts(name):
            return str(name)
        return self._fault(
            Message(
                "store.fault.group",
                label=label,
                id=describe(researcher_id),
                value=describe(name),
                wanted=KEY.wanted,
            ),
            f"{label}.name",
            researcher_id,
        )

    def _fault(self, message: Message, cause: str, key: object) -> Fault:
        self.found_faults = True
        return Fault(message, cause, describe(key))


def _name(label: Label, raw: Properties) -> str:
    """How a message names a node: by its id, or for want of one by its properties."""
    if KEY.accepts(raw["id"]):
        return f"{label.name} {describe(raw['id'])}"
    present = {name: found for name, found in raw.items() if found is not None}
    return Message("store.fault.node", label=label.name, properties=describe(present))
