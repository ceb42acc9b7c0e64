"""From an earlier format to the current one, within the transaction of the first write.

Format 3 only adds labels and properties, so format 2 needs nothing but that those are free.
A researcher's `role` or `login` in text is taken as input, since it changes no value.

Format 1 did not mark what coshare wrote. But its imports gave every publication a
`score_estimated`, which a graph loaded by other means has no reason to have. Those publications
become coshare's own. If there are any, so do the researchers who wrote no other, with their groups
and with the relationships among all these that carry no property.
"""

from collections.abc import Collection, Iterable

from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.formats import FORMAT, FORMAT_1_COLUMNS, FORMAT_1_FIGURES, FORMAT_3_GRADES
from coshare.graph_store.neo4j.patterns import OWN_LINK, OWN_NODE
from coshare.graph_store.neo4j.statements import Transaction, for_each, value
from coshare.graph_store.results import Results
from coshare.graph_store.schema import (
    COMMITTEE,
    DEPARTMENT,
    PUBLICATION,
    RESEARCHER,
    Label,
    submits_of,
)

_CLAIMS = (
    f"""MATCH (item:Publication)
        WHERE item.id IS :: STRING NOT NULL AND item.score_estimated IS NOT NULL
        SET item:{OWN_NODE}""",
    f"""MATCH (:Publication&{OWN_NODE}) WITH 1 AS found LIMIT 1
        MATCH (person:Researcher) WHERE person.id IS :: STRING NOT NULL
          AND NOT EXISTS {{ (person)-[:AUTHORED]->(:Publication&!{OWN_NODE}) }}
        SET person:{OWN_NODE}""",
    f"""MATCH (:Researcher&{OWN_NODE})-[:MEMBER_OF|SITS_ON]->(group:Department|Committee)
        WHERE group.name IS :: STRING NOT NULL SET group:{OWN_NODE}""",
    f"""MATCH (:Researcher)-[link:AUTHORED|MEMBER_OF|SITS_ON]->(:{OWN_NODE})
        WHERE size(keys(link)) = 0 SET link.{OWN_LINK} = true""",
)


def migrate(tx: Transaction, stored_format: int | None, current: Results | None) -> None:
    """Bring the store to the current format, unless others use a property that it adds."""
    if stored_format == 1:
        _claim_format_1(tx, current)
    if stored_format == 2:
        _refuse_taken(tx, PUBLICATION, FORMAT_3_GRADES, ())
    if stored_format in (1, 2):
        _refuse_member_properties(tx)
    tx.run("MATCH (store:CoshareStore) SET store.format = $format", format=FORMAT).consume()


def _claim_format_1(tx: Transaction, current: Results | None) -> None:
    for statement in _CLAIMS:
        tx.run(statement).consume()
    for label in (RESEARCHER, PUBLICATION, DEPARTMENT, COMMITTEE):
        known = label.key, "role", "login", *FORMAT_1_COLUMNS.get(label.name, ())
        inputs = label.inputs.keys() - known
        _refuse_taken(tx, label, inputs, label.figures.keys() - FORMAT_1_FIGURES)
    for_each(
        tx,
        list(submits_of(current)) if current else [],
        f"""MATCH (:Researcher {{id: row[0]}})-[link:SUBMITS]->(:Publication {{id: row[1]}})
            WHERE keys(link) = ['score'] SET link.{OWN_LINK} = true""",
    )


def _refuse_taken(
    tx: Transaction, label: Label, inputs: Iterable[str], figures: Iterable[str]
) -> None:
    """Refuse to migrate if the graph's owner uses a property that coshare is about to write."""
    taken = value(
        tx,
        f"""MATCH (node:{label.name}) UNWIND keys(node) AS name WITH node, name
            WHERE node:{OWN_NODE} AND name IN $inputs
               OR node.shapley IS NOT NULL AND name IN $figures
            RETURN collect(DISTINCT name)""",
        inputs=sorted(inputs),
        figures=sorted(figures),
    )
    _refuse(label, taken)


def _refuse_member_properties(tx: Transaction) -> None:
    """Refuse to migrate if the graph's owner means something else by `external`, `role` or `login`.

    Their `external` must not take anybody out of the figures, whoever made the node. On coshare's
    own nodes, the next change would also erase a value that is not read.
    """
    taken = value(
        tx,
        f"""MATCH (node:Researcher) UNWIND keys(node) AS name WITH node, name
            WHERE name = 'external' AND (node:{OWN_NODE} OR node.external = true)
               OR name IN ['role', 'login'] AND node:{OWN_NODE} AND NOT node[name] IS :: STRING
            RETURN collect(DISTINCT name)""",
    )
    _refuse(RESEARCHER, taken)


def _refuse(label: Label, taken: Collection[str]) -> None:
    if taken:
        raise StoreInputError.coded(
            "store.property_taken", label=label.name, names=", ".join(sorted(taken)), format=FORMAT
        )
