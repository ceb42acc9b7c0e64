"""The search among products of double weight: its bound, its limits, and a solver that fails."""

import random
import signal
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import pytest
from scipy.optimize import OptimizeResult, milp

from coshare.analytics.filing.search import SearchLimits
from coshare.assessment.selection.checking import check
from coshare.assessment.selection.choice import select
from coshare.assessment.selection.comparison import Comparison
from coshare.graph_store.office import Decision, Filed
from tests.support.commands import invoke
from tests.support.filings import Programme, deciding, random_campaign

IN_KNOTS = SearchLimits(knot=250)
"""Too few arcs to solve a `crowded` campaign whole."""
CUT_SHORT = [SearchLimits(rounds=0), SearchLimits(rounds=1, knot=60), SearchLimits(knot=25)]


def crowded(seed, decisions=4):
    """A campaign in which most products have double weight, less its suspended decisions."""
    dataset, rules = random_campaign(seed, people=30, products=50, decisions=decisions)
    chance = random.Random(seed)
    products = {
        key: replace(
            item,
            double_weight=chance.random() < 0.7,
            score=chance.random() if seed % 2 else item.score,
        )
        for key, item in dataset.publications.items()
    }
    kind = "one_person" if seed % 5 else "shared"
    dataset, rules = replace(dataset, publications=products), replace(rules, double_weight=kind)
    return deciding(dataset, select(dataset, rules).applied), rules


def limit(monkeypatch, limits):
    monkeypatch.setattr("coshare.analytics.filing.optimum.LIMITS", limits)


def assert_within_its_gap(selection):
    dataset, rules = selection.dataset, selection.rules
    best, score = Programme(dataset, rules).total(), selection.submitted_total
    assert score - 1e-6 <= best <= score + selection.shortfall + 1e-6
    rows = [Filed(*row[:2], row.weight) for row in selection.submissions]
    verdict = check(dataset, rules, rows)
    assert (verdict.broken, verdict.gap >= 0) == ((), True)
    assert ("not_proven_best" in {it.code for it in selection.notes}) == (selection.shortfall > 0)
    return "short" if score < best - 1e-6 else "unproven" if selection.shortfall else "proven"


def test_knots_find_the_best_selection_and_prove_it(monkeypatch):
    limit(monkeypatch, IN_KNOTS)
    found = [select(*crowded(seed)) for seed in range(30)]
    outcomes = Counter(map(assert_within_its_gap, found))
    assert outcomes["proven"] >= 27
    assert sum(it.total > it.unsteered_total for it in found) >= 10


def test_knots_break_ties_as_the_whole_programme_does(monkeypatch):
    def merits(selection, previous):
        stated = selection.dataset.office.preferences
        wishes = {(it.publication_id, it.researcher_id): 4 - it.preference for it in stated}
        rows, kept = selection.submissions, {row[:2]: row.weight for row in previous}
        return (
            round(selection.submitted_total, 6),
            sum(row.weight for row in rows),
            sum(wishes.get(row[:2], 0) * row.weight for row in rows),
            sum(min(kept.get(row[:2], 0), row.weight) for row in rows),
        )

    for seed in range(0, 30, 2):
        dataset, rules = crowded(seed)
        previous = select(*crowded(seed, decisions=12)).submissions
        whole = select(dataset, rules, previous)
        with monkeypatch.context() as patch:
            limit(patch, SearchLimits(knot=whole.assessment.network.capacity.size - 1))
            assert merits(select(dataset, rules, previous), previous) == merits(whole, previous)


@pytest.mark.parametrize("limits", CUT_SHORT)
def test_a_search_that_is_cut_short_is_within_its_gap_and_stays_put(monkeypatch, limits):
    limit(monkeypatch, limits)
    outcomes = Counter()
    for seed in range(20):
        dataset, rules = crowded(seed)
        selection = select(dataset, rules, select(deciding(dataset, ()), rules).submissions)
        outcomes[assert_within_its_gap(selection)] += 1
        again = select(dataset, rules, selection.submissions)
        assert (again.submissions, again.shortfall) == (selection.submissions, selection.shortfall)
    assert outcomes["unproven"]
    assert outcomes["short"] or limits.rounds


def test_no_cost_is_negative_beside_a_selection_that_is_not_proven_best(monkeypatch):
    limit(monkeypatch, SearchLimits(rounds=0))
    lucky = 0
    for seed in range(20):
        dataset, rules = crowded(seed, decisions=0)
        before = select(dataset, rules)
        assert all(it.cost is None or it.cost >= 0 for it in before.left_out.values())
        for row in before.submissions[:8]:
            barred = deciding(dataset, [Decision(row[0], "exclude", row[1])])
            after = select(barred, rules, before.submissions)
            lucky += after.submitted_total > before.submitted_total + 1e-6
            assert Comparison(before, after).cost >= 0
            assert after.unsteered_total >= after.submitted_total - 1e-9
            assert after.decisions[0].cost >= -1e-9
    assert lucky


def gives_up(*_, **__):
    return OptimizeResult(success=False, message="Solve error", x=None, mip_node_count=None)


def raises(*_, **__):
    raise RuntimeError("HiGHS has failed")


def errs(cost, **arguments):
    """Calls the worst solution the best."""
    return milp(-cost, **arguments)


@pytest.mark.parametrize("solver", [gives_up, raises, errs])
def test_a_solver_that_fails_leaves_a_valid_selection_with_its_gap(monkeypatch, solver):
    monkeypatch.setattr("coshare.analytics.filing.programme.milp", solver)
    outcomes = Counter(assert_within_its_gap(select(*crowded(seed))) for seed in range(6))
    assert outcomes["short"] + outcomes["unproven"]


ENDLESS_SOLVER = """
import numpy as np
from scipy.optimize import LinearConstraint, milp
from coshare.analytics.filing import programme
from coshare.cli import main

def market_split(*_, **__):
    rows = np.random.default_rng(0).integers(0, 100, (8, 70))
    halves = LinearConstraint(rows, rows.sum(axis=1) // 2, rows.sum(axis=1) // 2)
    log = {"disp": True}
    return milp(np.zeros(70), integrality=1, bounds=(0, 1), constraints=halves, options=log)

programme.milp = market_split
main()
"""


def test_a_signal_stops_the_command_in_the_middle_of_the_solver(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "flat.csv").write_text(
        "researcher_id,publication_id,score,quota,double_weight\nA,P,1,1,yes\nB,P,1,1,yes\n"
    )
    invoke("import", "flat.csv")
    command = [sys.executable, "-c", ENDLESS_SOLVER, "select", "--out", "out"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as run:
        try:
            assert any("HiGHS" in line for line in run.stdout)  # the solver's own log has begun
            run.send_signal(signal.SIGINT)
            assert run.wait(timeout=60) == 128 + signal.SIGINT
        finally:
            run.kill()
        assert "Traceback" not in run.stderr.read()
    assert not (tmp_path / "out").exists()
