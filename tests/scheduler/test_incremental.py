"""After any sequence of edits, recomputing what changed gives what a full run gives."""

from dataclasses import replace

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from coshare.analytics.exact.elimination import Budget
from coshare.analytics.plan import Effort
from coshare.assessment.division import solve
from coshare.assessment.rules import load_rules
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.scheduler.recompute import recompute
from tests.support.games import entangled_instance
from tests.support.universities import DEFAULT, as_dataset, figures

PEOPLE = st.sampled_from("ABCDEFGHIJKL")
PAPERS = st.integers(0, 15).map("P{:02}".format)
SETTINGS = replace(DEFAULT, tolerance=0.03, delta=1e-6)


def without_loose_ends(people, papers, links):
    whole = {link for link in links if link[0] in people and link[1] in papers}
    return Dataset(people, papers, frozenset(whole))


@pytest.mark.parametrize("budget", [Budget(), Budget(work=0)], ids=["exact", "estimated"])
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

        @rule(key=PEOPLE, quota=st.sampled_from([None, 0, 1, 3]), unit=st.sampled_from("XY"))
        def hire_or_move(self, key, quota, unit):
            self.change(people=[Researcher(key, department=unit, quota=quota)])

        @rule(
            key=PAPERS,
            score=st.sampled_from([0.0, 0.1, 0.4, 0.7, 1.0]),
            by=st.sets(PEOPLE, max_size=3),
        )
        def publish_or_regrade(self, key, score, by):
            self.change(papers=[Publication(key, score)], links=[Authorship(a, key) for a in by])

        @rule(link=st.builds(Authorship, PEOPLE, PAPERS))
        def link_or_unlink(self, link):
            self.change(links=[link])

        @rule(key=PEOPLE | PAPERS)
        def delete(self, key):
            self.change(gone=key)

        @rule(
            rules=st.sampled_from(["vqr-2011-2014", "vqr-2004-2010", "vqr-2020-2024"]),
            seed=st.booleans(),
        )
        def change_settings(self, rules, seed):
            self.settings_now = replace(SETTINGS, rules=load_rules(rules), seed=int(seed))
            self.check()

        def check(self):
            store.update(lambda _: self.dataset)
            effort(Effort(small=0, exact=budget, tightening=20_000))
            found = recompute(store, self.settings_now).results
            effort(Effort(small=0))
            full = solve(self.dataset, self.settings_now).results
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
