"""What a database holds under coshare's labels that coshare does not read, and why."""

from collections.abc import Iterator

from coshare.graph_store.neo4j import office
from coshare.graph_store.neo4j.patterns import OWN_LINK, has_key, is_record
from coshare.graph_store.neo4j.statements import Transaction, value
from coshare.graph_store.office import SKIP_UNSCORED
from coshare.graph_store.schema import PUBLICATION, RESEARCHER
from coshare.messages import Message

_AUTHORSHIP = "(:Researcher)-[:AUTHORED]->(:Publication)"


def notices(tx: Transaction) -> Iterator[Message]:
    """A message for each kind of node or relationship that looks like input and is not read."""
    keyless = tx.run(
        f"""MATCH (node:Researcher|Publication) WHERE NOT {is_record("node", RESEARCHER)}
            RETURN labels(node), count(node)"""  # both labels have the same key
    ).values()
    for label in (RESEARCHER, PUBLICATION):
        if count := sum(nodes for names, nodes in keyless if label.name in names):
            yield Message("store.notice.no_id", count=count, label=label.name)
    if office.setting(tx, SKIP_UNSCORED) and (ids := _unscored(tx)):
        yield Message("store.notice.no_score", count=len(ids), ids=ids)
    if count := value(tx, "MATCH (:Publication)-[link:AUTHORED]->(:Researcher) RETURN count(link)"):
        yield Message("store.notice.reversed", count=count, pattern=_AUTHORSHIP)
    elif patterns := _likely_authorships(tx):
        yield Message("store.notice.no_authorship", pattern=_AUTHORSHIP, found=", ".join(patterns))


def _unscored(tx: Transaction) -> list[str]:
    ids: list[str] = value(
        tx,
        f"""MATCH (node:Publication) WHERE node.score IS NULL AND {has_key("node", PUBLICATION)}
            RETURN collect(toString(node.id))""",
    )
    return sorted(ids)


def _likely_authorships(tx: Transaction) -> list[str]:
    """The researchers' most frequent other relationships, if there is no authorship at all."""
    if value(tx, f"RETURN EXISTS {{ {_AUTHORSHIP} }}"):
        return []
    rows = tx.run(
        f"""MATCH (person:Researcher)-[link]-(other)
            WHERE link.{OWN_LINK} IS NULL AND NOT type(link) IN ['MEMBER_OF', 'SITS_ON']
            WITH type(link) AS name, startNode(link) = person AS outward,
                 coalesce(labels(other)[0], '') AS label, count(link) AS links
            RETURN name, outward, label ORDER BY links DESC, name LIMIT 3"""
    )
    return [
        f"(:Researcher)-[:{name}]->(:{label})"
        if outward
        else f"(:{label})-[:{name}]->(:Researcher)"
        for name, outward, label in rows
    ]
