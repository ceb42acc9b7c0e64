"""A new process pulls what has changed, and not the graph."""

from contextlib import closing
from dataclasses import replace

import pytest

from coshare.graph_store.neo4j.patterns import keyed
from coshare.graph_store.neo4j.reading import Reader
from coshare.graph_store.neo4j.server import Server
from coshare.graph_store.opening import open_store
from coshare.graph_store.schema import RESEARCHER
from coshare.scheduler.recompute import recompute
from coshare.synthetic import synthetic_university
from tests.graph_store.samples import load
from tests.support.universities import DEFAULT


@pytest.fixture
def records_read(monkeypatch):
    """The nodes and relationships that Neo4j has sent."""
    counts, nodes = [], Reader._nodes

    def counting(*arguments):
        for properties, links in nodes(*arguments):
            counts.append(1 + sum(map(len, links)))
            yield properties, links

    monkeypatch.setattr(Reader, "_nodes", counting)
    return counts


def test_one_new_authorship_costs_few_records_and_gives_the_full_figures(
    neo4j_location, neo4j, records_read
):
    university, settings = synthetic_university(), replace(DEFAULT, tolerance=0.05)
    with open_store(neo4j_location) as store:
        load(store, university)
        before = recompute(store, settings).results
    whole_graph = sum(records_read)
    neo4j.run(
        """MATCH (r:Researcher {id: 'R240'}), (:Researcher {id: 'R239'})-[:AUTHORED]->(p)
           WHERE NOT (r)-[:AUTHORED]->(p)
           WITH r, p ORDER BY p.score DESC, p.id LIMIT 1 CREATE (r)-[:AUTHORED]->(p)"""
    )
    records_read.clear()
    with open_store(neo4j_location, create=False) as store:
        updated = recompute(store, settings).results
        assert 0 < sum(records_read) < 0.05 * whole_graph
        assert len(updated.dataset.authorships) == len(before.dataset.authorships) + 1
        assert updated.researchers == recompute(store, settings, full=True).results.researchers


def test_a_node_is_sought_by_its_key_although_the_statistics_are_stale(neo4j_location, neo4j):
    with open_store(neo4j_location):
        neo4j.run("CALL db.prepareForReplanning()")  # samples the indexes while they are empty
    neo4j.run(
        """UNWIND range(1, 200) AS number
           CREATE (:Researcher {id: 'r' + number})-[:AUTHORED]->(:Publication {id: 'p' + number})"""
    )
    match = keyed("person", RESEARCHER, "row", "-[:AUTHORED]->(item:Publication)")
    statement = f"EXPLAIN UNWIND $rows AS row MATCH {match} WHERE item.id IS NOT NULL RETURN item"
    with closing(Server(neo4j_location)) as server:
        plan = server.look(lambda tx: tx.run(statement, rows=["r1"]).consume().plan)
    operators = plan["args"]["string-representation"]
    assert "IndexSeek" in operators
    assert "Scan" not in operators
