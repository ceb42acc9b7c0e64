import re

import pytest

from coshare.graph_store import cypher
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.opening import open_store
from coshare.graph_store.protocol import QueryResult
from tests.graph_store.samples import UNIVERSITY, load, without


@pytest.fixture
def university(store):
    load(store, UNIVERSITY)
    return store


def test_an_empty_answer_has_its_columns(store):
    answer = store.query("MATCH (r:Researcher) RETURN r.id, r.shapley AS value")
    assert answer == QueryResult(("r.id", "value"), [])


def test_values_come_back_as_plain_data(university):
    (row,) = university.query(
        """MATCH (r:Researcher) RETURN sum(size(r.id)), avg(r.quota), max(r.shapley),
           [1, 2], {b: 1, a: 'x'}, date('2020-01-02'), 1.0 / 0"""
    ).rows
    assert row == (10, 1.0, None, [1, 2], {"a": "x", "b": 1}, "2020-01-02", None)
    assert [type(value) for value in row[:2]] == [int, float]


def test_nodes_and_paths_come_back_as_their_properties(university):
    person = {"id": "r3", "name": "Researcher 3", "quota": 1}
    answer = university.query(
        "MATCH path = (r:Researcher {id: 'r3'})-[:MEMBER_OF]->(:Department) RETURN r, path"
    )
    assert answer.rows == [(person, [person, {}, {"name": "Biology"}])]


def test_parameters_are_values_and_not_code(university):
    find = "MATCH (r:Researcher) WHERE r.id = $id OR r.id IN $ids RETURN r.id ORDER BY r.id"
    assert university.query(find, {"id": "r1", "ids": ("r3",)}).rows == [("r1",), ("r3",)]
    assert university.query(find, {"id": "' OR true //", "ids": []}).rows == []


def test_a_query_sees_what_another_process_wrote_since_the_last(university, store_location):
    count = "MATCH (r:Researcher) RETURN count(r)"
    assert university.query(count).rows == [(5,)]
    with open_store(store_location) as other:
        load(other, without(UNIVERSITY, "r1"))
    assert university.query(count).rows == [(4,)]


def test_bad_cypher_gets_one_line_and_the_next_query_works(university):
    for bad in ("MATCH (r RETURN r", "RETURN unknown(1)", "RETURN 1 / 0"):
        with pytest.raises(StoreInputError, match=r"^the query failed: [^\n]+$"):
            university.query(bad)
    assert university.query("RETURN 1").rows == [(1,)]


def test_a_query_cannot_write(university):
    with pytest.raises(StoreInputError, match="only read"):
        university.query("MATCH (r:Researcher) DETACH DELETE r")
    assert university.snapshot() == UNIVERSITY


def test_the_engine_refuses_a_write_that_got_past_the_first_check(university, monkeypatch):
    monkeypatch.setattr(cypher, "_WRITING", re.compile("nothing"))
    with pytest.raises(StoreInputError, match="a write is not allowed"):
        university.query("MATCH (r:Researcher) SET r.name = 'x'")
    assert university.query("MATCH (r:Researcher) RETURN count(r.name)").rows == [(4,)]
