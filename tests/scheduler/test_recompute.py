"""When a run is made, what it reuses, and what a failure or a rival leaves in the store."""

from dataclasses import replace

import pytest

from coshare.analytics.runtime.progress import SILENT
from coshare.errors import RefusalError
from coshare.graph_store.errors import StoreBusyError
from coshare.graph_store.model import Authorship, Publication, Researcher
from coshare.graph_store.opening import open_store
from coshare.graph_store.selection import SelectedProduct
from coshare.scheduler.recompute import recompute, staleness
from coshare.synthetic import synthetic_university
from tests.support.universities import DEFAULT, university
from tests.support.writing import update

SMALL = university({"P1": (1.0, "AB"), "P2": (0.4, "B")})
ROUGH = replace(DEFAULT, tolerance=0.05)


def with_newcomer(dataset):
    return replace(
        dataset,
        researchers={**dataset.researchers, "Z": Researcher("Z")},
        publications={**dataset.publications, "Z1": Publication("Z1", 0.7)},
        authorships=dataset.authorships | {Authorship("Z", "Z1")},
    )


class During:
    """An observer that does something once, while the run is solving."""

    notice = SILENT.notice

    def __init__(self, action):
        self.actions = [action]

    def progress(self, stage, fraction, seconds_left=None):
        if stage == "Reducing" and self.actions:
            self.actions.pop()()


@pytest.fixture
def filled(store):
    update(store, lambda _: SMALL)
    return store


def test_a_run_is_made_only_when_something_has_changed(filled):
    assert staleness(filled) == "nothing has been computed yet"
    first = recompute(filled, DEFAULT)
    assert (first.fresh, staleness(filled, DEFAULT)) == (True, None)
    assert recompute(filled, DEFAULT) == (first.results, False)
    assert recompute(filled, DEFAULT, full=True).fresh

    assert "settings differ" in staleness(filled, ROUGH)
    assert recompute(filled, ROUGH).fresh
    update(filled, with_newcomer)
    assert "data has changed" in staleness(filled)
    assert recompute(filled, ROUGH).results.run.total == 2.1
    assert [run.number for run in filled.runs()] == [4, 3, 2, 1]


def test_a_change_elsewhere_reuses_the_hard_part_unless_the_run_is_full(store):
    update(store, lambda _: synthetic_university())
    first = recompute(store, ROUGH).results
    update(store, with_newcomer)

    class NoWorkers:
        def submit(self, task):
            raise AssertionError("nothing should be solved again")

    second = recompute(store, ROUGH, NoWorkers()).results
    assert first.run.reused == 0 < second.run.reused
    assert {key: second.researchers[key] for key in first.researchers} == first.researchers
    full = recompute(store, ROUGH, full=True).results
    assert (full.run.reused, full.researchers) == (0, second.researchers)


def test_the_work_of_another_release_is_not_reused(embedded_location, monkeypatch):
    with open_store(embedded_location) as store:
        update(store, lambda _: synthetic_university(100))
        with monkeypatch.context() as patch:
            patch.setattr("coshare.assessment.history.VERSION", "0.9")
            recompute(store, ROUGH)
        assert store.solutions()
        assert staleness(store) is None
        results, fresh = recompute(store, ROUGH)
    assert (fresh, results.run.reused) == (True, 0)


def test_the_selection_is_kept_and_handed_over_before_the_values_are_solved(filled):
    seen = []
    during = During(lambda: seen.append(set(filled.selection())))
    results, _ = recompute(
        filled,
        DEFAULT,
        observer=during,
        on_selection=lambda made: seen.append(set(made.submissions)),
    )
    assert seen == [set(results.selection)] * 2


@pytest.mark.parametrize("author", "AB")
def test_among_equal_selections_the_standing_one_is_kept(store, author):
    update(store, lambda _: university({"P1": (1.0, "AB")}))
    recompute(store, DEFAULT)
    store.keep_selection([SelectedProduct("P1", author, 1.0)])
    assert [row.researcher_id for row in recompute(store, DEFAULT).results.selection] == [author]
    assert not recompute(store, DEFAULT).fresh


def test_a_selection_made_since_the_run_began_is_not_overwritten(filled, monkeypatch):
    newer, solutions = (SelectedProduct("P1", "A", 1.0),), filled.solutions
    monkeypatch.setattr(filled, "solutions", lambda: filled.keep_selection(newer) or solutions())
    recompute(filled, DEFAULT)
    assert filled.selection() == newer


def test_an_interrupted_first_run_is_resumed(store):
    class Impatient:
        notice = SILENT.notice

        def progress(self, stage, fraction, seconds_left=None):
            if stage == "Bounding and sampling" and fraction > 0:
                raise KeyboardInterrupt

    update(store, lambda _: synthetic_university())
    with pytest.raises(KeyboardInterrupt):
        recompute(store, ROUGH, observer=Impatient())
    assert store.runs() == []
    resumed = recompute(store, ROUGH).results
    assert resumed.run.reused > 0
    for key, afresh in recompute(store, ROUGH, full=True).results.researchers.items():
        assert resumed.researchers[key].value.shapley == pytest.approx(
            afresh.value.shapley, abs=0.1
        )


def test_data_that_arrives_during_a_run_is_kept_for_the_next(filled):
    during = During(lambda: update(filled, with_newcomer))
    assert "Z" not in recompute(filled, DEFAULT, observer=during).results.researchers
    assert staleness(filled)
    assert recompute(filled, DEFAULT).results.researchers["Z"].value.shapley == 0.7


def test_a_second_run_is_turned_away_while_one_is_going(filled, store_location):
    def compete():
        with open_store(store_location) as other, pytest.raises(StoreBusyError):
            recompute(other, DEFAULT)

    during = During(compete)
    recompute(filled, DEFAULT, observer=during)
    assert not during.actions
    assert len(filled.runs()) == 1


def test_a_failure_is_recorded_and_leaves_the_results(filled):
    good = recompute(filled, DEFAULT).results
    with pytest.raises(RefusalError):
        recompute(filled, replace(DEFAULT, method="fpras", epsilon=1e-9))
    assert [run.outcome for run in filled.runs()] == ["failed", "finished"]
    assert "permutations" in filled.runs()[0].error
    assert filled.results() == good
    assert not recompute(filled, DEFAULT).fresh


def test_the_history_keeps_as_many_runs_as_asked(filled):
    for seed in range(4):
        recompute(filled, replace(DEFAULT, seed=seed), keep_runs=2)
    assert [run.number for run in filled.runs()] == [4, 3]


def test_an_edit_made_in_cypher_is_noticed(neo4j, neo4j_location):
    with open_store(neo4j_location) as store:
        update(store, lambda _: SMALL)
        recompute(store, DEFAULT)
        neo4j.run("MATCH (p:Publication {id: 'P2'}) SET p.score = 0.7")
        assert recompute(store, DEFAULT).results.run.total == 1.7
    assert neo4j.run("MATCH (r:Researcher {id: 'B'}) RETURN r.shapley") == [(1.2,)]
