"""After any sequence of edits, recomputing what changed gives what a full run gives."""

from dataclasses import replace

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from coshare.analytics.exact.elimination import ResourceLimit
from coshare.analytics.plan import Effort
from coshare.assessment.division import solve
from coshare.assessment.rules import load_rules
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.graph_store.office import Decision, Office
from coshare.scheduler.recompute import recompute
from tests.support.games import entangled_instance
from tests.support.universities import DEFAULT, as_dataset, figures
from tests.support.writing import update

PEOPLE = st.sampled_from("ABCDEFGHIJKL")
PAPERS = st.integers(0, 15).map("P{:02}".format)
SETTINGS = replace(DEFAULT, tolerance=0.03, delta=1e-6)


def without_loose_ends(people, papers, links):
    whole = {link for link in links if link[0] in people and link[1] in papers}
    return Dataset(people, papers, frozenset(whole))


@pytest.mark.parametrize(
    "budget", [ResourceLimit(), ResourceLimit(work=0)], ids=["exact", "estimated"]
)
def test_incremental_equals_full(store, effort, budget):
    reused = []

    class Edits(RuleBasedStateMachine):
        @initialize(seed=st.integers(0, 9))
        def begin(self, seed):
            self.settings_now, self.dataset = SETTINGS, as_dataset(entangled_instance(seed))
            self.check()

        def change(self, people=(), papers=(), links=(), gone=None):
            now = self.dataset
            people = {**now.researchers, **{person.id: person for person in people}}
            papers = {**now.publications, **{paper.id: paper for paper in papers}}
            people.pop(gone, None)
            papers.pop(gone, None)
            self.dataset = without_loose_ends(people, papers, now.authorships ^ set(links))
            self.check()

        @rule(
            key=PEOPLE,
            quota=st.sampled_from([None, 0, 1, 3]),
            unit=st.sampled_from("XY"),
            former=st.sampled_from([None, None, True]),
        )
        def hire_or_move(self, key, quota, unit, former):
            self.change(people=[Researcher(key, department=unit, quota=quota, former=former)])

        @rule(
            key=PAPERS,
            score=st.sampled_from([0.0, 0.1, 0.4, 0.7, 1.0]),
            by=st.sets(PEOPLE, max_size=3),
            authors=st.sampled_from([None, 4, 12]),
            double=st.sampled_from([None, None, True]),
        )
        def publish_or_regrade(self, key, score, by, authors, double):
            paper = Publication(key, score, author_count=authors, double_weight=double)
            self.change(papers=[paper], links=[Authorship(a, key) for a in by])

        @rule(link=st.builds(Authorship, PEOPLE, PAPERS))
        def link_or_unlink(self, link):
            self.change(links=[link])

        @rule(key=PEOPLE | PAPERS)
        def delete(self, key):
            self.change(gone=key)

        @rule(
            rules=st.sampled_from(["vqr-2011-2014", "vqr-2004-2010", "vqr-2020-2024", "ref-2021"]),
            seed=st.booleans(),
        )
        def change_settings(self, rules, seed):
            self.settings_now = replace(SETTINGS, rules=load_rules(rules), seed=int(seed))
            self.check()

        def check(self):
            update(store, lambda _: self.dataset)
            effort(Effort(small=0, exact=budget, tightening=20_000))
            previous = store.selection()
            found = recompute(store, self.settings_now).results
            effort(Effort(small=0))
            full = solve(self.dataset, self.settings_now, previous=previous).results
            reused.append(found.run.reused)
            assert (found.run.total, found.selection) == (full.run.total, full.selection)
            if budget.work:
                assert replace(found, run=full.run) == full
            truth = figures(full.researchers, "shapley")[0]
            estimate, low, high = figures(found.researchers, "shapley", "ci_lower", "ci_upper")
            assert ((low - 1e-9 <= truth) & (truth <= high + 1e-9)).all()
            assert estimate == pytest.approx(truth, rel=0.01, abs=0.03)

    limits = settings(max_examples=6, stateful_step_count=10, deadline=None, derandomize=True)
    run_state_machine_as_test(Edits, settings=settings(limits, database=None))
    assert any(reused)


def test_steering_the_filing_costs_no_new_samples_and_moves_no_value():
    dataset = as_dataset(entangled_instance(0, agents=26))
    pooled = replace(SETTINGS, rules=load_rules("vqr-2020-2024"))
    first = solve(dataset, pooled)
    excluded, pinned = (row.publication_id for row in first.results.selection[:2])
    office = Office(decisions=frozenset({Decision(excluded, "exclude"), Decision(pinned, "pin")}))
    steered = solve(replace(dataset, office=office), pooled, solutions=first.solutions)
    assert first.results.run.work["permutations"] > 0
    assert steered.results.selection != first.results.selection
    assert steered.solutions == first.solutions
    assert steered.results.run.reused == len(first.solutions)
    for key, person in first.results.researchers.items():
        assert steered.results.researchers[key].value == person.value
