"""People edit Neo4j in Cypher, behind coshare's back."""

from dataclasses import replace

import pytest

from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.model import Authorship, Publication, Researcher, Seat
from coshare.graph_store.neo4j.reading import Reader
from coshare.graph_store.opening import open_store
from coshare.graph_store.protocol import Scope
from tests.graph_store.samples import UNIVERSITY, dataset, load, publish, with_records, without
from tests.support.writing import update

R2 = "MATCH (r:Researcher {id: 'r2'})"
P2 = "MATCH (p:Publication {id: 'p2'})"


@pytest.fixture
def pulled(monkeypatch):
    """The scopes that were read from Neo4j. `None` stands for the whole graph."""
    scopes = []
    patch = Reader.patch

    def recording(reader, base, scope):
        scopes.append(scope)
        return patch(reader, base, scope)

    monkeypatch.setattr(Reader, "patch", recording)
    return scopes


def changed(key, **values):
    record = {**UNIVERSITY.researchers, **UNIVERSITY.publications}[key]
    return with_records(UNIVERSITY, replace(record, **values))


@pytest.mark.parametrize(
    ("edit", "expected", "people", "products"),
    [
        (f"{P2} SET p.score = 1", changed("p2", score=1.0), [], ["p2"]),
        (f"{R2} REMOVE r.quota", changed("r2", quota=None), ["r2"], []),
        (f"{R2} DETACH DELETE r", without(UNIVERSITY, "r2"), ["r2"], []),
        (f"{P2} DETACH DELETE p", without(UNIVERSITY, "p2"), ["r2", "r3"], ["p2"]),
        (
            "MATCH (d:Department {name: 'Law'}) SET d.name = 'Justice'",
            changed("r4", department="Justice"),
            ["r4"],
            [],
        ),
        (
            f"{R2} CREATE (r)-[:AUTHORED]->(:Publication {{id: 'p9', score: 0.4}})",
            replace(
                with_records(UNIVERSITY, Publication("p9", 0.4)),
                authorships=UNIVERSITY.authorships | {Authorship("r2", "p9")},
            ),
            ["r2"],
            ["p9"],
        ),
        (
            "MATCH (:Committee {name: 'Ethics'})<-[seat]-() DELETE seat",
            replace(UNIVERSITY, seats=UNIVERSITY.seats - {Seat("Ethics", "r3")}),
            ["r3"],
            [],
        ),
        (f"{R2} {P2} CREATE (r)-[:AUTHORED]->(p)", UNIVERSITY, ["r2"], []),
    ],
)
def test_an_edit_is_noticed_and_only_its_records_are_pulled(
    computed, neo4j, pulled, edit, expected, people, products
):
    neo4j.run(edit)
    assert computed.snapshot() == expected
    assert pulled == [Scope(set(people), set(products))]


def test_a_new_process_pulls_only_what_has_changed(computed, neo4j, neo4j_location, pulled):
    neo4j.run(f"{P2} SET p.score = 1")
    with open_store(neo4j_location, create=False) as newcomer:
        assert newcomer.snapshot() == changed("p2", score=1.0)
    assert pulled == [Scope(set(), {"p2"})]


def test_a_second_department_is_named(computed, neo4j):
    neo4j.run(f"{R2} CREATE (r)-[:MEMBER_OF]->(:Department {{name: 'Arts'}})")
    with pytest.raises(StoreInputError, match=r"'r2' is MEMBER_OF .* one department at most"):
        computed.snapshot()


def test_nothing_is_pulled_when_nothing_changed_since_the_last_run(computed, neo4j, pulled):
    neo4j.run(f"{P2} SET p.score = 0.1, p.note = 'checked' REMOVE p.score_estimated")
    publish(computed, 2, computed.snapshot())
    pulled.clear()
    assert computed.snapshot() == changed("p2", score=0.1)
    assert pulled == []


def test_a_deletion_is_noticed_even_if_the_baseline_was_deleted_too(computed, neo4j):
    neo4j.run("MATCH (n) WHERE n:CoshareBaseline OR n.id = 'p5' DETACH DELETE n")
    assert computed.snapshot() == without(UNIVERSITY, "p5")


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        (f"{P2} SET p.score = '0.7'", "score of Publication 'p2' is '0.7': it must be a number"),
        (f"{P2} REMOVE p.score", "score of Publication 'p2' is missing"),
        (f"{R2} SET r.quota = -1", "quota of Researcher 'r2' is -1"),
        (f"{R2} SET r.id = 2.5", "id of the Researcher .* is 2.5"),
        (f"{P2} REMOVE p.id", "id of the Publication .* is missing"),
        ("MATCH (c:Committee {name: 'Ethics'}) REMOVE c.name", "Committee of Researcher 'r3'"),
    ],
)
def test_a_bad_edit_is_named_and_an_import_mends_it(computed, neo4j, edit, complaint):
    neo4j.run(edit)
    with pytest.raises(StoreInputError, match=f"{complaint}.*import --replace"):
        computed.snapshot()
    with pytest.raises(StoreInputError, match=complaint):
        update(computed, lambda old: with_records(old, Researcher("r9")))
    load(computed, UNIVERSITY)
    assert computed.snapshot() == UNIVERSITY


def test_what_others_keep_in_the_graph_is_left_alone(computed, neo4j):
    neo4j.run(f"{R2} SET r.office = 12 CREATE (r)-[:HOLDS]->(:Grant), (:Run {{id: 'theirs'}})")
    load(computed, changed("r2", name="Renamed"))
    publish(computed, 2, keep_runs=1)
    assert neo4j.run("MATCH (r)-[:HOLDS]->(:Grant) RETURN r.name, r.office") == [("Renamed", 12)]
    assert sorted(neo4j.run("MATCH (r:Run) RETURN r.id")) == [("0002-abcdef01",), ("theirs",)]


def test_a_graph_loaded_by_other_means_is_adopted(neo4j_location, neo4j):
    neo4j.run("CREATE (:Researcher {id: 'r'})-[:AUTHORED]->(:Publication {id: 'p', score: 1})")
    with open_store(neo4j_location, create=False) as store:
        assert store.snapshot() == dataset([Researcher("r")], [Publication("p", 1.0)], [("r", "p")])
