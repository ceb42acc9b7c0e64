"""Random scenarios, against a second store whose files have the same changes typed into them."""

import random
from contextlib import ExitStack
from dataclasses import replace

import pytest

from coshare.assessment.budget import amounts
from coshare.assessment.budget.records import budget_from
from coshare.assessment.rules import load_rules
from coshare.assessment.settings import Settings
from coshare.campaign.budgets import set_budget
from coshare.campaign.deliveries import import_delivery
from coshare.campaign.scenarios.actions import add_changes, adopt_scenario
from coshare.campaign.scenarios.supposed import Supposed
from coshare.campaign.scenarios.trials import try_scenario, values_of
from coshare.campaign.undo import undo
from coshare.graph_store.office import Office
from coshare.graph_store.opening import open_store
from coshare.ingest.config import ReadOptions
from coshare.ingest.reading import read_records
from coshare.scheduler.recompute import recompute, staleness
from tests.coshare.campaign.support import ANNA, graph

RULE_SETS = "vqr-2011-2014", "vqr-2015-2019", "vqr-2020-2024", "ref-2021"
DEPARTMENTS = "Art", "Law", "Physics"
BUDGET = budget_from("fair", {"sum": 10_000, "parts": [{"by": "shapley"}]})


class University:
    """Tables that a test edits as an office would, beside the scenario that says the same."""

    def __init__(self, chance, size):
        self.chance, self.rules = chance, load_rules(chance.choice(RULE_SETS))
        self.homes = {f"R{n}": DEPARTMENTS[n % 3] for n in range(size)}
        self.papers = {f"P{n}": self.paper(list(self.homes)) for n in range(2 * size)}
        self.seats = {("Optics", key) for key in chance.sample(sorted(self.homes), 3)}

    def paper(self, people):
        authors = self.chance.sample(people, self.chance.randint(1, 3))
        return self.chance.choice((0, 0.2, 0.5, 0.8, 1)), authors

    def delivery(self, people=None, papers=None):
        people, papers = people or self.homes, papers or self.papers
        tables = {
            "researchers": [{"id": key, "department": self.homes[key]} for key in people],
            "publications": [
                {"id": key, "score": self.papers[key][0], "author_count": 4} for key in papers
            ],
            "authorships": [
                {"researcher_id": author, "publication_id": key}
                for key in papers
                for author in self.papers[key][1]
                if author in self.homes
            ],
        }
        if people is self.homes:
            seats = sorted(it for it in self.seats if it[1] in self.homes)
            tables["committees"] = [{"committee": c, "researcher_id": key} for c, key in seats]
        tables = {name: rows for name, rows in tables.items() if rows}
        return read_records(tables, ReadOptions(self.rules))

    def hire(self):
        self.homes["H"] = self.chance.choice(DEPARTMENTS)
        self.papers |= {"H1": (1, ["H"]), "H2": (0.8, ["H", "R1"])}
        return Supposed(files=self.delivery(["H"], ["H1", "H2"]))

    def other_rules(self):
        self.rules = load_rules(
            self.chance.choice([it for it in RULE_SETS if it != self.rules.name])
        )
        return Supposed(rules=self.rules)

    def transfer(self):
        self.homes["R1"] = self.chance.choice(("Art", "Physics", "Music"))
        return Supposed(transfers={"R1": self.homes["R1"]})

    def committee(self):
        leaving = min(key for _, key in self.seats)
        self.seats = self.seats - {("Optics", leaving)} | {("Torts", "R2")}
        return Supposed(seats=[("R2", "Torts")], unseats=[(leaving, "Optics")])

    def departure(self):
        del self.homes["R0"]
        return Supposed(without=["R0"])

    def merger(self):
        target = self.chance.choice(("Art", "Sciences"))
        self.homes = {key: target if it == "Physics" else it for key, it in self.homes.items()}
        return Supposed(mergers={"Physics": target})

    def changes(self):
        kinds = self.hire, self.other_rules, self.transfer, self.committee, self.departure
        places = self.chance.sample(range(6), self.chance.choice((1, 1, 2, 3, 6)))
        return [(*kinds, self.merger)[place]() for place in sorted(places)]


def filled(stack, name, university, settings):
    store = stack.enter_context(open_store(name))
    import_delivery(store, university.delivery(), ANNA)
    return store, recompute(store, replace(settings, rules=university.rules)).results


def all_of(store):
    return graph(store), store.runs(), store.selection(), store.solutions(), store.results()


def pairs_of(values, results):
    """Each `Difference`, with the value that the really changed store has, or None."""
    for kind in ("departments", "committees"):
        for name, difference in getattr(values, kind).items():
            yield difference, results.groups(kind).get(name)
    for key, difference in values.researchers.items():
        yield difference, results.researchers.get(key)


@pytest.mark.parametrize("seed", range(40))
def test_a_scenario_gives_the_figures_of_a_store_in_which_it_was_really_made(seed):
    university, settings = University(random.Random(seed), 7), Settings(load_rules(RULE_SETS[0]))
    rules = university.rules
    with ExitStack() as stack:
        store, before = filled(stack, "live.db", university, settings)
        untouched = all_of(store)
        for supposed in university.changes():
            add_changes(store, ANNA, rules, "plan", supposed)
        real, after = filled(stack, "real.db", university, settings)

        trial = try_scenario(store, rules, "plan")
        values = values_of(store, trial, settings)

        assert all_of(store) == untouched
        assert staleness(store) is None
        totals = before.run.submitted_total, after.run.submitted_total
        assert trial.effect.institution.score == pytest.approx(totals)
        assert values.researchers.keys() == before.researchers.keys() | after.researchers.keys()
        assert values.departments.keys() == before.departments.keys() | after.departments.keys()
        for (old, new, change), really in pairs_of(values, after):
            truth = really.value.shapley if really else 0
            assert (new.lower, new.upper) == pytest.approx((truth, truth), abs=1e-8)
            assert change.shapley == pytest.approx(truth - old.shapley, abs=1e-8)

        adopted = adopt_scenario(store, ANNA, rules, "plan")
        assert graph(store)[:4] == graph(real)[:4]
        results = recompute(store, replace(settings, rules=university.rules)).results
        foreseen = {
            name: it.score.after for name, it in trial.effect.departments.items() if it.staff.after
        }
        assert {name: it.official for name, it in results.departments.items()} == pytest.approx(
            foreseen
        )

        undo(store, ANNA, adopted.number)
        assert (graph(store), set(store.selection())) == (untouched[0], set(untouched[2]))
        assert try_scenario(store, rules, "plan").effect.departments == trial.effect.departments


@pytest.mark.parametrize("seed", range(12))
def test_sampled_changes_cover_those_between_two_far_more_accurate_runs(seed):
    university = University(random.Random(seed), 45)
    rules, fine = university.rules, Settings(university.rules, tolerance=0.01, seed=1)
    with ExitStack() as stack:
        _, before = filled(stack, "fine.db", university, fine)
        store, _ = filled(stack, "live.db", university, Settings(rules, tolerance=0.05))
        set_budget(store, ANNA, BUDGET)
        for supposed in university.changes():
            add_changes(store, ANNA, rules, "plan", supposed)
        _, after = filled(stack, "real.db", university, fine)
        values = values_of(store, try_scenario(store, rules, "plan"), fine)

    assert values.accuracy_met
    assert sum(it.after.shapley for it in values.researchers.values()) == pytest.approx(
        after.run.total
    )
    for (difference, old), (_, new) in zip(
        pairs_of(values, before), pairs_of(values, after), strict=True
    ):
        truth = (new.value.shapley if new else 0) - (old.value.shapley if old else 0)
        noise = 1e-8 + 4 * sum(it.value.std_error for it in (old, new) if it)
        assert difference.change.ci_lower - noise <= truth <= difference.change.ci_upper + noise
    really = [amounts(BUDGET, it, Office()) for it in (before, after)]
    for name, (_, (low, high)) in values.budgets[BUDGET.name].amounts.items():
        assert low - 1 <= really[1].get(name, 0) - really[0].get(name, 0) <= high + 1
