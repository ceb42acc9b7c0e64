"""An edit in Cypher counts as delivered, whatever the office has laid over its records."""

import pytest

from coshare.assessment.scoring import edited_scores
from coshare.campaign import corrections
from coshare.campaign.grades import grade
from coshare.campaign.undo import undo
from coshare.graph_store.errors import StoreInputError
from tests.coshare.campaign.support import (
    ANNA,
    EXPORT,
    OPTIONS,
    PAPERS,
    RULES,
    STAFF,
    authors,
    judge,
    load,
)


@pytest.fixture
def store_location(neo4j_location):
    return neo4j_location


def unlink(neo4j, person, product):
    neo4j.run(f"MATCH ({{id: '{person}'}})-[a:AUTHORED]->({{id: '{product}'}}) DELETE a")


def test_an_edit_outlives_verdicts_and_corrections(neo4j, store):
    load(store, staff=STAFF, papers=PAPERS)
    judge(store, "P1", "confirmed")
    neo4j.run("MATCH (p:Publication {id: 'P1'}) SET p.year = 2019")
    neo4j.run(
        "MATCH (p:Publication {id: 'P3'}), (r:Researcher {id: 'C'}) CREATE (r)-[:AUTHORED]->(p)"
    )
    judge(store, "P1", "rejected")
    corrections.correct_researcher(store, ANNA, OPTIONS, "A", {"name": "Mario Alfani"})
    years = [store.snapshot().publications[key].year for key in ("P1", "P2")]
    assert (years, authors(store, "P1"), authors(store, "P3")) == ([2019, 2012], "A", "AC")


def test_an_edit_outlives_the_undo_of_an_import(neo4j, store):
    load(store, staff=STAFF, papers=PAPERS)
    load(store, scores="id,score\nP3,1\n")
    load(store, scores="id,score\nP4,1\n")
    neo4j.run("MATCH (p:Publication {id: 'P4'}) SET p.score = 0.2")
    undo(store, ANNA, 2)
    assert [store.snapshot().publications[key].score for key in ("P3", "P4")] == [0.4, 0.2]


def test_a_deleted_authorship_that_a_name_gave_stays_deleted(neo4j, store):
    load(store, staff=STAFF, scopus=EXPORT, match_names=True)
    judge(store, "B", "confirmed")
    unlink(neo4j, "A", "E2"), unlink(neo4j, "B", "E3")
    grade(store, RULES, ANNA, "E1", 0.1)
    corrections.correct_researcher(store, ANNA, OPTIONS, "C", {"department": "Art"})
    assert [authors(store, key) for key in ("E1", "E2", "E3")] == ["A", "B", ""]
    assert "E3" in store.snapshot().publications


def test_what_is_deleted_of_a_merged_paper_does_not_return_from_its_duplicate(neo4j, store):
    load(store, staff=STAFF, papers=PAPERS)
    judge(store, "P1", "confirmed")
    unlink(neo4j, "A", "P1")
    grade(store, RULES, ANNA, "P3", 0.1)
    assert authors(store, "P1") == "B"
    neo4j.run("MATCH (p:Publication {id: 'P1'}) DETACH DELETE p")
    grade(store, RULES, ANNA, "P3", 1)
    assert store.snapshot().publications.keys() == {"P3", "P4", "P5"}


def test_mending_a_bad_value_leaves_every_import_fit_to_be_undone(neo4j, store):
    load(store, staff=STAFF, papers=PAPERS)
    load(store, scores="id,score\nP4,1\n")
    neo4j.run("MATCH (p:Publication {id: 'P3'}) SET p.score = 'high', p.year = 'abc'")
    load(store, staff=STAFF, papers=PAPERS, replace=True)
    for number in (3, 2):
        undo(store, ANNA, number)
    products = store.snapshot().publications
    assert (products["P3"].score, products["P3"].year, products["P4"].score) == (0.4, 2012, 0.4)


def test_an_added_record_that_was_edited_is_said_to_stay(neo4j, store):
    load(store, staff=STAFF, papers=PAPERS)
    corrections.correct_researcher(store, ANNA, OPTIONS, "D", {}, add=True)
    neo4j.run("MATCH (r:Researcher {id: 'D'}) SET r.sector = 'FIS/01'")
    assert [note.code for note in undo(store, ANNA).notes] == ["delivered_since"]


@pytest.mark.parametrize(
    ("edit", "product", "score"),
    [
        ("awarded = 'Elevato'", "P3", 0.7),
        ("""chances = '{"Eccellente": 0.5, "Discreto": 0.5}'""", "P4", 0.7),
        ("score = 0.2", "P3", None),
    ],
)
def test_an_edited_guess_is_reported_and_then_counts_as_delivered(
    neo4j, store, edit, product, score
):
    load(store, staff=STAFF, papers=PAPERS, reviews="id,grade\nP3,Eccellente\n")
    by_reviews = store.snapshot().publications["P3"].score
    neo4j.run(f"MATCH (p:Publication {{id: '{product}'}}) SET p.{edit}, p.issn = ['00280836']")
    assert edited_scores(store.snapshot()) == [product]
    load(store, scores="id,score\nP5,1\n")
    graph = store.snapshot()
    assert (graph.publications[product].score, edited_scores(graph)) == (score or by_reviews, [])


def test_an_unknown_source_of_a_grade_is_a_fault(neo4j, store):
    load(store, staff=STAFF, papers=PAPERS)
    neo4j.run("MATCH (p:Publication {id: 'P3'}) SET p.grade_source = 'hearsay'")
    with pytest.raises(StoreInputError, match="grade_source"):
        store.snapshot()
