import pytest

from coshare.graph_store.cypher import reading_query
from coshare.graph_store.errors import StoreInputError


@pytest.mark.parametrize(
    ("cypher", "complaint"),
    [
        ("", "empty"),
        ("// only a comment", "empty"),
        ("RETURN 1; RETURN 2", "several statements"),
        ("CREATE (:Researcher {id: 'x'})", "CREATE is not allowed"),
        ("MATCH (r) /* note */ set r.name = 'x'", "SET is not allowed"),
        ("MATCH (r) RETURN 'http://' AS text UNION MATCH (r) DELETE r", "DELETE is not allowed"),
        ("LOAD CSV FROM 'file:///staff.csv' AS row RETURN row", "LOAD CSV is not allowed"),
        ("WITH 1 AS x LOAD /**/ FROM 'staff.csv' RETURN *", "LOAD FROM is not allowed"),
        ("CALL db.labels()", "CALL is not allowed"),
        ("COPY (MATCH (r) RETURN r) TO 'staff.csv'", "starts with COPY"),
        ("EXPORT DATABASE 'folder'", "starts with EXPORT"),
        (r"RETURN '\u0027'", "type the character itself"),
        ("RETURN '\udce0'", "not valid UTF-8"),
        ("MATCH (r {id: $id}) RETURN r", r"\$id, which has no value"),
    ],
)
def test_anything_but_one_reading_statement_is_refused_by_name(cypher, complaint):
    with pytest.raises(StoreInputError, match=complaint):
        reading_query(cypher)


@pytest.mark.parametrize(
    "cypher",
    [
        "MATCH (p:Publication) WHERE p.title CONTAINS 'Set theory; $5 // to create' RETURN p",
        r"RETURN 'Dell\'Aquila; DELETE' AS `merge`",
        "MATCH (n:Set) RETURN n.delete, {create: 1}",
        "MATCH (r) CALL (r) { RETURN 1 AS one } RETURN one",
    ],
)
def test_keywords_in_text_and_names_are_let_through(cypher):
    assert reading_query(cypher).statement == cypher


@pytest.mark.parametrize(
    "value", [[{"a": 1, "b": 2}, {"b": 3, "a": 4}], [1, "2"], [1, True], 2**63, "\ud800", {1}]
)
def test_a_parameter_that_an_engine_would_garble_is_refused(value):
    with pytest.raises(StoreInputError, match="the parameter x is"):
        reading_query("RETURN $x", {"x": value})
