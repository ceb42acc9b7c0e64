"""Importing from a Neo4j with labels of its own."""

import pytest

from coshare.errors import CoshareError
from scripts.ports import free_port
from tests.coshare.ingest.samples import complaint, understood

GRAPH = """
    CREATE (a:Person {code: 1, name: 'Łucja', unit: 'Physics'}), (b:Person {code: 2}),
           (w:Work {handle: 'W1', grade: 0.7, issued: date('2021-05-03')}),
           (w)-[:WRITTEN_BY]->(a), (w)-[:WRITTEN_BY]->(b)
"""
CYPHER = {
    "researchers": "MATCH (p:Person) RETURN p.code AS id, p.name AS name, p.unit AS department",
    "publications": "MATCH (w:Work) RETURN w.handle AS id, w.grade AS score, w.issued AS year",
    "authorships": "MATCH (w:Work)-[:WRITTEN_BY]->(p) "
    "RETURN p.code AS researcher_id, w.handle AS publication_id",
}


@pytest.fixture
def settings(neo4j):
    neo4j.wipe()
    neo4j.run(GRAPH)
    return {"graph_username": neo4j.username, "graph_password": neo4j.password, "cypher": CYPHER}


def everything(neo4j):
    nodes = neo4j.run("MATCH (n) RETURN labels(n), properties(n) ORDER BY elementId(n)")
    return nodes, neo4j.run("SHOW INDEXES YIELD name")


def test_queries_turn_a_neo4j_into_the_tables_and_leave_it_as_it_was(neo4j, settings):
    before = everything(neo4j)
    found = understood(neo4j.url, **settings)
    person, product = found.researchers["1"], found.publications["W1"]
    assert (person.name, person.department) == ("Łucja", "Physics")
    assert (product.score, product.year) == (0.7, 2021)
    assert found.authorships == {("1", "W1"), ("2", "W1")}
    assert understood(source=neo4j.url, **settings | {"cypher": {}, "queries": CYPHER}) == found
    assert everything(neo4j) == before


@pytest.mark.parametrize(
    ("query", "fault"),
    [
        ("MATCH (w:Work) DETACH DELETE w RETURN 1 AS id", "DELETE is not allowed"),
        ("MATCH (w:Work RETURN w", "the query failed"),
        ("MATCH (w:Work) RETURN w AS id", "'id' holds a whole node"),
        ("MATCH (w:Paper) RETURN w.handle AS id", "nothing matches"),
    ],
)
def test_a_bad_query_is_named_and_changes_nothing_in_neo4j(neo4j, settings, query, fault):
    before = everything(neo4j)
    message = complaint(neo4j.url, **settings | {"cypher": CYPHER | {"publications": query}})
    assert "query publications" in message
    assert fault in message
    assert everything(neo4j) == before


def test_the_stores_password_is_not_sent_to_the_source_neo4j(neo4j, settings, monkeypatch):
    neo4j.export(monkeypatch)
    with pytest.raises(CoshareError, match=r"check warehouse\.graph_username"):
        understood(neo4j.url, cypher=CYPHER)


def test_a_slow_neo4j_is_given_up(neo4j, settings):
    slow = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN max(a + b) AS id"
    with pytest.raises(CoshareError, match=r"after 1 s.*warehouse\.timeout_seconds"):
        understood(neo4j.url, **settings | {"cypher": {"flat": slow}, "timeout_seconds": 1})


def test_without_queries_the_message_shows_how_to_write_them():
    assert "[warehouse.cypher]" in complaint(f"bolt://127.0.0.1:{free_port()}")
