"""Every entry of the log can be reversed, or else a later one is named as being in the way."""

from dataclasses import replace
from itertools import permutations
from pathlib import Path

import pytest

from coshare.assessment.profile import stored_profile
from coshare.assessment.rules import load_rules
from coshare.campaign import corrections, demo, settings, sharing
from coshare.campaign.core.edit import record
from coshare.campaign.core.history import InTheWayError
from coshare.campaign.core.log import Action
from coshare.campaign.core.selection import standing_selection
from coshare.campaign.decisions import decide, lift
from coshare.campaign.deliveries import import_delivery, purge
from coshare.campaign.grades import grade
from coshare.campaign.undo import undo, undo_decision
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import DEMO
from coshare.graph_store.opening import open_store
from coshare.graph_store.writing import writable
from coshare.ingest.reading import ReadOptions, read_records
from tests.coshare.campaign.support import (
    ANNA,
    EXPORT,
    OPTIONS,
    PAPERS,
    RULES,
    STAFF,
    authors,
    graph,
    judge,
    load,
    logged,
)
from tests.coshare.ingest.samples import bring, deliver, graph_of, save
from tests.graph_store.samples import publish


def blocker(store, number):
    before = store.snapshot()
    with pytest.raises(InTheWayError, match=r"Entry \d+ is in the way") as refusal:
        undo(store, ANNA, number)
    assert store.snapshot() == before
    return refusal.value.entry.number


def test_an_import_is_undone_and_redone_with_its_tables_and_its_selection(store):
    load(store, staff=STAFF, papers=PAPERS)
    first, selection = graph(store), standing_selection(store, RULES).submissions
    fewer = "researcher_id,publication_id,score\nA,P4,1\nB,P9,1\n"
    load(store, staff=STAFF, papers=fewer, decisions="id,decision\nP9,pin\n", replace=True)
    second = graph(store)
    standing_selection(store, RULES)
    undo(store, ANNA)
    assert (graph(store), store.selection()) == (first, selection)
    undo(store, ANNA, 3)
    assert graph(store) == second
    assert [undo(store, ANNA).entry.undoes for _ in range(2)] == [2, 1]
    assert graph_of(store) == Dataset()
    with pytest.raises(InputError, match="no entry that is left"):
        undo(store, ANNA)


def test_what_a_later_import_also_said_outlives_the_undo_of_an_earlier_one(college):
    load(college, scores="id,score\nP3,1\nP4,1\n")
    load(college, scores="id,score\nP4,1\nP5,0.1\n")
    undo(college, ANNA, 2)
    products = college.snapshot().publications
    assert [products[key].score for key in ("P3", "P4", "P5")] == [0.4, 1, 0.1]


def test_an_import_that_later_entries_rest_on_names_them(college):
    load(college, more="researcher_id,publication_id,score\nA,P6,1\n")
    load(college, authorships="researcher_id,publication_id\nB,P6\n")
    decide(college, RULES, ANNA, "P6", "pin", "B")
    assert (blocker(college, 2), blocker(college, 3)) == (3, 4)
    for number in (4, 3, 2):
        undo(college, ANNA, number)
    assert "P6" not in college.snapshot().publications
    with pytest.raises(InputError, match="entry 3 no longer fits"):
        undo(college, ANNA, 6)


def test_a_later_decision_on_the_same_thing_or_for_the_same_slots_is_in_the_way(college):
    decide(college, RULES, ANNA, "P3", "pin", "A")
    lift(college, RULES, ANNA, "P3")
    for key in ("P1", "P4"):
        decide(college, RULES, ANNA, key, "pin", "A")
    assert (blocker(college, 2), blocker(college, 3)) == (3, 5)


def test_the_rules_that_an_import_was_read_under_cannot_be_forgotten(store):
    settings.set_profile(store, ANNA, RULES, institution="College")
    load(store, staff=STAFF, papers=PAPERS)
    assert blocker(store, 1) == 2


def test_a_table_that_a_later_import_brought_again_is_not_taken_from_it(college):
    load(college, decisions="id,decision\nP3,pin\n")
    load(college, decisions="id,decision\nP3,pin\nP5,pin\n")
    assert blocker(college, 2) == 3


def test_an_import_that_is_redone_keeps_its_rules_and_its_estimates(store):
    cited = save("scopus.csv", EXPORT.replace("score", "Cited by").replace("0.4", "9"))
    bring(store, deliver(save("staff.csv", STAFF), cited, estimate_scores=True, match_names=True))
    before = graph(store)
    undo(store, ANNA)
    settings.adopt_rules(store, load_rules("ref-2021"), ANNA)
    assert blocker(store, 2) == 3
    undo(store, ANNA, 3)
    undo(store, ANNA, 2)
    assert graph(store) == before


def test_undoing_a_correction_gives_back_the_selection_too(store):
    load(store, staff=STAFF, papers="researcher_id,publication_id,score\nA,P,1\nB,P,1\n")
    before = standing_selection(store, RULES).submissions
    corrections.correct_researcher(store, ANNA, OPTIONS, before[0].researcher_id, {"quota": 0})
    assert standing_selection(store, RULES).submissions != before
    undo(store, ANNA)
    assert standing_selection(store, RULES).submissions == before


def test_a_verdict_cannot_be_undone_under_a_pin_on_the_paper_that_it_brought(store):
    load(store, staff=STAFF, scopus=EXPORT)
    judge(store, "B", "confirmed")
    decide(store, RULES, ANNA, "E3", "pin")
    assert blocker(store, 2) == 3


@pytest.mark.parametrize("order", list(permutations((2, 3, 4))))
def test_undoing_decisions_in_any_order_gives_back_the_very_selection(embedded_location, order):
    tied = "researcher_id,publication_id,score\n" + "".join(f"A,T{n},1\n" for n in range(8))
    with open_store(embedded_location) as store:
        load(store, staff=STAFF, papers=tied)
        before = now = standing_selection(store, RULES)
        now = decide(store, RULES, ANNA, max(now.left_out), "pin").after
        filed = [row.publication_id for row in before.submissions if row in now.submissions]
        now = decide(store, RULES, ANNA, filed[0], "exclude").after
        decide(store, RULES, ANNA, max(now.left_out), "pin")
        for number in order:
            now = undo(store, ANNA, number).after
        assert now.submissions == store.selection() == before.submissions


ACTIONS = {
    "grade": lambda store: grade(store, RULES, ANNA, "P3", 1),
    "match_confirmed": lambda store: judge(store, "P1", "confirmed"),
    "correct_researcher": lambda store: corrections.correct_researcher(
        store, ANNA, OPTIONS, "A", {"quota": 1}
    ),
    "remove_authorship": lambda store: corrections.set_authorship(
        store, ANNA, "B", "P2", exists=False
    ),
    "rules": lambda store: settings.adopt_rules(store, load_rules("vqr-2020-2024"), ANNA),
    "profile": lambda store: settings.set_profile(store, ANNA, RULES, institution="College"),
    "skip_unscored": lambda store: settings.skip_unscored(store, ANNA, skip=True),
    "share": lambda store: sharing.create_links(store, ANNA, "department", ["Art"]),
}


@pytest.mark.parametrize("name", ACTIONS)
def test_each_kind_of_write_is_logged_undone_and_redone(store, name):
    def state():
        office = store.snapshot().office
        return graph(store), office.settings, office.links, office.corrections, office.verdicts

    load(store, staff=STAFF, papers=PAPERS)
    before = state()
    ACTIONS[name](store)
    after = state()
    assert (after != before, logged(store)[1:]) == (True, [("Anna", name)])
    record(store, ANNA, Action("run"))
    undo(store, ANNA)
    assert state() == before
    undo(store, ANNA, 4)
    assert state() == after


def test_removing_the_demo_returns_the_store_to_where_it_was(store):
    settings.set_profile(store, ANNA, load_rules("ref-2021"), institution="Real")
    before = store.snapshot()
    demo.load_demo(store, ANNA, load_rules("vqr-2020-2024"))
    with pytest.raises(InputError, match="Remove it at the desk"):
        undo(store, ANNA)
    corrections.correct_researcher(store, ANNA, OPTIONS, "R001", {"quota": 1})
    with pytest.raises(InputError, match="must not mix"):
        load(store, staff=STAFF)
    demo.remove_demo(store, ANNA)
    after = store.snapshot()
    assert replace(after, office=replace(after.office, log=before.office.log)) == before
    assert logged(store) == [("Anna", "profile"), ("Anna", "demo_removed")]
    assert (store.archive_names(), store.selection()) == (set(), ())


def test_a_demo_that_release_2_loaded_takes_no_real_data_either(store):
    demo.load_demo(store, ANNA, rules := load_rules("vqr-2020-2024"))
    marked = store.snapshot()
    unmarked = replace(marked, office=marked.office.with_setting(DEMO, None))
    writable(store).transact(lambda tx: tx.write(marked, unmarked))
    post = read_records({"researchers": [{"id": "X"}]}, ReadOptions(rules))
    for attempt in (lambda: load(store, staff=STAFF), lambda: import_delivery(store, post, ANNA)):
        with pytest.raises(InputError, match="must not mix"):
            attempt()
    demo.remove_demo(store, ANNA)
    assert not store.snapshot().researchers


def test_an_old_script_that_undoes_a_decision_never_undoes_an_import(college):
    with pytest.raises(InputError, match=r"Entry 1 \(import\) is not a decision.*coshare undo 1"):
        undo_decision(college, ANNA, 1)


def test_a_purged_delivery_keeps_its_data_and_can_no_longer_be_undone(store):
    load(store, staff=STAFF, papers=PAPERS)
    before = graph(store)
    assert (purge(store, ANNA, 1), purge(store, ANNA, 0)) == (0, 1)
    assert graph(store) == before
    assert not [name for name in store.archive_names() if "-" in name]
    with pytest.raises(InputError, match="entry 1 has been purged"):
        undo(store, ANNA, 1)
    load(store, authorships="researcher_id,publication_id\nB,P3\n")
    undo(store, ANNA)
    assert authors(store, "P3") == "A"


def test_a_thousand_pulls_that_change_nothing_leave_the_store_as_it_was(embedded_location):
    def size():
        return sum(path.stat().st_size for path in Path().glob("coshare.db*"))

    with open_store(embedded_location) as store:
        load(store, staff=STAFF, scopus=EXPORT, match_names=True)
        judge(store, "E1", "confirmed")
        before = size(), store.snapshot(), store.archive_names()
        delivery = deliver("staff.csv", "scopus.csv", match_names=True)
        for number in range(1000):
            import_delivery(store, delivery, ANNA, replace=bool(number % 2))
        assert (size(), store.snapshot(), store.archive_names()) == before


@pytest.mark.parametrize("order", list(permutations((2, 3, 4))))
def test_corrections_among_the_decisions_give_back_the_very_selection_too(embedded_location, order):
    tied = "researcher_id,publication_id,score\n" + "".join(f"A,T{n},0.7\n" for n in range(8))
    with open_store(embedded_location) as store:
        load(store, staff=STAFF, papers=tied)
        before = standing_selection(store, RULES)
        first, second, third = sorted(before.left_out)[-3:]
        corrections.correct_publication(store, ANNA, OPTIONS, first, {"score": 1})
        decide(store, RULES, ANNA, second, "pin")
        corrections.correct_publication(store, ANNA, OPTIONS, third, {"score": 2})
        for number in order:
            standing_selection(store, RULES)
            undo(store, ANNA, number)
        assert standing_selection(store, RULES).submissions == before.submissions


def test_a_class_that_the_earlier_rules_lack_is_in_the_way_of_returning_to_them(college):
    later = load_rules("vqr-2020-2024")
    settings.adopt_rules(college, later, ANNA)
    grade(college, later, ANNA, "P3", "Eccezionale")
    scores = {"publications": [{"id": "P4", "score": "Standard"}]}
    bring(college, read_records(scores, replace(OPTIONS, rules=later)))
    assert blocker(college, 2) == 4
    undo(college, ANNA, 4)
    assert blocker(college, 2) == 3


def test_no_undo_leaves_the_rules_that_the_configuration_names(college):
    named = load_rules("vqr-2020-2024")
    settings.adopt_rules(college, named, ANNA)
    with pytest.raises(InputError) as refusal:
        undo(college, ANNA, 2, fixed_rules=named)
    assert (refusal.value.code, stored_profile(college).rules) == ("campaign.rules_fixed", named)


def test_no_undo_puts_a_run_on_show_that_has_expired(college):
    publish(college, 1, college.snapshot())
    settings.show_run(college, ANNA, "1")
    settings.show_run(college, ANNA, None)
    publish(college, 2, college.snapshot(), keep_runs=1)
    with pytest.raises(InputError) as refusal:
        undo(college, ANNA, 3)
    assert refusal.value.code == "campaign.no_finished_run"
    assert stored_profile(college).shown_run is None


def test_later_rules_that_lack_a_class_are_in_the_way_of_its_return(college):
    later = load_rules("vqr-2020-2024")
    settings.adopt_rules(college, later, ANNA)
    grade(college, later, ANNA, "P3", "Eccezionale")
    corrections.lift_corrections(college, ANNA, publication_id="P3")
    settings.adopt_rules(college, RULES, ANNA)
    assert blocker(college, 4) == 5


def test_an_undo_may_return_to_a_pin_that_was_suspended(college):
    decide(college, RULES, ANNA, "P2", "ineligible")
    decide(college, RULES, ANNA, "P1", "pin")
    judge(college, "P1", "confirmed")
    suspended = graph(college)
    judge(college, "P1", "rejected")
    sharing.create_links(college, ANNA, "department", ["Art"])
    assert "pins_stopped" in [note.code for note in undo(college, ANNA, 5).notes]
    assert graph(college) == suspended
    lift(college, RULES, ANNA, "P1", decision="pin")
    assert undo(college, ANNA).after.conflicts
    assert graph(college) == suspended
