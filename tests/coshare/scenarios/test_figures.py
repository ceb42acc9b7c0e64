"""The figures of a comparison, worked out by hand."""

from dataclasses import replace

import pytest

from coshare.assessment.budget.records import budget_from
from coshare.assessment.profile import under_rules
from coshare.assessment.scenarios.comparison import Pair
from coshare.assessment.scenarios.selections import selection_effect
from coshare.assessment.selection.choice import select
from coshare.assessment.settings import Settings
from coshare.campaign.budgets import set_budget
from coshare.graph_store.office import Decision, Office
from coshare.graph_store.opening import open_store
from coshare.scheduler.recompute import recompute
from tests.coshare.campaign.support import ANNA, RULES, load
from tests.coshare.scenarios.support import HIRE, college, compared, files, suppose
from tests.support.guesses import STARS, guessed_university


@pytest.fixture
def live(embedded_location):
    with open_store(embedded_location) as opened:
        college(opened)
        yield opened


def effect_of(after, rules=STARS):
    before = select(guessed_university(), STARS)
    changed = select(under_rules(after, rules), rules, before.submissions)
    return selection_effect(Pair(before, changed), {})


def test_a_departure_leaves_the_shared_paper_to_the_coauthor(live):
    suppose(live, without=["A"])
    trial, values = compared(live)
    changes = {key: it.change.shapley for key, it in values.researchers.items()}
    assert changes == {"A": -1.2, "B": 0.5, "C": 0}
    assert values.committees["Optics"].change.shapley == -0.7
    assert trial.effect.departments["Art"].owed == (4, 2)
    assert ("P2", "removed") in [(it.publication_id, it.kind) for it in trial.effect.refilings]


def test_a_merger_is_set_against_the_sum_of_its_departments(live):
    suppose(live, mergers={"Art": "Humanities", "Law": "Humanities"})
    trial, values = compared(live)
    assert trial.effect.departments["Humanities"].score == (0, 2.5)
    assert trial.effect.mergers["Humanities"].score == (2.5, 2.5)
    assert trial.effect.refilings == ()
    assert values.mergers["Humanities"].is_none
    assert values.departments["Law"].change.shapley == -0.4


def test_the_values_before_are_the_run_s_only_while_it_is_of_the_same_data_and_as_accurate(live):
    suppose(live, without=["A"])
    assert compared(live)[1].run_id is None
    run = recompute(live, Settings(RULES, tolerance=0.05)).results.run
    assert compared(live)[1].run_id == run.id
    assert compared(live, tolerance=0.01)[1].run_id is None
    load(live, hire=HIRE)
    values = compared(live)[1]
    assert (values.run_id, values.researchers["H"].is_none) == (None, True)


def test_only_the_grades_of_what_is_filed_otherwise_move_the_change():
    """The coin between 4* and 1* takes the place of a sure 3*, and five other coins cancel."""
    effect = effect_of(guessed_university(Office(decisions=frozenset({Decision("toss", "pin")}))))
    for outlook in (effect.institution, effect.departments["Law"]):
        assert (outlook.change, outlook.change_range) == (-0.5, (-2, 1))
    assert not effect.departments["Physics"].changes
    assert effect.departments["Physics"].forecast.after.std > 1


def test_a_transfer_moves_a_guess_between_departments_and_leaves_the_total_certain():
    data = guessed_university()
    people = data.researchers | {"b2": replace(data.researchers["b2"], department="Law")}
    effect = effect_of(replace(data, researchers=people))
    ranges = [it.change_range for it in (*effect.departments.values(), effect.institution)]
    assert ranges == [(3, 4), (-4, -3), (0, 0)]


def test_under_other_weights_each_product_keeps_its_one_grade():
    """A 4* gains a point, so the change counts the 4*s among Physics's five coins."""
    rules = replace(STARS, classes={**STARS.classes, "4*": 5})
    physics = effect_of(guessed_university(), rules).departments["Physics"]
    assert (physics.change, physics.change_range) == (2.5, (1, 4))


def test_a_twelfth_member_from_outside_mends_the_size_of_a_committee(live):
    outsiders = "".join(f"Optics,X{number},yes\n" for number in range(9))
    load(live, committees=f"committee,researcher_id,external\n{outsiders}")
    suppose(live, files=files(committees="committee,researcher_id,external\nOptics,X9,yes\n"))
    before, after = compared(live)[0].effect.committees["Optics"]
    assert (len(before.members), before.status) == (11, "failed")
    assert (len(after.members), after.status, after.failures) == (12, "unknown", ())


def test_a_budget_is_divided_on_both_sides_or_says_why_it_cannot_be(live):
    load(live, indicators="department,students\nArt,30\nLaw,10\n")
    for name, figure in (("fair", "shapley"), ("teaching", "students")):
        set_budget(live, ANNA, budget_from(name, {"sum": 1000, "parts": [{"by": figure}]}))
    suppose(live, transfers={"B": "Music"})
    budgets = compared(live)[1].budgets
    changes = {name: (*it.amount, it.likely) for name, it in budgets["fair"].items()}
    assert changes == {
        "Art": (840, 480, (-360, -360)),
        "Law": (160, 160, (0, 0)),
        "Music": (0, 360, (360, 360)),
    }
    assert budgets["teaching"].fields["departments"] == ["Music"]
