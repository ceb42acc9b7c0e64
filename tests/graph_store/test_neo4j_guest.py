"""A Neo4j that also holds other people's data, under the labels that coshare uses."""

from dataclasses import replace

import pytest

from coshare.graph_store.errors import StoreError, StoreInputError
from coshare.graph_store.model import Authorship, Publication, Researcher
from coshare.graph_store.opening import open_store
from scripts.neo4j_server import Neo4jServer
from tests.graph_store.samples import UNIVERSITY, dataset, load, publish, with_records, without
from tests.support.commands import invoke, spawn
from tests.support.guesses import guessed_results

THEIRS = """
    CREATE (library:Library {theirs: 1}),
           (:Researcher {theirs: 2, official: 'yes'})-[:SUBMITS {theirs: 3}]->
           (:Publication {theirs: 4, score: 'high'})<-[:HOLDS {theirs: 5}]-(library),
           (:Department {theirs: 6, name: 'Estates'}), (:Committee {theirs: 7, shapley: 0.5}),
           (:Run {theirs: 8, id: 'marathon', current: true})"""
R2_AND_P2 = "MATCH (r:Researcher {id: 'r2'}), (p:Publication {id: 'p2'})"


def contents(neo4j, condition="true"):
    nodes = f"MATCH (x) WHERE {condition} RETURN elementId(x), labels(x) AS l, properties(x)"
    links = f"MATCH ()-[x]->() WHERE {condition} RETURN elementId(x), [type(x)] AS l, properties(x)"
    return sorted(neo4j.run(f"{nodes} UNION ALL {links}"), key=lambda row: row[0])


@pytest.fixture
def tiny(tmp_path, monkeypatch, neo4j_location):
    """A delivery, in a folder whose commands go to Neo4j."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COSHARE_STORE", neo4j_location)
    path = tmp_path / "tiny.csv"
    path.write_text("researcher_id,publication_id,score\nA,P1,1\nB,P1,1\nB,P2,0.4\n")
    return path


def test_a_review_gain_never_overwrites_a_property_of_somebody_elses(neo4j, neo4j_location):
    solved, theirs = guessed_results(), "MATCH (p:Publication {id: $id}) SET p.run_id = 'etl-7'"
    with open_store(neo4j_location) as store:
        load(store, solved.dataset)
        neo4j.run(theirs.replace("$id", "'sure'"))
        store.publish(solved, {}, 10)
        neo4j.run(theirs.replace("$id", "'toss'"))
        with pytest.raises(StoreInputError) as refusal:
            store.publish(solved, {}, 10)
    assert refusal.value.code == "store.clash.figures"
    assert len(contents(neo4j, "x.run_id = 'etl-7'")) == 2


def test_every_command_leaves_other_peoples_data_as_it_was(neo4j, tiny):
    neo4j.run(THEIRS)
    invoke("run", tiny, "--out", "out")
    neo4j.run(
        """MATCH (r:Researcher {id: 'A'}), (p:Publication {id: 'P2'})
           SET r.room = 12 CREATE (r)-[:SUBMITS {theirs: 9, score: 0.4}]->(p)"""
    )
    before = contents(neo4j, "x.theirs IS NOT NULL")
    tiny.write_text("researcher_id,publication_id,score\nA,P3,1\nB,P2,0.7\n")
    for command in (
        ("import", tiny, "--replace", "--force"),
        ("compute", "--full"),
        ("run", tiny, "--out", "out"),
        ("select", "--out", "selection"),
        ("decide", "pin", "P3"),
        ("status",),
        ("export", "--out", "tables"),
        ("report", "--out", "pages"),
        ("explain", "A"),
    ):
        invoke(*command)
        assert contents(neo4j, "x.theirs IS NOT NULL") == before, command
    assert len(before) == 9
    assert neo4j.run("MATCH (r:Researcher {id: 'A'}) RETURN r.room, r.shapley") == [(12, 1.0)]


@pytest.mark.parametrize(
    ("addition", "wanted", "complaint"),
    [
        (
            "CREATE (:Publication {id: 'theirs', score: 1})",
            UNIVERSITY,
            "delete 1 Publication node that coshare did not write.*'theirs'.*without --replace",
        ),
        (
            "CREATE (:Researcher {id: 7, name: 'Theirs'})",
            with_records(UNIVERSITY, Researcher("7", "Ours")),
            "change 1 Researcher node that coshare did not write",
        ),
        (f"{R2_AND_P2} SET p.shelf = 3", without(UNIVERSITY, "p2"), "with labels, properties or"),
        (f"{R2_AND_P2} SET r:Dean", without(UNIVERSITY, "r2"), "with labels, properties or"),
        (
            f"{R2_AND_P2} CREATE (r)-[:HOLDS]->(:Grant)",
            without(UNIVERSITY, "r2"),
            "1 Researcher node with labels, properties or relationships.*'r2'",
        ),
        (
            "MATCH ({id: 'r2'})-[link:MEMBER_OF]->() SET link.since = 2020",
            without(UNIVERSITY, "r2"),
            "1 Researcher node with labels, properties or relationships.*'r2'",
        ),
        (
            "MATCH (r {id: 'r5'}), (p {id: 'p5'}) CREATE (r)-[:AUTHORED]->(p)",
            UNIVERSITY,
            "1 AUTHORED relationship that others made.*'r5 to p5'",
        ),
        (
            "MATCH ({id: 'r2'})-[link:AUTHORED]->({id: 'p2'}) SET link.position = 1",
            replace(UNIVERSITY, authorships=UNIVERSITY.authorships - {Authorship("r2", "p2")}),
            "1 AUTHORED relationship that others made or added to",
        ),
        (
            f"{R2_AND_P2} CREATE (r)-[:MEMBER_OF]->(:Department {{name: 'Arts'}})",
            UNIVERSITY,
            "1 MEMBER_OF relationship that others made.*'r2 to Arts'",
        ),
    ],
)
def test_a_clash_stops_an_import_before_it_changes_anything(
    computed, neo4j, addition, wanted, complaint
):
    neo4j.run(addition)
    before = contents(neo4j)
    with pytest.raises(StoreInputError, match=complaint):
        load(computed, wanted)
    assert contents(neo4j) == before


def test_nodes_that_are_handed_over_can_be_replaced(computed, neo4j):
    neo4j.run("CREATE (:Publication:ByCoshare {id: 'theirs', score: 1})")
    load(computed, UNIVERSITY)
    assert computed.snapshot() == UNIVERSITY


def test_an_emptied_department_stays_if_others_added_to_it(computed, neo4j):
    neo4j.run("MATCH (d:Department {name: 'Law'}) SET d.address = 'Old Court'")
    load(computed, without(UNIVERSITY, "r4"))
    assert neo4j.run("MATCH (d:Department {name: 'Law'}) RETURN d.address") == [("Old Court",)]


def test_a_run_stops_before_it_overwrites_an_owners_property(neo4j, tiny):
    neo4j.run(
        """CREATE (:Researcher {id: 'r', official: true})
                  -[:AUTHORED]->(:Publication {id: 'p', score: 1})"""
    )
    with pytest.raises(StoreInputError, match=r"would overwrite: 'official'.*Rename it"):
        invoke("compute")
    assert neo4j.run("MATCH (r:Researcher) RETURN r.official, r.shapley") == [(True, None)]


def test_a_group_is_in_a_runs_way_only_if_the_run_writes_on_it(computed, neo4j):
    neo4j.run("CREATE (:Committee {name: 'Parking', official: true}), (:Researcher {id: 0.5})")
    neo4j.run("MATCH (r:Researcher {id: 0.5}) SET r.official = true")
    with computed.computing():
        publish(computed, 2)
    neo4j.run("MATCH (r {id: 'r1'}), (c {name: 'Parking'}) CREATE (r)-[:SITS_ON]->(c)")
    refusal = "Committee nodes.*would overwrite: 'official'"
    with pytest.raises(StoreInputError, match=refusal), computed.computing():
        pass
    with pytest.raises(StoreInputError, match=refusal):
        publish(computed, 3, computed.snapshot())
    assert neo4j.run("MATCH (c {name: 'Parking'}) RETURN c.official, c.shapley") == [(True, None)]


def test_an_expired_run_keeps_its_node_if_others_added_to_it(computed, neo4j):
    neo4j.run("MATCH (run:Run) SET run.approved_by = 'Senate'")
    for number in (2, 3):
        publish(computed, number, keep_runs=1)
    assert [run.number for run in computed.runs()] == [3]
    nodes = neo4j.run("MATCH (run:Run) RETURN run.number, run.current, run.approved_by")
    assert sorted(nodes) == [(1, False, "Senate"), (3, True, None)]


def test_reading_a_graph_sets_nothing_up(neo4j, tiny):
    drop_indexes(neo4j)
    neo4j.run("CREATE (:Researcher {id: 'r'})-[:AUTHORED]->(:Publication {id: 'p', score: 1})")
    before = contents(neo4j)
    assert "1 authorship" in invoke("status")
    invoke("import", tiny, "--dry-run")
    invoke("query", "MATCH (r:Researcher) RETURN r.id")
    assert contents(neo4j) == before
    assert neo4j.run("SHOW RANGE INDEXES") == []


def drop_indexes(neo4j):
    for kind, listing in (("CONSTRAINT", "CONSTRAINTS"), ("INDEX", "RANGE INDEXES")):
        for (name,) in neo4j.run(f"SHOW {listing} YIELD name"):
            neo4j.run(f"DROP {kind} {name}")


def test_a_plain_index_on_a_key_does_not_stop_the_set_up(neo4j, neo4j_location):
    drop_indexes(neo4j)
    neo4j.run("CREATE INDEX theirs FOR (p:Publication) ON (p.id)")
    try:
        with open_store(neo4j_location) as store:
            load(store, UNIVERSITY)
            assert store.snapshot() == UNIVERSITY
    finally:
        neo4j.run("DROP INDEX theirs")


def test_a_read_only_database_can_be_read(neo4j_server, neo4j, tiny):
    if neo4j.url != neo4j_server.url:
        pytest.skip("NOT TESTED: it takes a server that the tests may restart")
    invoke("run", tiny, "--out", "out")
    settings = ["server.databases.default_to_read_only=true"]
    server = neo4j_server
    read_only = Neo4jServer(server.home, server.port, server.password, settings=settings)
    server.stop()
    try:
        read_only.start()
        for url in (server.url, server.url.replace("bolt", "neo4j")):
            assert "up to date" in invoke("status", "--store", url)
            assert "0.9" in invoke("query", "MATCH (r:Researcher) RETURN r.shapley", "--store", url)
        invoke("export", "--out", "tables")
        invoke("report", "--out", "pages")
        invoke("import", tiny, "--dry-run")
        with pytest.raises(StoreError, match="does not let 'neo4j' write"):
            invoke("compute", "--full")
    finally:
        read_only.kill()
        server.start()


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("<-[:AUTHORED]-", "AUTHORED relationship from Publication to Researcher"),
        ("-[:WROTE]->", "but it has (:Researcher)-[:WROTE]->(:Publication)"),
    ],
)
def test_authorships_in_another_form_are_named_as_the_cause(neo4j, tiny, link, cause):
    neo4j.run(f"CREATE (:Researcher {{id: 'r'}}){link}(:Publication {{id: 'p', score: 1}})")
    for command in (["compute"], ["select", "--out", "out"]):
        ended = spawn(*command)
        assert ended.returncode == 2
        assert cause in ended.stderr


def test_a_score_that_is_set_against_its_class_is_named(neo4j, tiny):
    tiny.write_text("researcher_id,publication_id,score\nA,P1,Eccellente\nA,P2,Eccellente\n")
    invoke("import", tiny)
    neo4j.run("MATCH (p:Publication) SET p.score = 0.4")
    neo4j.run("MATCH (p:Publication {id: 'P2'}) REMOVE p.merit_class")
    ended = spawn("select", "--out", "out")
    assert "The score of 'P1' differs from its class" in ended.stderr
    assert "scores 1.4 points" in ended.stdout


def test_integer_ids_are_read_as_text_and_never_duplicated(neo4j, neo4j_location):
    neo4j.run(
        """CREATE (r:Researcher {id: 7})-[:AUTHORED]->(:Publication {id: 70, score: 1}),
                  (r)-[:MEMBER_OF]->(:Department {name: 3}), (:Researcher {id: '007'})"""
    )
    people = [Researcher("7", department="3"), Researcher("007")]
    data = dataset(people, [Publication("70", 1.0)], [("7", "70")])
    with open_store(neo4j_location, create=False) as store:
        assert store.snapshot() == data
        assert store.neighbourhood("7") == without(data, "007")
        more = with_records(data, Researcher("8", department="3"))
        more = replace(more, authorships=more.authorships | {Authorship("8", "70")})
        load(store, more)
        publish(store, 1, more)
        assert store.snapshot() == more
    marked = neo4j.run("MATCH (n) WHERE n.shapley IS NOT NULL RETURN coalesce(n.id, n.name)")
    assert sorted(marked, key=str) == [("007",), ("8",), (3,), (7,)]


def test_all_publications_without_a_score_are_listed_and_can_be_left_out(neo4j, tiny):
    neo4j.run(
        """CREATE (r:Researcher {id: 'r'})-[:AUTHORED]->(:Publication {id: 'p', score: 1})
           FOREACH (key IN ['q1', 'q2', 'q3'] | CREATE (r)-[:AUTHORED]->(:Publication {id: key}))"""
    )
    with pytest.raises(StoreInputError, match=r"'q1' is missing.*'q2', 'q3'.*--skip-unscored"):
        invoke("compute")
    ended = spawn("compute", "--skip-unscored")
    assert "3 Publication nodes with no `score`: 'q1', 'q2', 'q3'" in ended.stderr
    assert "a total score of 1 " in ended.stdout
    assert "up to date" in invoke("status")
    tiny.write_text("researcher_id,publication_id,score\nr,q1,1\n")
    with pytest.raises(StoreInputError, match="change 1 Publication node that coshare did not"):
        invoke("import", tiny)
