"""From marks, reviews and assumptions to chances and expected scores."""

import json
from dataclasses import replace

import pytest

from coshare.assessment.grades.guesses import with_guesses
from coshare.assessment.grades.reliability import Reliability
from coshare.assessment.grades.scale import Scale
from coshare.assessment.rules import load_rules
from coshare.assessment.rules.model import Rules
from coshare.assessment.scoring import UnknownClassError, under_rules, with_grades
from coshare.assessment.selection.choice import select
from coshare.errors import InputError
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.graph_store.office import Assumption, Chances, Grade, Office, Review

REF, FUNDING = load_rules("ref-2021"), load_rules("ref-2021-funding")
HIT_RATE = Assumption("hit_rate", 0.6)


def derived(products, rules=REF, **tables):
    office = Office(**{name: frozenset(rows) for name, rows in tables.items()})
    links = frozenset(Authorship("A", it.id) for it in products)
    dataset = Dataset({"A": Researcher("A")}, {it.id: it for it in products}, links, office=office)
    return under_rules(with_guesses(with_grades(dataset), rules), rules)


def marked(mark, rules=REF, **tables):
    product = Publication("P", Scale(rules).points(mark), merit_class=mark)
    return derived([product], rules, **tables).publications["P"]


def reviewed(*marks, **tables):
    reviews = [Review("P", mark, number=number) for number, mark in enumerate(marks, 1)]
    return marked("1*", reviews=reviews, **tables)


@pytest.mark.parametrize(
    ("mark", "score", "chances"),
    [
        ("3*", 3, None),
        ("3*+", 3.3333, {"4*": 0.333333, "3*": 0.666667}),
        ("3* −", 2.6667, {"3*": 0.666667, "2*": 0.333333}),
        ("3/4", 3.5, {"4*": 0.5, "3*": 0.5}),
        ("4* / 3*", 3.5, {"4*": 0.5, "3*": 0.5}),
        ("4*+", 4, {"4*": 1}),
    ],
)
def test_without_a_hit_rate_a_mark_is_taken_at_its_word(mark, score, chances):
    product = marked(mark)
    assert (product.score, product.chances and json.loads(product.chances)) == (score, chances)


@pytest.mark.parametrize("text", ["2/4", "5*", "3*++", "+", "/", "nan", "inf", "-1", "4.5", ""])
def test_what_is_no_mark_has_no_position(text):
    assert Scale(REF).position(text) is None


@pytest.mark.parametrize("rules", [REF, FUNDING])
def test_with_a_hit_rate_every_step_of_the_fine_scale_raises_the_expected_score(rules):
    marks = ["U", *(f"{stars}*{nudge}" for stars in "1234" for nudge in ("-", "", "+"))]
    scores = [marked(mark, rules, assumptions=[HIT_RATE]).score for mark in marks]
    assert scores == sorted(set(scores))
    assert json.loads(marked("3*", rules, assumptions=[HIT_RATE]).chances)["3*"] == 0.6


def test_one_review_is_one_guess_and_reviews_that_agree_are_surer_but_never_sure():
    assert reviewed("3*").chances == marked("3*", assumptions=[HIT_RATE]).chances
    sureness = [json.loads(reviewed(*["3*"] * count).chances)["3*"] for count in (1, 2, 3, 40)]
    assert sureness == sorted(set(sureness))
    assert sureness[-1] < 0.9
    assert reviewed("4*", "2*").grade_std > reviewed("3*", "3*").grade_std


def test_infallible_reviewers_who_disagree_share_the_chances():
    product = reviewed("4*", "2*", assumptions=[Assumption("hit_rate", 1)])
    assert json.loads(product.chances) == {"4*": 0.5, "2*": 0.5}


def test_each_kind_of_evidence_stands_over_those_before_it():
    tables = {"reviews": [Review("P", "4*", "Reader A")]}
    assert marked("1*", **tables).grade_source == "reviews"
    tables["chances"] = [Chances("P", '{"2*": 0.75, "U": 0.25}')]
    assert marked("1*", **tables).score == 1.5
    tables["grades"] = [Grade("P", 3.0, "3*")]
    assert (marked("1*", **tables).score, marked("1*", **tables).chances) == (3, None)
    product = derived([Publication("P", 1.0, awarded="2*")], **tables).publications["P"]
    assert (product.score, product.grade_std, product.chances) == (2, None, '{"3*": 1.0}')


def test_a_missing_grade_is_not_yet_given_only_for_an_office_that_guesses():
    blank = Publication("P", 0.0, score_missing=True)
    assert derived([blank]).publications["P"].unscored
    waiting = derived([blank], assumptions=[HIT_RATE]).publications["P"]
    assert waiting == replace(marked("?"), merit_class=None)
    assert (waiting.grade_source, waiting.score) == ("none", Scale(REF).points("?"))


def test_other_weights_weigh_the_same_chances_anew():
    guessed = derived([Publication("P", 3.5, merit_class="3/4")])
    funded = under_rules(guessed, FUNDING)
    assert (funded.publications["P"].score, funded.publications["P"].grade_std) == (2.5, 1.5)
    assert under_rules(funded, REF) == guessed
    with pytest.raises(UnknownClassError):
        under_rules(guessed, load_rules("vqr-2020-2024"))


@pytest.mark.parametrize(
    ("awarded", "table", "code"),
    [
        ("3*", {}, "grades.no_class_for_awards"),
        (None, {"chances": [Chances("P", '{"3*": 1}')]}, "grades.no_class_for_chances"),
        (None, {"grades": [Grade("P", 3.5, "3/4")]}, "assessment.no_class_for_grades"),
    ],
)
def test_rules_that_lack_a_class_are_refused_with_the_remedy_for_its_source(awarded, table, code):
    dataset = derived([Publication("P", 1.0, awarded=awarded)], **table)
    with pytest.raises(UnknownClassError) as refusal:
        under_rules(dataset, load_rules("vqr-2020-2024"))
    assert refusal.value.code == code


def test_under_funding_weights_a_long_shot_beats_a_safe_guess_and_the_average_stays_in_stars():
    chances = [Chances("long", '{"4*": 0.4, "2*": 0.6}'), Chances("safe", '{"3*": 1}')]
    products = [Publication(row.publication_id, 0.0) for row in chances]
    rules = replace(FUNDING, pool=None, sharing=None, products=1)
    selection = select(derived(products, rules, chances=chances), rules)

    forecast = selection.forecast.institution
    assert [row.publication_id for row in selection.submissions] == ["long"]
    assert (forecast.expected, forecast.average, forecast.shares["4*"]) == (1.6, 2.8, 0.4)
    assert [(it.publication_id, it.gain) for it in selection.review_next] == [("long", 0.6)]
    assert selection.notes == ()


def test_the_default_is_called_an_assumption_and_grades_that_escape_it_are_noted():
    products = [Publication(key, 3.0, merit_class="3*") for key in "PQ"]
    reviews = [Review("P", "4*", "Reader A")]
    mixed = select(derived(products, reviews=reviews), REF)
    stated = select(derived(products, reviews=reviews, assumptions=[HIT_RATE]), REF)

    assert (mixed.forecast.assumed, stated.forecast.assumed) == (True, False)
    assert [(it.code, it.count) for it in mixed.notes if it.limit == 2] == [("partly_guessed", 1)]
    assert "partly_guessed" not in {it.code for it in stated.notes}


def test_the_table_in_force_can_be_given_back():
    assumed = Reliability([], Scale(REF))
    stated = Reliability(assumed.as_rows(), Scale(REF))
    assert (stated.stated, stated.assumed) == (True, False)
    for row, again in zip(assumed.rows, stated.rows, strict=True):
        assert again == pytest.approx(row, abs=1e-4)


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (Assumption("hit_rate", 60), "bad_hit_rate"),
        (Assumption("hit_rate", 0.1), "bad_hit_rate"),
        (Assumption("correlation", 1), "bad_correlation"),
        (Assumption("chance", 0.7, "3*", "3*"), "bad_row"),
        (Assumption("chance", 1, "3*", "Eccellente"), "no_class"),
    ],
)
def test_assumptions_that_make_no_sense_are_refused(row, code):
    with pytest.raises(InputError) as refusal:
        Reliability([row], Scale(REF))
    assert refusal.value.code == f"grades.{code}"


def test_rules_without_classes_allow_no_guess():
    with pytest.raises(InputError, match="no classes"):
        Reliability([HIT_RATE], Scale(Rules("plain", 2)))
