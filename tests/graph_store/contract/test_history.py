"""Named runs, and the history as trends and Cypher see it."""

from dataclasses import replace

import pytest

from coshare.assessment.history import find_run
from coshare.campaign.core.log import Editor
from coshare.campaign.run_names import keep_run, release_run
from coshare.campaign.undo import undo
from coshare.errors import InputError
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.opening import open_store
from tests.graph_store.samples import UNIVERSITY, failed_run, load, publish, with_records, without
from tests.graph_store.test_format import frozen  # noqa: F401

OFFICE = Editor("Office")
GROUPS = {"Physics", "Biology", "Law", "Science", "Ethics"}


@pytest.fixture
def two_runs(store):
    load(store, UNIVERSITY)
    publish(store, 1)
    publish(store, 2)
    return store


def scored(store, *labels):
    """The subjects of each run's links to nodes of these labels, as pairs with the run's number."""
    ask = "MATCH (run:Run)-[s:SCORED]->(:{}) RETURN run.number, s.subject"
    rows = [row for label in labels for row in store.query(ask.format(label)).rows]
    assert len(rows) == len(set(rows))
    return set(rows)


def of_runs(numbers, subjects):
    return {(number, subject) for number in numbers for subject in subjects}


def names(store):
    on_nodes = store.query("MATCH (run:Run) RETURN run.name ORDER BY run.number DESC").rows
    assert [name for (name,) in on_nodes] == [run.name for run in store.runs()]
    return [run.name for run in store.runs()]


def refusal(action, *arguments):
    with pytest.raises(InputError) as raised:
        action(*arguments)
    return raised.value.code


def test_a_named_run_outlives_the_others_until_it_loses_its_name(two_runs):
    keep_run(two_runs, OFFICE, "  As   filed ", "1")
    publish(two_runs, 3, keep_runs=1)
    assert names(two_runs) == [None, "As filed"]
    assert two_runs.results(find_run(two_runs, "as FILED").id).run.name == "As filed"
    release_run(two_runs, OFFICE, "As filed")
    assert two_runs.results(find_run(two_runs, "0001").id).run.name is None
    publish(two_runs, 4, keep_runs=1)
    assert [run.number for run in two_runs.runs()] == [4]
    assert scored(two_runs, "Department", "Committee", "Researcher") == of_runs([4], GROUPS)


def test_every_run_scores_the_groups_and_only_a_named_one_the_people(two_runs):
    assert scored(two_runs, "Department", "Committee") == of_runs([1, 2], GROUPS)
    assert scored(two_runs, "Researcher") == set()
    keep_run(two_runs, OFFICE, "Spring")
    assert scored(two_runs, "Researcher") == of_runs([2], UNIVERSITY.researchers)
    ask = "MATCH (:Run {name: 'Spring'})-[s:SCORED]->(:Department {name: 'Law'}) RETURN s"
    [[link]] = two_runs.query(ask).rows
    worth = 2 + 1 / 3
    assert link == {
        "kind": "department",
        "subject": "Law",
        "shapley": worth,
        "grade_std": 0,
        "shapley_lower": worth - 0.2,
        "shapley_upper": worth + 0.2,
        "shapley_ci_lower": worth - 0.1,
        "shapley_ci_upper": worth + 0.1,
        "expected": 4,
        "official": 1.25,
        "researchers": 2,
    }
    undo(two_runs, OFFICE)
    assert (names(two_runs), scored(two_runs, "Researcher")) == ([None, None], set())


def test_what_has_gone_keeps_its_past_on_a_stand_in_until_it_returns(two_runs):
    keep_run(two_runs, OFFICE, "Spring")
    renamed = replace(UNIVERSITY.researchers["r4"], department="Jurisprudence")
    office = two_runs.snapshot().office
    load(two_runs, replace(with_records(without(UNIVERSITY, "r3"), renamed), office=office))
    gone = of_runs([1, 2], ["Biology", "Law", "Ethics"]) | {(2, "r3")}
    assert scored(two_runs, "CoshareFormer") == gone
    present = two_runs.query("MATCH (d:Department) RETURN d.name").rows
    assert sorted(present) == [("Jurisprudence",), ("Physics",)]
    load(two_runs, replace(UNIVERSITY, office=office))
    assert two_runs.query("MATCH (f:CoshareFormer) RETURN f").rows == []
    assert scored(two_runs, "Department", "Committee") == of_runs([1, 2], GROUPS)
    assert scored(two_runs, "Researcher") == of_runs([2], UNIVERSITY.researchers)


def test_a_stand_in_goes_with_the_last_run_that_scored_it(two_runs):
    load(two_runs, smaller := without(UNIVERSITY, "r4"))
    publish(two_runs, 3, smaller, keep_runs=2)
    assert scored(two_runs, "CoshareFormer") == {(2, "Law")}
    publish(two_runs, 4, smaller, keep_runs=2)
    assert two_runs.query("MATCH (f:CoshareFormer) RETURN f").rows == []


def test_a_name_that_could_mislead_is_refused_and_changes_nothing(two_runs):
    two_runs.record_failure(failed_run(3), 10)
    keep_run(two_runs, OFFICE, "Spring", "1")
    revision = two_runs.revision()
    for name, run, code in (
        ("2025", None, "history.name_is_number"),
        ("\N{FULLWIDTH DIGIT SEVEN}.", None, "history.name_is_number"),
        ("0001-ABCDEF01", None, "history.name_is_number"),
        (" ", None, "history.bad_name"),
        ("x" * 61, None, "history.bad_name"),
        ("a\x1b[2K", None, "history.bad_name"),
        ("SPRING", None, "history.name_taken"),
        ("Failure", "3", "campaign.no_finished_run"),
        ("Nothing", "", "campaign.no_finished_run"),
    ):
        assert refusal(keep_run, two_runs, OFFICE, name, run) == code, name
    assert keep_run(two_runs, OFFICE, "Spring", "1") is None
    assert (two_runs.revision(), names(two_runs)) == (revision, [None, None, "Spring"])


def test_no_undo_gives_back_a_name_that_is_taken_or_whose_run_has_expired(two_runs):
    keep_run(two_runs, OFFICE, "Spring", "1")
    released = release_run(two_runs, OFFICE, "1")
    keep_run(two_runs, OFFICE, "spring", "2")
    assert refusal(undo, two_runs, OFFICE, released.number) == "history.name_taken"
    keep_run(two_runs, OFFICE, "Summer", "2")
    publish(two_runs, 3, keep_runs=1)
    assert refusal(undo, two_runs, OFFICE, released.number) == "history.expired"
    undo(two_runs, OFFICE)
    assert names(two_runs) == [None, "spring"]


def test_neither_a_write_back_nor_a_trend_reads_the_archives_of_other_runs(two_runs, monkeypatch):
    two_runs.results()
    for reader in ("archive.unpack_results", "scores.unpack_results", "archive.decode_run"):
        monkeypatch.setattr(f"coshare.graph_store.{reader}", None)
    publish(two_runs, 3)
    scores = two_runs.scores([entry.id for entry in two_runs.entries()])
    values = sorted(it["department"]["Law"].value.shapley for it in scores.values())
    assert values == [1 + 1 / 3, 2 + 1 / 3, 3 + 1 / 3]


@pytest.mark.parametrize("sample", ["release_1", "release_2"])
def test_the_runs_of_an_earlier_release_join_the_history(frozen, sample):  # noqa: F811
    frozen.restore(sample)
    with open_store(frozen.location, create=False) as store:
        old, was = store.results(), frozen.format
        [scores] = store.scores([old.run.id]).values()
        assert scores["department"].keys() == old.departments.keys()
        assert frozen.format == was
        keep_run(store, OFFICE, "Before")
        publish(store, 9, old.dataset, keep_runs=1)
        groups = {*old.departments, *old.committees} - {""}
        assert scored(store, "Department", "Committee") == of_runs([old.run.number, 9], groups)
        assert scored(store, "Researcher") == of_runs([old.run.number], old.researchers)


@pytest.mark.parametrize("sample", ["release_1", "release_2"])
def test_any_first_write_shows_cypher_the_runs_of_an_earlier_release(frozen, sample):  # noqa: F811
    frozen.restore(sample)
    with open_store(frozen.location, create=False) as store:
        store.keep_selection(store.selection())
        old = store.results()
        groups = {*old.departments, *old.committees} - {""}
        assert scored(store, "Department", "Committee") >= of_runs([old.run.number], groups)
        assert store.query("MATCH (run:Run) RETURN DISTINCT run.filed_only").rows == [(False,)]


@pytest.mark.parametrize("store_location", ["neo4j"], indirect=True)
def test_until_then_neo4j_does_not_answer_as_if_there_were_no_history(frozen):  # noqa: F811
    frozen.restore("release_2")
    with open_store(frozen.location, create=False) as store:
        with pytest.raises(StoreInputError) as refused:
            scored(store, "Department")
        assert refused.value.code == "store.query.not_scored_yet"
        assert store.query("MATCH (run:Run) RETURN run.id").rows


@pytest.mark.parametrize("store_location", ["neo4j"], indirect=True)
class TestBesideOtherPeoplesData:
    def test_the_next_run_draws_again_what_was_deleted_by_hand(self, two_runs, neo4j):
        neo4j.run("MATCH (c:Committee {name: 'Ethics'}) DETACH DELETE c")
        neo4j.run("MATCH (:Run {number: 1})-[s:SCORED]->(:Department) DELETE s")
        publish(two_runs, 3, two_runs.snapshot())
        assert scored(two_runs, "CoshareFormer") == of_runs([1, 2], ["Ethics"])
        assert scored(two_runs, "Department") == of_runs([1, 2, 3], ["Physics", "Biology", "Law"])

    def test_their_links_and_their_names_for_runs_stay(self, two_runs, neo4j):
        neo4j.run("MATCH (r:Run {number: 1}) SET r.name = 'Theirs'")
        neo4j.run(
            "MATCH (r:Run {number: 2}), (d:Department {name: 'Law'}) CREATE (r)-[:SCORED]->(d)"
        )
        with pytest.raises(StoreInputError) as clash:
            keep_run(two_runs, OFFICE, "Ours", "1")
        assert clash.value.code == "store.clash.figures"
        load(two_runs, smaller := without(UNIVERSITY, "r4"))
        publish(two_runs, 3, smaller, keep_runs=1)
        left = "MATCH (r:Run) WHERE r.number < 3 RETURN r.name, COUNT { (r)--() } ORDER BY r.number"
        assert neo4j.run(left) == [("Theirs", 0), (None, 1)]
