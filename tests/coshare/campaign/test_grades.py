"""Reviews, chances and assumptions, as actions of the office."""

import json

import pytest

from coshare.campaign.core.edit import record
from coshare.campaign.core.history import InTheWayError
from coshare.campaign.core.log import Action, Editor, StaleEditError, detail_of
from coshare.campaign.core.wording import summary
from coshare.campaign.corrections import correct_publication, lift_corrections
from coshare.campaign.costs import costs_of
from coshare.campaign.decisions import decide
from coshare.campaign.grades import assume, grade, review, set_chances, withdraw_review
from coshare.campaign.undo import undo
from coshare.errors import InputError
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.office import Assumption, Review
from coshare.graph_store.opening import open_store
from tests.coshare.campaign.support import (
    ANNA,
    OPTIONS,
    PAPERS,
    RULES,
    STAFF,
    codes,
    during_the_solve,
    graph,
    judge,
    load,
)
from tests.graph_store.samples import dataset
from tests.support.writing import update

HIT_RATE = Assumption("hit_rate", 0.8)
EVEN = {"Eccellente": 0.5, "Elevato": 0.5}


def product(store, key):
    return store.snapshot().publications[key]


def row_of(guess, **chances):
    return [Assumption("chance", value, guess, name) for name, value in chances.items()]


def filed(selection):
    return {row[:2] for row in selection}


@pytest.mark.parametrize(
    ("action", "arguments", "shown"),
    [
        (review, ("P4", "eccellente", "Reader A"), "Eccellente by Reader A"),
        (set_chances, ("P4", EVEN), "Eccellente=0.5, Elevato=0.5"),
        (grade, ("P4", "Elevato+"), "Elevato+"),
        (assume, ([HIT_RATE],), "hit_rate=0.8"),
        (assume, (row_of("Discreto", Eccellente=1),), "Discreto"),
    ],
)
def test_a_guess_is_priced_logged_and_undone_with_its_selection(store, action, arguments, shown):
    load(store, staff=STAFF, papers=PAPERS)
    before = graph(store)
    outcome = action(store, RULES, ANNA, *arguments)
    assert outcome.cost == detail_of(outcome.entry)["cost"] != 0
    assert shown in summary(outcome.entry) != summary(outcome.entry).worded("it")
    assert store.snapshot().publications == outcome.after.dataset.publications != before[1]
    assert undo(store, ANNA).cost == -outcome.cost
    assert graph(store) == before
    assert filed(store.selection()) == filed(outcome.before.submissions)


def test_a_review_replaces_its_reviewers_earlier_one_and_is_by_default_the_editors(college):
    review(college, RULES, ANNA, "P3", "Limitato")
    review(college, RULES, ANNA, "P3", 0.7, "Reader A")
    outcome = review(college, RULES, ANNA, "P3", "Elevato+", " reader  a")
    assert detail_of(outcome.entry)["was"] == "0.7"
    withdraw_review(college, RULES, ANNA, "P3")
    assert college.snapshot().office.reviews == {Review("P3", "Elevato+", "reader a")}
    withdraw_review(college, RULES, ANNA, "P3", "READER A")
    assert (product(college, "P3").score, product(college, "P3").chances) == (0.4, None)


@pytest.mark.parametrize(
    ("action", "arguments", "code"),
    [
        (review, ("P9", "Elevato"), "no_publication"),
        (review, ("P3", "4*"), "no_mark"),
        (review, ("P3", "?"), "no_mark"),
        (review, ("P3", 7), "no_mark"),
        (withdraw_review, ("P3", "Reader A"), "no_review"),
        (set_chances, ("P3", None), "no_chances"),
        (set_chances, ("P3", {}), "chances_sum"),
        (set_chances, ("P3", {"Elevato": 0.5}), "chances_sum"),
        (set_chances, ("P3", {"Elevato": 1.5, "Discreto": -0.5}), "no_probability"),
        (set_chances, ("P3", {"Elevato": "nan"}), "no_probability"),
        (set_chances, ("P3", {"4*": 1}), "chance_of_no_class"),
        (grade, ("P3", "Eccellente/Limitato"), "no_grade_or_class"),
        (assume, ([],), "nothing_assumed"),
        (assume, ([Assumption("luck", 1)],), "no_assumption"),
        (assume, ([Assumption("hit_rate", 60)],), "bad_hit_rate"),
        (assume, (row_of("Elevato", Elevato=0.5),), "bad_row"),
    ],
)
def test_a_bad_guess_is_refused_and_leaves_no_trace(college, action, arguments, code):
    before = college.snapshot()
    with pytest.raises(InputError) as refusal:
        action(college, RULES, ANNA, *arguments)
    assert refusal.value.code.endswith(f".{code}")
    assert college.snapshot() == before


@pytest.mark.parametrize(
    ("action", "first", "second"),
    [
        (review, ("P3", "Elevato"), ("P3", "Discreto")),
        (set_chances, ("P3", EVEN), ("P3", None)),
        (assume, ([HIT_RATE],), ([Assumption("hit_rate", 0.5)],)),
    ],
)
def test_a_guess_is_refused_when_repeated_or_stale_and_undone_in_order(
    college, action, first, second
):
    number = action(college, RULES, ANNA, *first).entry.number
    with pytest.raises(InputError, match="already"):
        action(college, RULES, ANNA, *first)
    with pytest.raises(StaleEditError):
        action(college, RULES, Editor("Anna", seen=number - 1), *second)
    action(college, RULES, Editor("Anna", seen=number), *second)
    with pytest.raises(InTheWayError):
        undo(college, ANNA, number)


@pytest.mark.parametrize("typed", [("60%", "40 %"), (60, 40), ("0,6", ".4")])
def test_chances_may_be_typed_in_any_usual_way(college, typed):
    chances = {"eccellente": typed[0], "Discreto": typed[1], "Limitato": ""}
    set_chances(college, RULES, ANNA, "P3", chances)
    assert json.loads(product(college, "P3").chances) == {"Eccellente": 0.6, "Discreto": 0.4}
    assert product(college, "P3").score == 0.76


def test_a_guess_says_what_stands_over_it(college):
    assert codes(review(college, RULES, ANNA, "P3", "Limitato")) == []
    assert codes(set_chances(college, RULES, ANNA, "P3", EVEN)) == []
    assert codes(review(college, RULES, ANNA, "P3", "Elevato")) == ["chances_stand_over"]
    assert codes(grade(college, RULES, ANNA, "P3", "Discreto")) == []
    assert codes(set_chances(college, RULES, ANNA, "P3", None)) == ["grade_stands_over"]
    correct_publication(college, ANNA, OPTIONS, "P3", {"awarded": "Eccellente"})
    outcome = grade(college, RULES, ANNA, "P3", None)
    assert (codes(outcome), outcome.cost) == (["award_stands_over"], 0)
    lift_corrections(college, ANNA, publication_id="P3", column="awarded")
    assert product(college, "P3").grade_source == "reviews"


def test_the_chances_of_one_guess_replace_its_row_and_stand_over_the_hit_rate(college):
    correlation = Assumption("correlation", 0.2)
    assert codes(assume(college, RULES, ANNA, [correlation])) == ["nothing_is_guessed"]
    assume(college, RULES, ANNA, row_of("Discreto", Discreto=0.5, Elevato=0.5))
    assume(college, RULES, ANNA, row_of("discreto", eccellente=1))
    assert codes(assume(college, RULES, ANNA, [HIT_RATE])) == ["rows_stand_over"]
    stated = {correlation, HIT_RATE, *row_of("Discreto", Eccellente=1)}
    assert (college.snapshot().office.assumptions, product(college, "P3").score) == (stated, 1)
    assume(college, RULES, ANNA, [], whole=True)
    assert product(college, "P3").score == 0.4


def test_a_review_brings_in_a_product_that_waits_for_a_score(college):
    load(college, scopus='EID,Author full names,Title\nE1,"Betani, Anna (22)",Unscored\n')
    judge(college, "C", "confirmed")
    assert "E1" not in college.snapshot().publications
    outcome = review(college, RULES, ANNA, "E1", "Eccellente")
    assert filed(outcome.added) == {("E1", "C")}
    assert codes(withdraw_review(college, RULES, ANNA, "E1")) == ["graded_outside"]


def test_a_review_follows_a_merged_record_and_is_withdrawn_from_the_kept_one(college):
    review(college, RULES, ANNA, "P2", "Limitato")
    judge(college, "P1", "confirmed")
    assert product(college, "P1").grade_source == "reviews"
    withdraw_review(college, RULES, ANNA, "P1")
    assert not college.snapshot().office.reviews


def test_a_review_that_lands_during_a_solve_makes_it_start_again(college, monkeypatch):
    during_the_solve(monkeypatch, lambda: review(college, RULES, ANNA, "P4", "Eccellente"))
    outcome = decide(college, RULES, ANNA, "P5", "pin")
    assert outcome.after.dataset.publications == college.snapshot().publications
    assert ("P4", "A") in filed(college.selection())


def test_the_offices_grades_are_priced_against_the_reviews_that_they_overrule(college):
    review(college, RULES, ANNA, "P5", "Eccellente")
    outcome = grade(college, RULES, ANNA, "P5", "Discreto")
    assert costs_of(college, outcome.after).grades == outcome.cost > 0


def test_a_correction_takes_a_mark_an_award_and_an_issn_as_a_file_would(college):
    correct_publication(college, ANNA, OPTIONS, "P3", {"score": "Elevato+", "issn": "0028-0836"})
    assert (product(college, "P3").score, product(college, "P3").issn) == (0.8, "00280836")
    correct_publication(college, ANNA, OPTIONS, "P3", {"awarded": "accettabile"})
    assert (product(college, "P3").score, product(college, "P3").awarded) == (0.1, "Accettabile")
    with pytest.raises(InputError, match="Elevato"):
        correct_publication(college, ANNA, OPTIONS, "P3", {"awarded": "Elevato+"})
    correct_publication(college, ANNA, OPTIONS, "P3", {"awarded": "", "score": "?"})
    assert product(college, "P3").grade_source == "none"


def test_taking_back_the_last_assumption_names_the_products_that_it_leaves_unscored(college):
    number = assume(college, RULES, ANNA, [HIT_RATE]).entry.number
    load(college, more="researcher_id,publication_id,score\nC,P6,\n")
    assert product(college, "P6").grade_source == "none"
    [note] = undo(college, ANNA, number).notes
    assert (note.code, note.fields["ids"]) == ("left_unscored", ["P6"])


@pytest.fixture
def without_rules(embedded_location):
    """As release 1.0 left a store."""
    with open_store(embedded_location) as store:
        update(store, lambda _: dataset([Researcher("A")], [Publication("P", 0.4)], [("A", "P")]))
        yield store


@pytest.mark.parametrize("interrupted", [False, True])
def test_a_guess_lasts_in_a_store_that_noted_no_rules(without_rules, monkeypatch, interrupted):
    store = without_rules
    if interrupted:
        during_the_solve(monkeypatch, lambda: record(store, ANNA, Action("compute")))
    expected = review(store, RULES, ANNA, "P", "Eccellente").after.dataset.publications["P"]
    assert product(store, "P") == expected
    correct_publication(store, ANNA, OPTIONS, "P", {"title": "Tides"})
    assert product(store, "P").score == expected.score > 0.4


@pytest.mark.parametrize(
    ("cells", "score"), [({"score": "Elevato+"}, 0.8), ({"awarded": "Eccellente"}, 1)]
)
def test_a_mark_or_award_counts_in_a_store_that_noted_no_rules(without_rules, cells, score):
    correct_publication(without_rules, ANNA, OPTIONS, "P", cells)
    found = product(without_rules, "P")
    assert (found.score, found.grade_source) == (score, "grade")


def test_a_refused_review_notes_no_rules(without_rules):
    before = without_rules.snapshot()
    with pytest.raises(InputError, match="P9"):
        review(without_rules, RULES, ANNA, "P9", "Eccellente")
    assert without_rules.snapshot() == before


def test_the_rules_that_a_review_noted_outlast_its_undoing(without_rules):
    first = review(without_rules, RULES, ANNA, "P", "Eccellente").entry.number
    review(without_rules, RULES, ANNA, "P", "Elevato", "Reader A")
    undo(without_rules, ANNA, first)
    assert product(without_rules, "P").grade_source == "reviews"
