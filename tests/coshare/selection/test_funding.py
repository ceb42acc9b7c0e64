"""The REF's funding weights: ties between classes, and numbers that the weights pass by."""

import random
from dataclasses import replace

import pytest

from coshare.assessment.rules import load_rules
from coshare.assessment.scoring import under_rules
from coshare.assessment.selection.choice import select
from coshare.assessment.settings import rules_from_record, rules_record
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.office import Office, Preference
from coshare.graph_store.selection import SelectedProduct
from coshare.ingest.merging.plausibility import on_scores
from tests.graph_store.samples import dataset
from tests.support.filings import Programme, deciding, described, ref_campaign

FUNDING = load_rules("ref-2029-funding")


def one_author(*grades):
    """Somebody who owes two outputs. Each is named after its grade, a class or a number."""
    products = [
        Publication(it, 0.0, merit_class=it) if isinstance(it, str) else Publication(str(it), it)
        for it in grades
    ]
    links = [("A", product.id) for product in products]
    return under_rules(dataset([Researcher("A", fte=0.8)], products, links), FUNDING)


@pytest.mark.parametrize(
    "rules",
    [
        FUNDING,
        load_rules("ref-2021-funding"),
        rules_from_record(rules_record(replace(FUNDING, name="ours", extends=None, ladder=()))),
    ],
)
def test_of_classes_that_score_the_same_the_higher_is_filed_whatever_was_before(rules):
    wish = Office(preferences=frozenset([Preference("A", "U", 1)]))
    data = replace(one_author("U", "1*", "2*", "3*"), office=wish)
    selection = select(data, rules, [SelectedProduct("U", "A", 0)])
    assert [row.publication_id for row in selection.submissions] == ["2*", "3*"]
    assert [(it.publication_id, it.replaces) for it in selection.reserves] == [("1*", "2*")]


def test_the_classes_filed_are_the_highest_that_the_programme_finds_at_the_same_score():
    for seed in range(50):
        data, rules = ref_campaign(seed, products=14)
        rules, chance = replace(rules, classes=FUNDING.classes), random.Random(seed)
        for key in data.publications:
            data = described(data, key, merit_class=chance.choice(("U", "1*", "2*", "3*")))
        selection = select(under_rules(data, rules), rules)
        programme = Programme(deciding(selection.dataset, selection.applied), rules)
        weights = {(row[1], row[0]): row.weight for row in selection.submissions}
        stars = {
            key: {"1*": 1, "2*": 2}.get(it.merit_class, 0) for key, it in data.publications.items()
        }
        for terms in (programme.value, {link: stars[link[1]] for link in programme.links}):
            reached = sum(worth * weights.get(link, 0) for link, worth in terms.items())
            assert programme.keep_best(terms) == pytest.approx(reached), seed


def test_a_plain_number_is_warned_of_unless_the_weights_would_leave_it_as_it_is():
    data = one_author("3*", 4.0, 3.0, 1.0, 0.0)
    (warning,) = on_scores(data.publications.values(), FUNDING)
    assert (warning.code, warning.fields["ids"]) == ("unweighted", ["1.0", "3.0"])
    assert [it.count for it in select(data, FUNDING).notes if it.code == "unweighted"] == [2]
    assert not list(on_scores(data.publications.values(), load_rules("ref-2029")))
    assert not list(on_scores(described(data, score_estimated=True).publications.values(), FUNDING))
