"""A whole run at the default accuracy, on a component too large and wide for any exact method."""

import csv
from collections import Counter

import numpy as np
import pytest

from coshare.assessment.division import solve
from coshare.graph_store.model import Researcher
from tests.scheduler import entangled
from tests.support.universities import DEFAULT, figures, university

COLUMNS = "shapley", "lower", "upper", "ci_lower", "ci_upper", "std_error"
UNSEEN = 1e-4
"""What events too rare for the reference's 300,000 permutations may add, unknown to its errors."""


def table(name):
    with (entangled.FOLDER / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def results():
    papers = {
        f"P{number:03}": (float(row["score"]), row["authors"].split())
        for number, row in enumerate(table("papers.csv"))
    }
    staff = [Researcher(**row) for row in table("researchers.csv")]
    return solve(university(papers, staff), DEFAULT).results


def expected(names):
    """The reference's values and standard errors."""
    rows = {row["name"]: row for row in table("expected.csv")}
    columns = "shapley", "std_error"
    return np.array([[float(rows[name][column]) for name in sorted(names)] for column in columns])


def test_every_method_has_its_part_in_the_run(results):
    methods = Counter(person.method for person in results.researchers.values())
    assert results.run.steps[-1].largest_component > 250
    assert min(methods[name] for name in ("exact", "bounded", "sampled")) >= 10
    assert min(results.run.work[name] for name in ("open_pieces", "regions", "followed_up")) > 0


@pytest.mark.parametrize("kind", ["researchers", "departments"])
def test_the_intervals_hold_the_reference_values(results, kind):
    found = getattr(results, kind)
    estimate, lower, upper, ci_lower, ci_upper, _ = figures(found, *COLUMNS)
    value, error = expected(found)
    doubt = 5 * error + UNSEEN
    assert (np.diff([lower, ci_lower, estimate, ci_upper, upper], axis=0) >= 0).all()
    assert ((ci_lower <= value + doubt) & (value - doubt <= ci_upper)).all()
    assert (abs(estimate - value) <= np.maximum(0.01 * value, 0.001) + doubt).all()
    assert estimate.sum() == pytest.approx(value.sum(), abs=1e-6)
    assert results.run.accuracy_met


def test_the_errors_are_no_larger_than_the_standard_errors_say(results):
    """A bias that is too small for any one interval to show still shows in all together."""
    estimate, *_, own_error = figures(results.researchers, *COLUMNS)
    value, error = expected(results.researchers)
    scores = (estimate - value)[own_error > 0] / np.hypot(error, own_error)[own_error > 0]
    assert scores.size > 200
    assert np.sqrt(np.mean(scores**2)) < 1.25


def test_the_proofs_are_no_looser_than_those_of_release_1(results):
    """Its figures on these tables."""
    lower, upper = figures(results.researchers, "lower", "upper")
    assert (upper - lower <= 0.3 * lower).all()
    assert (upper - lower <= 0.1 * lower).sum() >= 300
    assert (upper - lower <= 0.05 * lower).sum() >= 181
    assert (upper - lower).sum() <= 23.96
    assert (upper - lower).max() <= 0.2306
