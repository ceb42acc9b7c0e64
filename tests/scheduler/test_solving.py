"""One run with no store, against brute force and figures that can be checked by hand."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from coshare.analytics.exact.elimination import ResourceLimit
from coshare.analytics.plan import Effort
from coshare.assessment.division import solve
from coshare.assessment.rules import load_rules
from coshare.assessment.selection.choice import select
from coshare.errors import RefusalError
from coshare.graph_store.model import Dataset, Researcher
from coshare.graph_store.results import NO_DEPARTMENT
from coshare.synthetic import synthetic_university
from tests.support.games import entangled_instance, random_instance
from tests.support.oracle import Instance, Pooling
from tests.support.universities import DEFAULT, as_dataset, figures, university


def solved(dataset, rules="vqr-2011-2014", **settings):
    return solve(dataset, replace(DEFAULT, rules=load_rules(rules), **settings)).results


def test_values_and_totals_equal_brute_force():
    for instance in map(random_instance, range(60)):
        results = solved(as_dataset(instance))
        assert figures(results.researchers, "shapley")[0] == pytest.approx(instance.shapley)
        assert results.run.total == pytest.approx(instance.worth(instance.agents))
        assert sum(item.score for item in results.selection) == pytest.approx(results.run.total)
        assert figures(results.departments, "shapley").sum() == pytest.approx(results.run.total)


def test_an_empty_institution_has_a_total_of_nothing():
    for rules in ("vqr-2011-2014", "vqr-2020-2024"):
        results = solved(Dataset(), rules)
        assert (results.run.total, results.researchers, results.selection) == (0, {}, ())


def test_the_tolerance_is_a_thousandth_of_the_top_score_unless_it_is_given():
    dataset = university({"P1": (4.0, "AB"), "P2": (1.0, "B")})
    assert DEFAULT.tolerance_on(dataset) == 0.004
    assert replace(DEFAULT, tolerance=0.5).tolerance_on(dataset) == 0.5
    assert DEFAULT.tolerance_on(Dataset()) > 0


def test_decimal_scores_add_up_without_binary_dust():
    results = solved(university({"P1": (0.1, "A"), "P2": (0.7, "A")}))
    assert results.run.total == results.researchers["A"].value.shapley == 0.8


def test_a_missing_product_costs_its_penalty_and_a_worthless_one_avoids_it():
    dataset = university({"P1": (1.0, "AB"), "P2": (0.0, "A")}, [Researcher("C")])
    results = solved(dataset, "vqr-2004-2010")
    assert figures(results.researchers, "shapley").tolist() == [[-0.25, -0.75, -1.5]]
    assert results.run.total == -2.5
    assert [item.publication_id for item in results.selection] == ["P1", "P2"]
    official = select(dataset, load_rules("vqr-2004-2010")).official
    assert official.ranges([np.arange(3)]).tolist() == [[-2.5, -2.5]]


def test_a_committee_counts_a_shared_product_for_each_member():
    staff = [Researcher("A", department="Art"), Researcher("B", department="Law")]
    dataset = university({"P1": (1.0, "AB")}, staff, [("X", "A"), ("X", "B"), ("Y", "A")])
    results = solved(dataset)
    both, one = results.committees["X"], results.committees["Y"]
    assert (both.official, both.value.shapley, one.official, one.value.shapley) == (2, 1, 1, 0.5)
    assert sorted(group.official for group in results.departments.values()) == [0, 1]
    official, members = select(dataset, DEFAULT.rules).official, [np.array([0]), np.array([1])]
    assert official.ranges(members).tolist() == [[0, 1], [0, 1]]
    assert official.committee_ranges(members).tolist() == [[1, 1], [1, 1]]


@pytest.mark.parametrize("tolerance", [0.02, 5])
def test_the_intervals_of_groups_hold_and_respect_their_marginals(effort, tolerance):
    effort(Effort(small=0, exact=ResourceLimit(work=0), tightening=0))
    narrowed = 0
    for instance in map(entangled_instance, range(15)):
        results = solved(as_dataset(instance, ("Art", "Art", "Art", "Law")), tolerance=tolerance)
        members = np.arange(9) % 4 < 3
        for name, inside in (("Art", members), ("Law", ~members)):
            group, truth = results.departments[name], instance.shapley[inside].sum()
            value = group.value
            assert value.lower <= value.ci_lower <= value.shapley <= value.ci_upper <= value.upper
            assert value.ci_lower - 1e-9 <= truth <= value.ci_upper + 1e-9
            assert group.marginal - 1e-9 <= value.lower <= value.upper <= group.alone + 1e-9
            summed = np.diff(figures(results.researchers, "lower", "upper")[:, inside].sum(axis=1))
            narrowed += value.upper - value.lower < summed[0] - 1e-6
        assert figures(results.departments, "shapley").sum() == pytest.approx(results.run.total)
    assert narrowed > 10


def test_a_department_that_holds_a_whole_component_is_exact(effort):
    effort(Effort(small=0, exact=ResourceLimit(work=0), tightening=0))
    results = solved(as_dataset(entangled_instance(0), ("Art",)), tolerance=0.05)
    assert {person.method for person in results.researchers.values()} >= {"sampled"}
    assert set(figures(results.departments, "lower", "shapley", "upper").flat) == {
        results.run.total
    }


def test_the_order_of_the_input_changes_nothing():
    dataset, chance = synthetic_university(), random.Random(0)
    tables = dataset.researchers, dataset.publications
    people, papers = (dict(chance.sample(sorted(t.items()), len(t))) for t in tables)
    one = solved(dataset, tolerance=0.05)
    other = solved(replace(dataset, researchers=people, publications=papers), tolerance=0.05)
    assert replace(other, run=one.run) == one
    assert other.run.id == one.run.id


def test_a_component_is_named_after_its_first_researcher():
    results = solved(university({"P1": (1, "DB"), "P2": (0, "BC"), "P3": (1, "A")}))
    assert [person.component for person in results.researchers.values()] == list("ABBB")


@pytest.mark.parametrize(
    ("rules", "minimum", "maximum", "rounding"),
    [
        ("vqr-2020-2024", 1, 4, "down"),
        ("vqr-2015-2019", 0, 4, "down"),
        ("ref-2021", 1, 5, "nearest"),
    ],
)
def test_pooled_rules_equal_brute_force_over_an_integer_programme(
    rules, minimum, maximum, rounding
):
    for seed in range(12):
        plain, chance = random_instance(seed, 5, 20, (0, 0.2, 0.5, 0.8, 1)), random.Random(seed)
        dataset, staff, shares = as_dataset(plain, ("Art", None)), {}, []
        for key, person in sorted(dataset.researchers.items()):
            fte, quota = chance.choice((0.2, 0.5, 1.0)), chance.choice((None, None, None, 0, 1))
            staff[key] = replace(person, quota=quota, fte=fte)
            usual = Fraction(load_rules(rules).products) * Fraction(
                str(fte) if "ref" in rules else 1
            )
            shares.append(usual if quota is None else Fraction(quota))
        pools = tuple(agent % 2 for agent in range(len(shares)))
        pooling = Pooling(pools, tuple(shares), minimum, maximum, rounding)
        instance = Instance(plain.quota, plain.value, plain.edges, pooling)
        once = replace(load_rules(rules), sharing=None)
        results = solve(replace(dataset, researchers=staff), replace(DEFAULT, rules=once)).results
        assert figures(results.researchers, "shapley")[0] == pytest.approx(instance.shapley), seed
        assert results.run.total == pytest.approx(instance.worth(instance.agents))


def test_under_a_pool_someone_without_publications_earns_by_bringing_slots():
    dataset = university({f"P{n}": (1.0, "A") for n in range(6)}, [Researcher("B")])
    results = solved(dataset, "vqr-2020-2024")
    assert figures(results.researchers, "shapley").tolist() == [[3, 1]]
    assert results.departments[NO_DEPARTMENT].expected == 5
    assert len(results.selection) == 4
    assert len(results.reserves) == 2


@pytest.mark.parametrize("method", ["bounds", "fpras"])
def test_a_method_that_does_not_apply_is_refused_by_name(method):
    with pytest.raises(RefusalError, match=rf"method {method} needs a submodular.*vqr-2020-2024"):
        solved(university({"P1": (1, "A")}), "vqr-2020-2024", method=method)


def test_a_refusal_names_the_piece_and_the_remedy():
    with pytest.raises(RefusalError, match=r"piece of \d+ researchers that includes R\d+.*auto"):
        solved(synthetic_university(), method="fpras")


def test_a_pool_pays_the_penalty_for_each_slot_that_it_owes_and_leaves_empty():
    rules = replace(load_rules("vqr-2020-2024"), missing_penalty=0.5)
    dataset = university({"P1": (1.0, "A"), "P2": (0.0, "A")}, [Researcher("B")])
    results = solve(dataset, replace(DEFAULT, rules=rules)).results
    assert results.run.total == results.departments[NO_DEPARTMENT].official == 1 - 3 * 0.5
    assert [person.official for person in results.researchers.values()] == [0.5, -1]
    assert figures(results.researchers, "shapley").tolist() == [[0.75, -1.25]]
