from dataclasses import replace

import pytest

from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.selection import SelectedProduct
from tests.graph_store.samples import (
    UNIVERSITY,
    failed_run,
    load,
    publish,
    results,
    run,
    with_records,
    without,
)
from tests.support.guesses import guessed_results

SUBMISSIONS = """MATCH (r:Researcher)-[s:SUBMITS]->(p:Publication)
                 RETURN p.id, r.id, s.score ORDER BY p.id"""


def numbers(store):
    return [entry.number for entry in store.runs()]


def marked(store, label="Researcher", key="id"):
    return dict(store.query(f"MATCH (n:{label}) RETURN n.{key}, n.run_id").rows)


def test_a_published_run_reads_back_exactly(store):
    load(store, UNIVERSITY)
    store.publish(results(1), {"piece": bytes(range(256)), "empty": b""}, 10)
    assert store.results() == results(1)
    assert store.runs() == [run(1)]
    assert store.solutions() == {"piece": bytes(range(256)), "empty": b""}


def test_results_become_properties_of_nodes(store):
    load(store, UNIVERSITY)
    publish(store, 1)
    value = results(1).researchers["r1"].value
    figures = """n.shapley, n.shapley_lower, n.shapley_upper, n.shapley_ci_lower,
                 n.shapley_ci_upper, n.run_id, n.expected, n.alone, n.marginal, n.official"""
    common = (value.shapley, value.lower, value.upper, value.ci_lower, value.ci_upper, run(1).id)
    people = store.query(f"MATCH (n:Researcher) RETURN {figures}, n.shapley_method, n.component")
    assert people.rows == [(*common, 2.0, 1.5, 0.25, 0.75, "sampled", "r1")] * 5
    for label, count in (("Department", 3), ("Committee", 2)):
        groups = store.query(f"MATCH (n:{label}) RETURN {figures}, n.researchers")
        assert groups.rows == [(*common, 4.0, 3.0, 0.5, 1.25, 2)] * count


def test_forecasts_and_review_gains_are_those_of_the_current_run(store):
    solved = guessed_results()
    gains = "MATCH (p:Publication) WHERE p.run_id IS NOT NULL RETURN p.id, p.review_gain"
    law = "MATCH (d:Department {name: 'Law'}) RETURN d.forecast_expected"
    load(store, solved.dataset)
    store.publish(solved, {}, 10)
    load(store, without(solved.dataset, "toss"))
    load(store, solved.dataset)
    assert (store.query(gains).rows, store.query(law).rows) == ([("toss", 0.5)], [(6.75,)])
    publish(store, 2, solved.dataset)
    assert (store.query(gains).rows, store.query(law).rows) == ([], [(None,)])
    history = "MATCH (r:Run) RETURN r.forecast_expected, r.filed_only ORDER BY r.number"
    assert store.query(history).rows == [(26.25, False), (None, False)]


def test_the_selection_replaces_the_one_before(store):
    load(store, UNIVERSITY)
    selections = [
        [("p1", "r1", 1.0), ("p2", "r2", 0.7), ("p3", "r4", 0.4), ("p4", "r4", 0.1)],
        [("p1", "r1", 1.0), ("p2", "r3", 0.7), ("p3", "r4", 0.5)],
        [],
    ]
    for number, selection in enumerate(selections, start=1):
        submissions = tuple(SelectedProduct(*row) for row in selection)
        store.publish(replace(results(number), selection=submissions), {}, 10)
        assert store.query(SUBMISSIONS).rows == selection


def test_a_new_run_becomes_current_and_the_old_one_stays_readable(store):
    load(store, UNIVERSITY)
    publish(store, 1)
    publish(store, 2)
    assert store.results() == results(2)
    assert store.results(run(1).id) == results(1)
    assert store.results("unknown") is None
    assert store.solutions() == {"piece": b"\x02"}
    history = store.query("MATCH (r:Run) RETURN r.number, r.current ORDER BY r.number")
    assert history.rows == [(1, False), (2, True)]


def test_the_history_keeps_the_newest_runs(store):
    load(store, UNIVERSITY)
    for number in range(1, 5):
        publish(store, number, keep_runs=2)
    assert numbers(store) == [4, 3]
    assert store.results(run(2).id) is None
    assert store.query("MATCH (r:Run) RETURN count(r)").rows == [(2,)]


def test_failures_never_push_out_the_current_results(store):
    load(store, UNIVERSITY)
    publish(store, 1)
    for number in (2, 3, 4):
        store.record_failure(failed_run(number), keep_runs=2)
    assert store.runs() == [failed_run(4), failed_run(3), run(1)]
    assert store.results() == results(1)
    assert store.results(run(4).id) is None
    assert store.query("MATCH (r:Run) WHERE r.current RETURN r.number").rows == [(1,)]


def test_a_commit_whose_answer_was_lost_is_neither_doubled_nor_marked_as_failed(store):
    load(store, UNIVERSITY)
    publish(store, 1)
    publish(store, 1)
    store.record_failure(failed_run(1), keep_runs=10)
    assert store.runs() == [run(1)]
    assert store.query(SUBMISSIONS).rows == sorted(row[:3] for row in results(1).selection)


def test_data_that_arrives_during_a_run_is_kept(store):
    load(store, UNIVERSITY)
    taken = store.snapshot()
    later = with_records(without(UNIVERSITY, "r4", "p1"), Researcher("r6"), Publication("p2", 0.1))
    load(store, later)
    publish(store, 1, taken)
    assert store.snapshot() == later
    assert store.results().dataset == taken
    assert marked(store) == {**dict.fromkeys(["r1", "r2", "r3", "r5"], run(1).id), "r6": None}
    assert [row[0] for row in store.query(SUBMISSIONS).rows] == ["p2"]


def test_a_node_that_a_run_did_not_see_keeps_no_figures_of_an_earlier_run(store):
    load(store, UNIVERSITY)
    publish(store, 1)
    publish(store, 2, without(UNIVERSITY, "r4"))
    assert store.query("MATCH (r:Researcher {id: 'r4'}) RETURN r.shapley").rows == [(None,)]
    assert marked(store, "Department", "name")["Law"] is None


def test_a_group_goes_with_its_last_member(store):
    load(store, UNIVERSITY)
    load(store, without(UNIVERSITY, "r3"))
    assert marked(store, "Department", "name").keys() == {"Physics", "Law"}
    assert marked(store, "Committee", "name").keys() == {"Science"}


@pytest.mark.parametrize(
    "meanwhile",
    [
        without(UNIVERSITY, "r2"),
        without(UNIVERSITY, "p2"),
        with_records(UNIVERSITY, Researcher("r4", department="Physics")),
        replace(UNIVERSITY, seats=frozenset()),
    ],
    ids=["researcher", "publication", "department", "committee"],
)
def test_undoing_a_deletion_brings_the_figures_back(store, meanwhile):
    load(store, UNIVERSITY)
    publish(store, 1)
    load(store, meanwhile)
    load(store, UNIVERSITY)
    for label, key in (("Researcher", "id"), ("Department", "name"), ("Committee", "name")):
        assert set(marked(store, label, key).values()) == {run(1).id}
    assert store.query(SUBMISSIONS).rows == sorted(row[:3] for row in results(1).selection)


def test_editing_a_researcher_keeps_the_figures_until_the_next_run(store):
    load(store, UNIVERSITY)
    publish(store, 1)
    load(store, with_records(UNIVERSITY, Researcher("r4", "Renamed", "Law")))
    assert marked(store)["r4"] == marked(store, "Department", "name")["Law"] == run(1).id
