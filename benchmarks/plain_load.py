"""The least that putting a graph into Neo4j takes: batched `UNWIND ... CREATE`, checking nothing.

It makes the nodes, properties, relationships and indexes that an import makes, in one
transaction. It shares no Cypher with coshare, and keeps no log, archive or lock.
"""

import time
from collections.abc import Iterator, Mapping
from typing import Any

from neo4j import Driver

from coshare.graph_store.model import Dataset
from coshare.graph_store.schema import PUBLICATION, RESEARCHER, inputs_of

BATCH = 10_000
_KEYS = {"Researcher": "id", "Publication": "id", "Department": "name", "Committee": "name"}

Statement = tuple[str, list[list[Any]]]


def plain_load(driver: Driver, dataset: Dataset) -> float:
    """Load a dataset, and return the seconds from the first constraint to the commit.

    The rows are made ready beforehand.
    """
    statements = list(_statements(dataset))
    began = time.perf_counter()
    with driver.session() as session:
        for label, key in _KEYS.items():
            unique = f"FOR (node:{label}) REQUIRE node.{key} IS UNIQUE"
            session.run(f"CREATE CONSTRAINT IF NOT EXISTS {unique}").consume()
        session.run("CREATE INDEX IF NOT EXISTS FOR (r:Researcher) ON (r.component)").consume()
        with session.begin_transaction() as tx:
            for statement, rows in statements:
                for start in range(0, len(rows), BATCH):
                    batch = rows[start : start + BATCH]
                    tx.run(f"UNWIND $rows AS row {statement}", rows=batch).consume()
            tx.commit()
    return time.perf_counter() - began


def census(driver: Driver) -> dict[str, tuple[int, int]]:
    """By label or type: how many nodes or relationships the graph has, and how many properties."""
    counted = "count(*) AS elements, sum(size(keys(it))) AS properties"
    rows = driver.execute_query(
        f"""MATCH (it:ByCoshare) UNWIND labels(it) AS name RETURN name, {counted}
            UNION ALL MATCH ()-[it]->() RETURN type(it) AS name, {counted}"""
    )
    return {name: (elements, properties) for name, elements, properties in rows.records}


def _statements(dataset: Dataset) -> Iterator[Statement]:
    members = [(it.id, it.department) for it in dataset.researchers.values() if it.department]
    seats = [(seat.researcher_id, seat.committee) for seat in dataset.seats]
    for label, records in (RESEARCHER, dataset.researchers), (PUBLICATION, dataset.publications):
        yield _nodes(label.name, [inputs_of(label, record) for record in records.values()])
    for group, pairs in ("Department", members), ("Committee", seats):
        yield _nodes(group, [{"name": name} for name in {name for _, name in pairs}])
    yield _links("AUTHORED", "Publication", list(dataset.authorships))
    yield _links("MEMBER_OF", "Department", members)
    yield _links("SITS_ON", "Committee", seats)


def _nodes(label: str, nodes: list[Mapping[str, Any]]) -> Statement:
    """The statement that creates nodes. Its rows are lists, which are quicker than maps."""
    names = sorted({name for node in nodes for name, cell in node.items() if cell is not None})
    properties = ", ".join(f"{name}: row[{index}]" for index, name in enumerate(names))
    rows = [[node[name] for name in names] for node in nodes]
    return f"CREATE (:{label}:ByCoshare {{{properties}}})", rows


def _links(name: str, end: str, pairs: list[tuple[str, str]]) -> Statement:
    """The statement that creates relationships. It has hints, as an empty graph misleads Neo4j."""
    key = _KEYS[end]
    statement = f"""MATCH (one:Researcher {{id: row[0]}}) USING INDEX SEEK one:Researcher(id)
                    MATCH (other:{end} {{{key}: row[1]}}) USING INDEX SEEK other:{end}({key})
                    CREATE (one)-[:{name} {{by_coshare: true}}]->(other)"""
    return statement, [list(pair) for pair in sorted(pairs)]
