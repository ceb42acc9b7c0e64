"""Approved departments against an integer programme, on campaigns with every feature."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from coshare.assessment.selection.checking import check
from coshare.assessment.selection.choice import select
from coshare.assessment.selection.conflicts import ConflictError, refuse_new_conflicts
from coshare.graph_store.answers import Approval
from coshare.graph_store.model import Authorship, Publication
from coshare.graph_store.office import Decision, Filed
from tests.support.filings import (
    Programme,
    deciding,
    random_campaign,
    ref_campaign,
    tiered_campaign,
)


def rows(selection, department):
    return {
        (it.publication_id, it.researcher_id, it.weight) for it in selection.filed_by(department)
    }


@pytest.fixture(params=[random_campaign, tiered_campaign, ref_campaign])
def approved(request):
    """Campaigns in which some departments have approved: data, rules, their rows, and a die."""

    def campaigns(count):
        for seed in range(count):
            dataset, rules = request.param(seed)
            first, chance = select(dataset, rules), random.Random(seed)
            known = sorted(first.departments)
            chosen = chance.sample(known, chance.randint(1, len(known)))
            held = {name: rows(first, name) for name in chosen}
            approvals = frozenset(Approval.of(*it) for it in held.items())
            office = replace(
                dataset.office, decisions=frozenset(first.applied), approvals=approvals
            )
            yield replace(dataset, office=office), rules, held, chance

    return campaigns


def regraded(dataset, chance):
    """With other scores, and with new products of the best grade."""
    products = {key: replace(it, score=chance.random()) for key, it in dataset.publications.items()}
    new = {f"N{number}": Publication(f"N{number}", 2.0) for number in range(3)}
    people = sorted(dataset.researchers)
    links = {Authorship(name, key) for key in new for name in chance.sample(people, 2)}
    return replace(dataset, publications=products | new, authorships=dataset.authorships | links)


def programme(dataset, rules, held):
    solver = Programme(dataset, rules)
    for link, unit in solver.unit.items():
        if (name := unit or "") in held:
            weight = next((row[2] for row in held[name] if row[:2] == link[::-1]), 0)
            solver.require({link: 1}, weight, weight)
    return solver


def test_approved_rows_stay_and_the_others_are_the_best_around_them(approved):
    costly = 0
    for dataset, rules, held, chance in approved(80):
        later = regraded(dataset, chance)
        selection = select(later, rules)
        assert {name: rows(selection, name) for name in held} == held
        assert not selection.conflicts
        assert not selection.assessment.approved.lapsed
        assert selection.submitted_total == pytest.approx(programme(later, rules, held).total())
        assert selection.reopened_total == pytest.approx(Programme(later, rules).total())
        free = select(replace(later, office=replace(later.office, approvals=frozenset())), rules)
        assert selection.total == pytest.approx(free.total)
        costly += any(note.code == "approvals_cost" for note in selection.advice.notes)
    assert costly > 20


def test_a_decision_is_refused_just_if_an_approval_rules_it_out(approved):
    outcomes = Counter()
    for dataset, rules, held, chance in approved(120):
        name, key = chance.choice(sorted(dataset.authorships))
        kind = chance.choice(("pin", "pin", "exclude", "ineligible"))
        new = Decision(key, kind, chance.choice((name, None)))
        if any(it.publication_id == key for it in dataset.office.decisions):
            continue
        after = deciding(dataset, [*dataset.office.decisions, new])
        solver = programme(after, rules, held)
        is_open = all(row[1::-1] in solver.links for it in held.values() for row in it)
        can_hold = is_open and solver.total() is not None
        try:
            refuse_new_conflicts(dataset, after, rules)
        except ConflictError as error:
            assert not can_hold
            outcomes[error.conflicts[0].code] += 1
        else:
            assert can_hold
            assert {name: rows(select(after, rules), name) for name in held} == held
            outcomes["taken"] += 1
    assert min(outcomes["approved"], outcomes["taken"]) > 5


def test_what_other_data_rules_out_lapses_and_nothing_takes_its_place(approved):
    lapses = 0
    for dataset, rules, held, chance in approved(80):
        later, people = regraded(dataset, chance), dict(dataset.researchers)
        one, other = chance.sample(sorted(people), 2)
        people[one] = replace(people[one], department="Law")
        people[other] = replace(people[other], quota=0)
        links = later.authorships - {chance.choice(sorted(dataset.authorships))}
        singles = {key: replace(it, double_weight=False) for key, it in later.publications.items()}
        products = chance.choice((singles, later.publications))
        later = replace(later, researchers=people, publications=products, authorships=links)
        selection = select(later, rules)
        lapsed = selection.assessment.approved.lapsed
        for name in selection.assessment.approved.void:
            assert name not in selection.departments
            del held[name]
        for name, kept in held.items():
            now = rows(selection, name)
            assert kept - now == set(lapsed.get(name, ()))
            assert {row[:2] for row in now} <= {row[:2] for row in kept}
        filed = [Filed(it[0], it[1], it.weight) for it in selection.submissions]
        assert {it.code for it in check(later, rules, filed).broken} <= {"pin_ignored"}
        told = {it.department for it in selection.advice.notes if it.code == "approval_lapsed"}
        assert told == lapsed.keys()
        lapses += bool(lapsed)
    assert lapses > 20
