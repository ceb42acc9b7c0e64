"""The selection, its forecast and the gains of reviews, against enumeration over all grades."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coshare.assessment.rules.model import Rules, Sharing
from coshare.assessment.scoring import under_rules
from coshare.assessment.selection.choice import select
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.graph_store.office import Decision
from tests.support.filings import Programme, deciding, described, ref_campaign
from tests.support.gradings import CLASSES, all_gradings, guessed_campaign, mean_and_std

seeds = st.integers(0, 10**6)


def best_total(selection, **scores):
    """By the integer programme, under the decisions in force, with some scores known."""
    dataset = deciding(selection.dataset, selection.applied)
    for key, score in scores.items():
        dataset = described(dataset, key, score=score)
    return Programme(dataset, selection.rules).total()


@given(seeds)
@settings(max_examples=40, deadline=None, derandomize=True)
def test_no_selection_has_a_greater_mean_over_all_gradings(seed):
    dataset, rules, stated = guessed_campaign(seed)
    selection, gradings = select(dataset, rules), list(all_gradings(dataset, stated))
    means = {key: sum(chance * it[key] for chance, it in gradings) for key in dataset.publications}

    lost = rules.missing_penalty * (
        selection.assessment.slots - sum(row.weight for row in selection.submissions)
    )
    earned = sum(row.weight * means[row.publication_id] for row in selection.submissions)
    assert earned - lost == pytest.approx(best_total(selection, **means))
    assert selection.forecast.institution.expected == pytest.approx(earned - lost)


@given(seeds, st.booleans())
@settings(max_examples=150, deadline=None, derandomize=True)
def test_each_forecast_is_that_of_all_gradings(seed, with_moves):
    kind = {"campaign": ref_campaign} if with_moves else {}
    dataset, rules, stated = guessed_campaign(seed, guesses=6, **kind)
    selection, gradings = select(dataset, rules), list(all_gradings(dataset, stated))
    forecast, department = selection.forecast, selection.assessment.placement.department
    assert sum(it.expected for it in forecast.departments.values()) == pytest.approx(
        selection.submitted_total
    )

    for name, found in (*forecast.departments.items(), (None, forecast.institution)):
        rows = [it for it in selection.submissions if name in (None, department(*it[:2]))]
        lost = rules.missing_penalty * (found.slots - sum(row.weight for row in rows))
        totals = [
            (chance, round(sum(row.weight * scores[row[0]] for row in rows) - lost, 9))
            for chance, scores in gradings
        ]
        mean, std = mean_and_std(totals)
        assert (found.expected, found.std) == pytest.approx((mean, std), abs=1e-4)
        below = {end: sum(p for p, total in totals if total <= end) for _, end in totals}
        lower = min(end for end, chance in below.items() if chance > 0.05 + 1e-9)
        upper = min(end for end, chance in below.items() if chance >= 0.95 - 1e-9)
        assert (found.lower, found.upper) == pytest.approx((min(lower, mean), max(upper, mean)))
        for grade, score in CLASSES.items():
            slots = sum(
                chance * row.weight
                for chance, scores in gradings
                for row in rows
                if scores[row[0]] == score
            )
            assert found.shares[grade] * found.slots == pytest.approx(slots, abs=1e-4)
        assert found.guessed == sum(row.weight for row in rows if row[0] in stated)


@pytest.mark.parametrize(("decisions", "gain"), [((), 0.5), ([Decision("P", "pin")], 0.25)])
def test_each_slot_of_a_shared_product_is_priced_but_for_one_that_a_pin_holds(decisions, gain):
    rules = Rules("shared", 1, CLASSES, sharing=Sharing())
    staff = {name: Researcher(name, department=name) for name in "AB"}
    products = {name: Publication(name, 0.5) for name in staff}
    products["P"] = Publication("P", 0.0, chances='{"Top": 0.5, "Poor": 0.5}')
    links = frozenset(Authorship(name, key) for name in staff for key in (name, "P"))
    dataset = deciding(under_rules(Dataset(staff, products, links), rules), decisions)

    selection = select(dataset, rules)
    informed = (best_total(selection, P=1.0) + best_total(selection, P=0.0)) / 2
    assert informed - selection.submitted_total == pytest.approx(gain)
    assert [(it.gain, it.exact) for it in selection.review_next] == [(gain, False)]


@given(seeds)
@settings(max_examples=60, deadline=None, derandomize=True)
def test_a_review_gains_what_choosing_again_for_each_grade_does(seed):
    dataset, rules, stated = guessed_campaign(seed)
    selection = select(dataset, replace(rules, double_weight="none"))
    gains, now = {it.publication_id: it for it in selection.review_next}, selection.submitted_total

    assert list(gains.values()) == sorted(gains.values(), key=lambda it: -it.gain)
    for key, chances in stated.items():
        filers = {
            dataset.researchers[name].department for name, it in dataset.authorships if it == key
        }
        if rules.sharing and len(filers) > 1:
            continue
        informed = sum(p * best_total(selection, **{key: score}) for score, p in chances.items())
        found = gains.get(key)
        assert (found.gain if found else 0) == pytest.approx(informed - now, abs=1e-4)
        assert found is None or found.exact
