"""The office's decisions, on both stores."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from coshare.assessment.rules import load_rules
from coshare.assessment.scoring import under_rules
from coshare.assessment.selection.conflicts import ConflictError
from coshare.campaign.core.edit import record
from coshare.campaign.core.log import Action, Editor, StaleEditError, entries
from coshare.campaign.core.selection import standing_selection
from coshare.campaign.core.wording import summary
from coshare.campaign.decisions import decide, lift, swap
from coshare.campaign.grades import grade
from coshare.campaign.undo import undo_decision
from coshare.errors import InputError
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.office import Decision
from coshare.graph_store.opening import open_store
from coshare.scheduler.recompute import recompute
from tests.support.filings import described
from tests.support.universities import DEFAULT, university
from tests.support.writing import update

RULES, ANNA = DEFAULT.rules, Editor("Anna", "asked for it")
PAPERS = {"P": (1.0, "AB"), "Q": (0.7, "A"), "R": (0.4, "A"), "S": (0.4, "A"), "T": (0.1, "A")}


@pytest.fixture
def office(store):
    update(store, lambda _: under_rules(university(PAPERS), RULES))
    return store


@pytest.fixture
def embedded(embedded_location):
    with open_store(embedded_location) as store:
        update(store, lambda _: under_rules(university(PAPERS), RULES))
        yield store


def undo(store, _, editor, number):
    return undo_decision(store, editor, number)


def filed(rows):
    return sorted(row.publication_id + row.researcher_id for row in rows)


def test_a_pin_is_stored_logged_and_priced_and_a_run_agrees(office):
    outcome = decide(office, RULES, ANNA, "T", "pin", "A")
    assert (outcome.cost, filed(outcome.added), len(outcome.removed)) == (0.3, ["TA"], 1)
    stored = office.snapshot().office
    assert stored.decisions == {Decision("T", "pin", "A", "asked for it")}
    assert entries(stored) == [outcome.entry] == entries(outcome.after.dataset.office)
    assert (outcome.entry.by, summary(outcome.entry)) == (
        "Anna",
        "pin T for A, cost 0.3: asked for it",
    )
    results = recompute(office, DEFAULT).results
    assert set(results.selection) == set(outcome.after.submissions) == set(office.selection())
    assert results.advice.decisions[0].cost == 0.3


def test_a_refused_decision_leaves_no_trace(office):
    for key in "ST":
        decide(office, RULES, ANNA, key, "pin", "A")
    before = office.snapshot()
    with pytest.raises(ConflictError) as refusal:
        decide(office, RULES, ANNA, "Q", "pin", "A")
    assert [one.publication_id for one in refusal.value.conflicts[0].decisions] == ["Q", "S", "T"]
    assert office.snapshot() == before


def test_of_two_people_who_change_one_product_the_second_is_told(office):
    seen = standing_selection(office, RULES)

    def attempt(name, decision):
        try:
            return decide(office, RULES, Editor(name, seen=0), "T", decision, current=seen).entry
        except StaleEditError as error:
            return error.entry

    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(attempt, ("Anna", "Bruno"), ("pin", "exclude"))
    assert [first] == [second] == entries(office.snapshot().office)
    other = decide(office, RULES, Editor("Carla", seen=0), "Q", "exclude", current=seen)
    assert len(other.after.applied) == 2


def test_a_grade_stands_until_it_is_taken_back(office):
    assert grade(office, RULES, ANNA, "T", "eccellente").cost == -0.6
    assert office.snapshot().publications["T"].merit_class == "Eccellente"
    assert grade(office, RULES, ANNA, "T", "0,5").after.submitted_total == 2.2
    undo(office, RULES, ANNA, 2)
    assert office.snapshot().publications["T"].score == 1
    grade(office, RULES, ANNA, "T", None)
    assert office.snapshot().publications == university(PAPERS).publications


def test_a_grade_of_zero_is_a_score_until_it_is_undone(embedded):
    blank = Publication("T", 0.0, score_missing=True)
    update(embedded, lambda old: replace(old, publications={**old.publications, "T": blank}))
    grade(embedded, RULES, ANNA, "T", 0)
    assert not embedded.snapshot().publications["T"].unscored
    undo(embedded, RULES, ANNA, 1)
    assert embedded.snapshot().publications["T"] == blank


def test_a_decision_replaces_its_opposite_and_an_undo_brings_that_back(embedded):
    pinned = decide(embedded, RULES, ANNA, "T", "pin")
    excluded = decide(embedded, RULES, ANNA, "T", "exclude")
    office = excluded.after.dataset.office
    assert [one.decision for one in office.decisions] == ["exclude"]
    assert undo(embedded, RULES, ANNA, 2).after.applied == pinned.after.applied
    with pytest.raises(InputError, match="Entry 2 has been undone already, by entry 3"):
        undo(embedded, RULES, ANNA, 2)


def test_an_undo_restores_the_selection_even_where_it_is_a_tie(embedded):
    before = standing_selection(embedded, RULES)
    (spare,) = before.left_out.keys() & {"R", "S"}
    assert decide(embedded, RULES, ANNA, spare, "pin").cost == 0
    assert undo(embedded, RULES, ANNA, 1).after.submissions == before.submissions


def test_a_swap_takes_out_the_product_that_was_named(embedded):
    outcome = swap(embedded, RULES, ANNA, ("Q", "A"), ("T", "A"))
    assert (filed(outcome.removed), filed(outcome.added), outcome.cost) == (["QA"], ["TA"], 0.6)
    back = swap(embedded, RULES, ANNA, ("T", "A"), ("Q", "A"))
    assert back.after.submissions == outcome.before.submissions
    assert lift(embedded, RULES, ANNA, "T").after.applied == (Decision("Q", "pin", "A", ANNA.note),)


def test_a_swap_leaves_another_departments_filing_alone(embedded):
    staff = [Researcher("A", department="Art"), Researcher("B", department="Law")]
    update(embedded, lambda _: described(university(PAPERS, staff), author_count=2))
    outcome = swap(embedded, load_rules("vqr-2020-2024"), ANNA, ("P", "A"), ("T", "A"))
    assert filed(outcome.after.submissions) == ["PB", "QA", "TA"]


def test_a_decision_on_a_record_that_has_gone_can_be_lifted(embedded):
    decide(embedded, RULES, ANNA, "T", "pin", "A")
    update(embedded, lambda old: replace(university({"P": PAPERS["P"]}), office=old.office))
    assert standing_selection(embedded, RULES).decisions[0].status == "gone"
    assert lift(embedded, RULES, ANNA, "T").after.decisions == ()


@pytest.mark.parametrize(
    ("action", "arguments", "message"),
    [
        (decide, ("X", "pin"), "no publication 'X'"),
        (decide, ("Q", "pin", "B"), "'B' is not an author of 'Q'. Name one of 'A'"),
        (decide, ("Q", "veto"), "'veto' is no decision"),
        (lift, ("Q",), "no such decision"),
        (swap, (("T", "A"), ("Q", "A")), "'T' is not filed under 'A'"),
        (grade, ("Q", "Ottimo"), "'Ottimo' is no grade.*'Eccellente'"),
        (grade, ("Q", float("nan")), "nan is no grade"),
        (grade, ("Q", None), "no grade of the office's own"),
        (undo, (1,), r"Entry 1 \(import\) is not a decision"),
        (undo, (7,), "no entry 7"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(embedded, action, arguments, message):
    record(embedded, ANNA, Action("import"))
    with pytest.raises(InputError, match=message):
        action(embedded, RULES, ANNA, *arguments)
    assert len(embedded.snapshot().office.log) == 1
