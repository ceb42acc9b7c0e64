"""From nodes and relationships to a `Dataset`, trusting nothing: people edit Neo4j by hand."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher, Seat
from coshare.graph_store.neo4j.faults import Fault
from coshare.graph_store.neo4j.server import Transaction, for_each, value
from coshare.graph_store.protocol import Scope
from coshare.graph_store.schema import PUBLICATION, RESEARCHER, Label, Properties
from coshare.graph_store.values import KEY, broken_rule, describe, typed

_LINKS = (
    "[(node)-[:MEMBER_OF]->(department:Department) | department.name]",
    "[(node)-[:SITS_ON]->(committee:Committee) | committee.name]",
    "[(node)-[:AUTHORED]->(publication:Publication) | publication.id]",
)


class Reader:
    """Reads within one transaction. A bad value becomes a `Fault`, and sets `found_faults`."""

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx
        self.found_faults = False

    def read(self, scope: Scope | None = None) -> Dataset:
        return self.patch(Dataset(), scope)

    def patch(self, base: Dataset, scope: Scope | None) -> Dataset:
        """`base`, with the records in scope, and all links of those researchers, read anew."""
        people, products = (set(ids) for ids in scope) if scope else (None, None)
        stale_people, stale_products = people or set(), products or set()
        researchers = {k: r for k, r in base.researchers.items() if k not in stale_people}
        publications = {k: p for k, p in base.publications.items() if k not in stale_products}
        links = {link for link in base.authorships if link.researcher_id not in stale_people}
        seats = {seat for seat in base.seats if seat.researcher_id not in stale_people}

        for properties, (departments, committees, authored) in self._nodes(
            RESEARCHER, people, _LINKS
        ):
            key = properties["id"]
            researchers[key] = Researcher(
                **properties, department=self._department(key, departments)
            )
            seats.update(Seat(self._group("Committee", name, key), key) for name in committees)
            links.update(Authorship(key, other) for other in authored if isinstance(other, str))
        for properties, _ in self._nodes(PUBLICATION, products):
            publications[properties["id"]] = Publication(**properties)

        inside = frozenset(link for link in links if link.publication_id in publications)
        return Dataset(researchers, publications, inside, frozenset(seats))

    def publications_of(self, researcher_ids: Collection[str]) -> set[str]:
        return self._hop(researcher_ids, "(:Researcher {id: row})-[:AUTHORED]->(node:Publication)")

    def authors_of(self, publication_ids: Collection[str]) -> set[str]:
        return self._hop(publication_ids, "(:Publication {id: row})<-[:AUTHORED]-(node:Researcher)")

    def _hop(self, ids: Collection[str], pattern: str) -> set[str]:
        found = self._for_each(ids, f"MATCH {pattern} RETURN collect(DISTINCT node.id)")
        return {key for key in found if KEY.accepts(key)}

    def _for_each(self, ids: Collection[str], statement: str) -> list[Any]:
        return for_each(self._tx, list(filter(KEY.accepts, ids)), statement)

    def _nodes(
        self, label: Label, ids: Collection[str] | None, links: Sequence[str] = ()
    ) -> Iterator[tuple[Properties, list[Any]]]:
        # One list in one record: the driver spends far more on a record than on a value.
        columns = ", ".join([*(f"node.{name}" for name in label.inputs), *links])
        answer = f"RETURN collect([{columns}])"
        if ids is None:
            rows = value(self._tx, f"MATCH (node:{label.name}) {answer}")
        else:
            rows = self._for_each(ids, f"MATCH (node:{label.name} {{id: row}}) {answer}")
        seen: set[str] = set()
        for row in rows:
            properties = self._checked(label, dict(zip(label.inputs, row, strict=False)))
            key = properties["id"]
            if key in seen and not isinstance(key, Fault):
                raise StoreInputError(
                    f"in Neo4j, several {label.name} nodes have the id {key!r}: merge them"
                )
            seen.add(key)
            yield properties, row[len(label.inputs) :]

    def _checked(self, label: Label, raw: Properties) -> Properties:
        """The properties that are present, in their own types: `score: 1` reads as 1.0."""
        checked: Properties = {}
        for name, found in raw.items():
            if rule := broken_rule(label, name, found):
                checked[name] = self._fault(
                    f"the {name} of {_name(label, raw)} is {describe(found)}: "
                    f"it must be {rule.wanted}"
                )
            elif found is not None:
                checked[name] = typed(label.inputs[name], found)
        return checked

    def _department(self, researcher_id: str, names: list[Any]) -> str | None:
        distinct = sorted({self._group("Department", name, researcher_id) for name in names})
        if len(distinct) > 1:
            return self._fault(
                f"Researcher {describe(researcher_id)} is MEMBER_OF {describe(distinct)}: "
                "there must be one department at most"
            )
        return distinct[0] if distinct else None

    def _group(self, label: str, name: Any, researcher_id: str) -> str:
        if KEY.accepts(name):
            return str(name)
        return self._fault(
            f"the name of a {label} of Researcher {describe(researcher_id)} is {describe(name)}: "
            f"it must be {KEY.wanted}"
        )

    def _fault(self, message: str) -> Fault:
        self.found_faults = True
        return Fault(message)


def _name(label: Label, raw: Properties) -> str:
    if KEY.accepts(raw["id"]):
        return f"{label.name} {describe(raw['id'])}"
    present = {name: found for name, found in raw.items() if found is not None}
    return f"the {label.name} {describe(present)}"
