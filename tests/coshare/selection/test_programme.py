"""The selection and its advice against an integer programme, on campaigns with every feature."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from coshare.assessment.division import solve
from coshare.assessment.selection.checking import check
from coshare.assessment.selection.choice import select
from coshare.assessment.settings import Settings
from coshare.graph_store.office import Filed
from coshare.graph_store.selection import SelectedProduct
from tests.support.filings import (
    Programme,
    deciding,
    random_campaign,
    ref_campaign,
    shapley_by_brute_force,
    tiered_campaign,
)


@pytest.fixture(params=[random_campaign, tiered_campaign, ref_campaign])
def campaign(request):
    """Makes a dataset and its rules from a seed."""
    return request.param


def selections(campaign, seeds, **size):
    """Each with its dataset less the decisions that were suspended."""
    for seed in seeds:
        dataset, rules = campaign(seed, **size)
        selection = select(dataset, rules)
        yield selection, deciding(dataset, selection.applied), rules


def as_filed(rows):
    return [Filed(row.publication_id, row.researcher_id, row.weight) for row in rows]


def test_the_totals_equal_those_of_an_integer_programme(campaign):
    dearer = Counter()
    for selection, dataset, rules in selections(campaign, range(150)):
        assert selection.submitted_total == pytest.approx(Programme(dataset, rules).total())
        free = deciding(dataset, (d for d in selection.applied if "eligible" in d.decision))
        assert selection.unsteered_total == pytest.approx(Programme(free, rules).total())
        assert selection.total == pytest.approx(Programme(free, rules, split=True).total())
        assert selection.official.total == pytest.approx(selection.submitted_total)
        dearer["halves"] += selection.total > selection.unsteered_total
        dearer["decisions"] += selection.unsteered_total > selection.submitted_total
    assert min(dearer.values()) >= (5 if campaign is random_campaign else 1)


def test_the_values_equal_brute_force_over_the_programme(campaign):
    for seed in range(30):
        dataset, rules = campaign(seed, people=4, products=8)
        results = solve(dataset, Settings(rules)).results
        values = {key: person.value.shapley for key, person in results.researchers.items()}
        assert values == pytest.approx(shapley_by_brute_force(dataset, rules)), seed
        assert sum(values.values()) == pytest.approx(results.run.total)


def test_ties_go_to_full_slots_then_to_preferences_then_to_the_previous_selection(campaign):
    for seed in range(80):
        dataset, rules = campaign(seed, decisions=0)
        earlier = campaign(seed, decisions=6)[0].office.decisions
        dataset = deciding(dataset, select(dataset, rules).applied)
        previous = select(deciding(dataset, earlier), rules).submissions
        weights = {
            (row.researcher_id, row.publication_id): row.weight
            for row in select(dataset, rules, previous).submissions
        }
        programme = Programme(dataset, rules)
        ranks = sorted({wish.preference for wish in dataset.office.preferences}, reverse=True)
        wishes = {
            (wish.researcher_id, wish.publication_id): 1 + ranks.index(wish.preference)
            for wish in dataset.office.preferences
        }
        rewards = {link: wishes.get(link, 0) for link in programme.links}
        for terms in (programme.value, dict.fromkeys(programme.links, 1)):
            assert programme.keep_best(terms) == pytest.approx(dot(terms, weights)), seed
        if rules.pool and rules.pool.minimum:
            continue  # own slots come first, which the programme has no term for
        assert programme.keep_best(rewards) == dot(rewards, weights), seed
        if rules.double_weight == "none":
            kept = {(row.researcher_id, row.publication_id): 1 for row in previous}
            kept = {link: 1 for link in programme.links if link in kept}
            assert programme.most(kept) == dot(kept, weights), seed


def dot(terms, weights):
    return sum(coefficient * weights.get(link, 0) for link, coefficient in terms.items())


def test_selecting_again_changes_nothing(campaign):
    for selection, _, rules in selections(campaign, range(150), decisions=8):
        again = select(selection.dataset, rules, selection.submissions)
        assert (again.submissions, again.applied) == (selection.submissions, selection.applied)


def test_a_pin_is_suspended_only_with_decisions_that_cannot_all_hold(campaign):
    codes = set()
    for selection, dataset, rules in selections(campaign, range(120), decisions=12):
        assert Programme(dataset, rules).total() is not None
        standing = [d for d in selection.applied if d.decision == "eligible"]
        for conflict in selection.conflicts:
            if conflict.decisions[0].decision == "pin":
                codes.add(conflict.code)
                named = deciding(dataset, [*conflict.decisions, *standing])
                assert Programme(named, rules).total() is None, conflict
    assert len(codes) == 6


def test_a_decision_costs_what_lifting_it_would_gain(campaign):
    for selection, dataset, rules in selections(campaign, range(80)):
        for outcome in selection.decisions:
            if outcome.status != "applied":
                continue
            lifted = Programme(
                deciding(dataset, set(selection.applied) - {outcome.decision}), rules
            )
            best = lifted.total()
            if best is None:
                assert outcome.cost is None
            elif selection.advice.exact:
                assert outcome.cost == pytest.approx(best - selection.submitted_total)
            elif outcome.cost is not None:
                assert outcome.cost <= best - selection.submitted_total + 1e-9


def test_a_product_left_out_costs_what_forcing_it_in_would_lose(campaign):
    reasons = set()
    for selection, dataset, rules in selections(campaign, range(100)):
        filed = {row.publication_id for row in selection.submissions}
        assert selection.left_out.keys() == dataset.publications.keys() - filed
        for key, advice in selection.left_out.items():
            reasons.add(advice.reason)
            programme = Programme(dataset, rules)
            forced = programme.require(programme.terms(key, advice.researcher_id), 1, 9).total()
            if advice.reason in ("no_author", "ineligible", "excluded", "no_slot"):
                assert not programme.terms(key) or forced is None
            elif not selection.advice.exact:
                assert (
                    advice.cost is None or advice.cost >= selection.submitted_total - forced - 1e-9
                )
            elif advice.cost is None:
                assert forced is None
            else:
                assert advice.cost == pytest.approx(selection.submitted_total - forced)
                anyone = Programme(dataset, rules)
                assert anyone.require(anyone.terms(key), 1, 9).total() == pytest.approx(forced)
    assert len(reasons) == 8


def test_a_range_runs_from_the_least_to_the_most_over_all_best_selections(campaign):
    wide = 0
    for selection, dataset, rules in selections(campaign, range(100)):
        if rules.missing_penalty or not selection.advice.exact:
            continue
        programme, assessment = Programme(dataset, rules), selection.assessment
        programme.keep_best(programme.value)
        groups = [*assessment.departments.values(), ["R0"], ["R1", "R2"]]
        ranges = selection.official.ranges([assessment.agents(group) for group in groups])
        for group, found in zip(groups, ranges.tolist(), strict=True):
            terms = {link: value for link, value in programme.value.items() if link[0] in group}
            least = -programme.most({link: -value for link, value in terms.items()})
            assert found == pytest.approx([least, programme.most(terms)])
            wide += found[0] < found[1]
    assert wide > 20


def test_a_department_has_the_slots_and_the_points_of_what_is_moved_to_it():
    guests = 0
    for selection, dataset, rules in selections(ref_campaign, range(90)):
        programme = Programme(dataset, rules)
        programme.keep_best(programme.value)
        ranges = selection.official.department_ranges().tolist()
        for (name, slots), found in zip(selection.departments.items(), ranges, strict=True):
            rows = [row for row in selection.submissions if programme.unit[row[1], row[0]] == name]
            assert slots.filled == sum(row.weight for row in rows) <= slots.maximum
            assert slots.score == pytest.approx(sum(row.score for row in rows))
            guests += any(dataset.researchers[row[1]].department != name for row in rows)
            if selection.advice.exact and not rules.missing_penalty:
                terms = {it: v for it, v in programme.value.items() if programme.unit[it] == name}
                least = -programme.most({link: -value for link, value in terms.items()})
                assert found == pytest.approx([least, programme.most(terms)])
    assert guests > 30


def test_the_ranges_hold_the_scores_of_other_best_selections(campaign):
    moved = 0
    for selection, dataset, rules in selections(campaign, range(120)):
        if not selection.advice.exact:
            continue
        official, people = (
            selection.official,
            [selection.assessment.agents([key]) for key in sorted(dataset.researchers)],
        )
        own, committee = official.ranges(people), official.committee_ranges(people)
        unwished = replace(dataset, office=replace(dataset.office, preferences=frozenset()))
        for seed in range(3):
            links = random.Random(seed).sample(
                sorted(dataset.authorships), len(dataset.authorships) // 2
            )
            rows = [SelectedProduct(key, name, 0) for name, key in links]
            other = select(unwished, rules, rows).official
            for scores, ranges in ((other.scores, own), (other.committee_scores, committee)):
                assert (ranges[:, 0] - 1e-9 <= scores).all()
                assert (scores <= ranges[:, 1] + 1e-9).all()
            moved += (other.committee_scores != official.committee_scores).any()
    assert moved > 5


def test_check_accepts_every_selection_with_or_without_its_weights(campaign):
    for selection, _, rules in selections(campaign, range(150)):
        verdict = check(selection.dataset, rules, as_filed(selection.submissions))
        assert (verdict.broken, verdict.gap, verdict.swaps) == ((), 0, ())
        bare = [Filed(*row[:2]) for row in selection.submissions]
        assert check(selection.dataset, rules, bare).broken == ()


def test_check_finds_a_fault_exactly_where_the_programme_does_and_its_swaps_close_the_gap(campaign):
    verdicts = Counter()
    for selection, dataset, rules in selections(campaign, range(200), decisions=1):
        chance, links = random.Random(len(dataset.authorships)), sorted(dataset.authorships)
        weights = {link: chance.choice((1, 1, 1, 1, 2)) for link in chance.sample(links, 3)}
        rows = [Filed(key, name, weight) for (name, key), weight in weights.items()]
        verdict, programme = check(dataset, rules, rows), Programme(dataset, rules)
        for link in programme.links:
            programme.require({link: 1}, weights.get(link, 0), weights.get(link, 0))
        legal = weights.keys() <= set(programme.links) and programme.total() is not None
        assert legal == (not verdict.broken)
        assert verdict.best == selection.submitted_total
        final = check(dataset, rules, swapped(weights, verdict.swaps))
        assert (final.broken, final.gap) == ((), 0)
        for swap in verdict.swaps if legal else ():
            step = check(dataset, rules, swapped(weights, [swap]))
            assert step.broken == ()
            assert step.total - verdict.total == pytest.approx(swap.gain)
        verdicts[legal] += 1
    assert min(verdicts.values()) > 15


def swapped(weights, swaps):
    weights = Counter(weights)
    for swap in swaps:
        for sign, rows in ((-1, swap.remove), (1, swap.add)):
            for row in rows:
                weights[row.researcher_id, row.publication_id] += sign * row.weight
    return [Filed(key, name, weight) for (name, key), weight in weights.items() if weight]


def test_reserves_can_be_used_alone_and_together(campaign):
    count = 0
    for selection, dataset, rules in selections(campaign, range(60), products=18):
        for reserves in [selection.reserves, *([one] for one in selection.reserves)]:
            out = {(one.replaces, one.replaces_researcher_id) for one in reserves}
            rows = as_filed(row for row in selection.submissions if row[:2] not in out)
            rows += [Filed(one.publication_id, one.researcher_id, 1) for one in reserves]
            verdict = check(dataset, rules, rows)
            assert verdict.broken == ()
            assert verdict.gap == pytest.approx(sum(one.cost for one in reserves))
        count += len(selection.reserves)
    assert count > 60
