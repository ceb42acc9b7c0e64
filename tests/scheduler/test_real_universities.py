"""Whole runs on real data, against values from a separate implementation."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from coshare.analytics.methods.bounds import neighbour_bounds
from coshare.assessment.division import solve
from coshare.assessment.game import UNITS, Assessment
from coshare.assessment.rules import load_rules
from coshare.errors import RefusalError
from coshare.scheduler.workers import open_workers
from tests.support.environment import real_data
from tests.support.universities import DEFAULT, figures, real_university, reference


def solved(name, **settings):
    with open_workers(2) as workers:
        return solve(real_university(name), replace(DEFAULT, **settings), workers).results


def pooled_reference(name, keys):
    table = pd.read_csv(real_data(f"expected/{name}.csv"), index_col=0)
    return table.loc[keys, ["shapley", "std_error"]].to_numpy().T


def checked_against_reference(name, results):
    """Returns how far each estimate is from the reference, beyond the reference's own doubt."""
    expected, error = reference(name, sorted(results.researchers), "shapley", "std_error")
    estimate, lower, upper = figures(results.researchers, "shapley", "lower", "upper")
    doubt = 5 * error + 1e-9
    assert ((lower <= expected + doubt) & (expected - doubt <= upper)).all()
    assert estimate.sum() == pytest.approx(results.run.total, abs=1e-8)
    return abs(estimate - expected) - doubt, expected


@pytest.mark.parametrize(
    ("name", "total"),
    [("sapienza15", 21.6), ("sapienza26", 43.3), ("sapienza40", 63.0), ("trento", 810.4)],
)
def test_the_easier_universities_are_exact(name, total):
    results = solved(name)
    assert (checked_against_reference(name, results)[0] <= 0).all()
    assert {person.method for person in results.researchers.values()} == {"exact"}
    assert results.run.total == total


@pytest.mark.parametrize(("name", "total"), [("sapienza685", 815.3), ("chulalongkorn", 3139.6)])
def test_the_harder_universities_are_within_the_promised_tolerance(name, total):
    results = solved(name)
    off, expected = checked_against_reference(name, results)
    assert (off <= np.maximum(0.01 * expected, 0.001)).all()
    assert (results.run.total, results.run.accuracy_met) == (total, True)
    if name == "sapienza685":
        lower, upper = figures(results.researchers, "lower", "upper")
        assert (upper - lower <= 0.1 * lower).all()
        assert (lower == upper).sum() >= 96


def test_algorithm_2_equals_the_reference_and_the_method_bounds_is_never_looser():
    results = solved("sapienza685", method="bounds")
    checked_against_reference("sapienza685", results)
    ids = sorted(results.researchers)
    expected = reference("sapienza685_algorithm2", ids, "lower", "upper")
    listed = ~np.isnan(expected[0])
    assert listed.sum() == 683
    unpruned = np.array(neighbour_bounds(Assessment(results.dataset, DEFAULT.rules).game)) / UNITS
    assert unpruned[:, listed] == pytest.approx(expected[:, listed], abs=1e-9)
    lower, upper = figures(results.researchers, "lower", "upper")[:, listed]
    assert (lower >= expected[0, listed] - 1e-9).all()
    assert (upper <= expected[1, listed] + 1e-9).all()


def test_exact_refuses_the_component_that_the_paper_could_not_finish():
    with pytest.raises(RefusalError, match="piece of 548 researchers"):
        solved("sapienza685", method="exact")


@pytest.mark.parametrize("name", ["trento", "chulalongkorn"])
def test_pooled_values_and_departments_agree_with_the_reference(name):
    results = solved(name, rules=load_rules("vqr-2020-2024"), tolerance=0.1)
    assert results.run.accuracy_met
    for suffix, found in (
        ("_pooled", results.researchers),
        ("_pooled_departments", results.departments),
    ):
        expected, doubt = pooled_reference(name + suffix, sorted(found))
        estimate, error, low, high = figures(found, "shapley", "std_error", "ci_lower", "ci_upper")
        assert (abs(estimate - expected) <= np.maximum(0.01 * expected, 0.1) + 5 * doubt).all()
        assert (abs(estimate - expected) <= 5 * (error + doubt) + 1e-4).mean() > 0.99
        assert ((low <= expected + 5 * doubt + 1e-9) & (expected - 5 * doubt <= high + 1e-9)).all()
        assert estimate.sum() == pytest.approx(results.run.total, abs=1e-8)


@pytest.mark.parametrize(("name", "total"), [("trento", 1131.2), ("chulalongkorn", 3998.4)])
def test_the_pooled_optimum_breaks_no_limit(name, total):
    results = solved(name, rules=load_rules("vqr-2020-2024"), tolerance=1.0)
    people = results.dataset.researchers
    assert results.run.total == total
    assert figures(results.researchers, "shapley").sum() == pytest.approx(total, abs=1e-8)
    links = [(item.researcher_id, item.publication_id) for item in results.selection]
    assert set(links) <= results.dataset.authorships
    assert len({publication for _, publication in links}) == len(links)
    filed = Counter(researcher for researcher, _ in links)
    assert max(filed.values()) <= 4
    for department, staff in Counter(person.department for person in people.values()).items():
        slots = [max(1, filed[key]) for key in people if people[key].department == department]
        assert sum(slots) <= int(2.5 * staff)
