"""The figures of a comparison, worked out by hand."""

from dataclasses import replace
from decimal import Decimal

from coshare.assessment.budget.records import budget_from
from coshare.assessment.rules import load_rules
from coshare.assessment.scenarios.comparison import AmountChange, BudgetEffect, Difference, Pair
from coshare.assessment.scenarios.selections import selection_effect
from coshare.assessment.scoring import under_rules
from coshare.assessment.selection.choice import select
from coshare.assessment.settings import Settings
from coshare.campaign.budgets import set_budget, settle_budget
from coshare.graph_store.office import Decision, Office
from coshare.graph_store.results import Value
from coshare.reports.language import Language
from coshare.reports.scenario import ScenarioWording
from coshare.scheduler.recompute import recompute
from tests.coshare.campaign.support import ANNA, RULES, load
from tests.coshare.scenarios.support import HIRE, STAFF, compared, files, suppose
from tests.support.guesses import STARS, guessed_university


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
    assert (len(after.members), after.status) == (12, "unknown")
    assert [len(it.reasons) for it in (before, after)] == [3, 2]  # roles and coordinator: unknown


def test_a_budget_is_divided_on_both_sides_or_says_why_it_cannot_be(live):
    load(live, indicators="department,students\nArt,30\nLaw,10\n")
    for name, figure in (("fair", "shapley"), ("teaching", "students")):
        set_budget(live, ANNA, budget_from(name, {"sum": 1000, "parts": [{"by": figure}]}))
    suppose(live, transfers={"B": "Music"})
    budgets = compared(live)[1].budgets
    changes = {name: (*it.amount, it.likely) for name, it in budgets["fair"].amounts.items()}
    assert changes == {
        "Art": (840, 480, (-360, -360)),
        "Law": (160, 160, (0, 0)),
        "Music": (0, 360, (360, 360)),
    }
    assert budgets["teaching"].problem.fields["departments"] == ["Music"]


def budget(store, name, by, **terms):
    set_budget(store, ANNA, budget_from(name, {"sum": 1000, "parts": [{"by": by}], **terms}))


def settled_budget(store, name):
    budget(store, name, "shapley")
    settle_budget(
        store, ANNA, name, recompute(store, Settings(RULES)).results, stale=False, chosen=False
    )


def wording(trial, values):
    return ScenarioWording(Language("en"), trial.scenario, trial.effect, values)


def warned(trial, *codes):
    return {it.code: dict(it.fields) for it in trial.notes if it.code.startswith(codes)}


def test_a_settled_budget_is_compared_as_if_it_were_reopened_and_says_so(live):
    settled_budget(live, "last")
    budget(live, "next", "shapley")
    suppose(live, transfers={"B": "Law"})
    trial, values = compared(live)
    last, following = values.budgets.values()
    assert last == replace(following, is_settled=True) != following
    assert [len(it.remarks) for it in wording(trial, values).budgets()] == [1, 0]


def test_an_amount_that_rests_on_guesses_is_marked_even_if_the_values_are_exact(live):
    load(live, assumptions="assumption,value\nhit_rate,0.6\n")
    budget(live, "by heads", "staff")
    budget(live, "by merit", "shapley")
    suppose(live, transfers={"B": "Law"})
    heads, merit = (it.table[1][0] for it in wording(*compared(live)).budgets())
    assert heads == ["Art", "666.67", "333.33", "−333.34", "–"]
    assert ["≈" in cell for cell in merit] == [False, False, True, True, False]


def test_an_amount_at_a_limit_is_listed_if_the_sampling_error_could_free_it(live):
    suppose(live, without=["A"])
    trial, values = compared(live)
    held = Pair(Decimal(500), Decimal(500))
    amounts = {"Art": AmountChange(held, (-20, 0)), "Law": AmountChange(held, (0, 0))}
    values = replace(values, budgets={"capped": BudgetEffect(False, False, amounts)})
    [text] = wording(trial, values).budgets()
    assert [(row[0], row[-1]) for row in text.table[1]] == [("Art", "−20 to 0")]


def test_a_clear_change_is_written_with_an_interval_that_leaves_out_0(live):
    say = wording(suppose(live, without=["A"]).trial, None)
    value = Value(shapley=0.006, lower=-1, upper=1, ci_lower=0.004, ci_upper=0.008)
    assert say.values(Difference(value, value, value))[-1] == "0.004–0.008"


def test_a_comparison_says_what_follows_a_filed_list(live):
    suppose(live, without=["A"])
    plain = wording(*compared(live)).about()
    load(live, filed="researcher_id,publication_id\nA,P2\nB,P3\n")
    assert len(wording(*compared(live)).about()) == len(plain) + 1
    recompute(live, Settings(RULES, filed_only=True))
    trial, values = compared(live)
    assert (values.filed_only, values.researchers["B"].after.shapley) == (True, 0.4)
    assert len(wording(trial, values).about()) == len(plain) + 2


def test_a_merger_warns_of_all_that_stays_under_the_old_name(live):
    load(live, indicators="department,students\nArt,30\nLaw,10\n")
    settled_budget(live, "last")
    budget(live, "next", "staff", previous="budget:last")
    budget(live, "small", "staff", without=["law"])
    pooled = load_rules("vqr-2020-2024")
    reduced = replace(pooled, pool=replace(pooled.pool, reductions={"Law": 1}))
    trial = suppose(live, mergers={"Law": "Art"}, rules=reduced).trial
    assert warned(trial, "merged_") == {
        "merged_indicators": {"names": ["Law"]},
        "merged_reduction": {"names": ["Law"]},
        "merged_previous": {"names": ["Law"], "budget": "next"},
        "merged_without": {"names": ["Law"], "budget": "small"},
    }
    assert not warned(suppose(live, "other", transfers={"B": "Law"}).trial, "merged_")


def test_a_seat_for_somebody_who_leaves_is_warned_of_and_a_list_that_names_them_is_not(live):
    trial = suppose(live, files=files(staff=STAFF), without=["C"], seats=[("C", "Optics")]).trial
    assert warned(trial, "seated_", "departed_") == {"seated_leaves": {"ids": ["C"]}}


def test_moving_the_scenario_s_own_hire_is_no_cause_for_a_warning(live):
    trial = suppose(live, files=files(hire=HIRE), transfers={"H": "Art"}).trial
    assert trial.effect.datasets.after.researchers["H"].department == "Art"
    assert [it.code for it in trial.notes if it.warning] == []


def test_a_decision_that_a_departure_leaves_idle_is_warned_of_beside_files_too(live):
    load(live, decisions="publication_id,decision,researcher_id\nP4,exclude,C\n")
    trial = suppose(live, files=files(hire=HIRE), without=["C"]).trial
    assert warned(trial, "office_rows")["office_rows_orphaned"]["ids"] == ["C"]
