"""A graph with no overlay, as release 2 left it, is taken apart without being changed."""

import json

import pytest

from coshare.campaign import corrections
from coshare.campaign.grades import assume, grade
from coshare.campaign.verdicts import settle
from coshare.graph_store.matches import HeldPublication, Match
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.graph_store.office import Assumption, Grade, LogEntry, Office
from coshare.ingest.review import match_id
from tests.coshare.campaign.support import ANNA, OPTIONS, RULES, authors, load
from tests.support.writing import update

PEOPLE = {key: Researcher(key) for key in "BC"}


def betani(person, status):
    return Match("author", "name:anna betani", person, status, publications="E3")


def leave(store, products=(), links=(), **tables):
    office = Office(**{name: frozenset(rows) for name, rows in tables.items()})
    by_id = {product.id: product for product in products}
    update(store, lambda _: Dataset(PEOPLE, by_id, frozenset(links), office=office))


def test_the_grade_of_a_paper_that_waits_for_a_match_can_be_taken_back(store):
    detail = {"grades": [None, ["E3", 1]], "added": [], "removed": [], "delivered": [0.4, None]}
    leave(
        store,
        matches=[match := betani("B", "rejected")],
        held=[HeldPublication("E3", json.dumps({"id": "E3", "score": 1}))],
        grades=[Grade("E3", 1)],
        log=[
            LogEntry(1, "2026-01-01T00:00:00+00:00", "Bo", "grade", "E3", detail=json.dumps(detail))
        ],
    )
    settle(store, ANNA, {match_id(match): "confirmed"}, OPTIONS)
    grade(store, RULES, ANNA, "E3", None)
    assert store.snapshot().publications["E3"].score == 0.4


@pytest.mark.parametrize("linked", ["B", ""])
def test_a_reopened_namesake_stays_open_and_a_deleted_authorship_stays_deleted(store, linked):
    links = [Authorship(person, "E3") for person in linked]
    leave(
        store,
        [Publication("E3", 1)],
        links,
        matches=[betani("B", "confirmed"), betani("C", "proposed")],
    )
    corrections.correct_researcher(store, ANNA, OPTIONS, "B", {"quota": 1})
    statuses = {it.candidate: it.status for it in store.snapshot().office.matches}
    assert (statuses, authors(store, "E3")) == ({"B": "confirmed", "C": "proposed"}, linked)
    assert "E3" in store.snapshot().publications


def test_the_end_of_the_old_estimates_is_told_once(store):
    def told(effect):
        return [(it.code, it.fields["count"]) for it in effect.notes if "estimates" in it.code]

    old = [Publication(f"P{it}", 0.4, citations=it, score_estimated=True) for it in range(3)]
    leave(store, old, [Authorship("B", it.id) for it in old])
    doubted = assume(store, RULES, ANNA, [Assumption("hit_rate", 0.6)])
    assert told(doubted) == [("estimates_doubted", 3)]
    assert told(load(store, panel="id,awarded\nP1,Elevato\n")) == [("estimates_renewed", 3)]
    assert told(load(store, panel="id,awarded\nP2,Elevato\n")) == []
