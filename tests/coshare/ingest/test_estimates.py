"""Chances over the classes from citations and journals."""

import random
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from coshare.assessment.grades.chances import decoded
from coshare.assessment.grades.scale import Scale
from coshare.assessment.profile import with_rules
from coshare.assessment.rules import built_in, load_rules
from coshare.assessment.rules.model import Rules
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.graph_store.office import CLASS_PERCENTILES, ESTIMATING, Journal, Office
from coshare.ingest.derivation.blending import (
    CITATIONS_CORRELATION,
    JOURNAL_CORRELATION,
    Band,
    chances_between,
    quality,
)
from coshare.ingest.derivation.estimates import estimates

VQR = load_rules("vqr-2020-2024")
BASE_SCORE = 0.42


def paper(citations=None, year=2024, area="A", **fields):
    return area, {"citations": citations, "year": year, **fields}


def graph_of(papers, journals=(), rules=VQR):
    """Each paper has no score, and is by the one researcher of its area."""
    products = {
        f"P{at}": Publication(f"P{at}", 0.0, score_missing=True, **fields)
        for at, (_, fields) in enumerate(papers)
    }
    staff = {area: Researcher(area, area=area) for area, _ in papers}
    links = frozenset(Authorship(area, f"P{at}") for at, (area, _) in enumerate(papers))
    office = with_rules(Office(journals=frozenset(journals)), rules)
    office = office.with_setting(CLASS_PERCENTILES, "null").with_setting(ESTIMATING, "yes")
    return Dataset(staff, products, links, office=office)


def chances(papers, journals=(), rules=VQR):
    found = estimates(graph_of(papers, journals, rules))
    return [decoded(item.chances, Scale(rules)) for item in found.values()]


def scores(papers, journals=()):
    return [Scale(VQR).mean(it) for it in chances(papers, journals)]


@pytest.mark.parametrize("name", built_in())
def test_a_cohort_that_nobody_has_cited_gets_the_base_rates(name):
    rules = load_rules(name)
    for found in chances([paper(0)] * 30, rules=rules):
        assert found == pytest.approx(Scale(rules).base_rates)


@pytest.mark.parametrize("uncited", [0, 0.3, 0.67, 0.95])
@pytest.mark.parametrize("year", [2020, 2024])
def test_a_cohort_averages_the_base_rates_however_many_tie(uncited, year):
    chance, journals = random.Random(0), [Journal(str(it), it + 0.5) for it in range(100)]
    counts = [0 if at < 2000 * uncited else at for at in range(2000)]
    papers = [paper(it, year, issn=str(chance.randrange(100))) for it in counts]
    found = chances(papers + [paper(0, 2024, "B")] * 30, journals)[:2000]
    assert np.mean(found, axis=0) == pytest.approx(Scale(VQR).base_rates, abs=0.015)


def test_the_larger_a_tie_of_uncited_papers_the_less_it_counts_against_them():
    def uncited(size):
        return scores([paper(0 if at < size else at) for at in range(100)])[0]

    assert 0.25 < uncited(2) < uncited(30) < uncited(67) < uncited(100) == BASE_SCORE


@pytest.mark.parametrize("band", [Band(0, 0.67), Band(0.67, 0.8), Band(0.95, 1)])
def test_the_chances_of_a_tie_are_those_of_simulated_papers_in_it(band):
    signal, noise = np.random.default_rng(0).normal(size=(2, 400_000))
    correlation, cuts = CITATIONS_CORRELATION[-1], VQR.class_percentiles
    truth = correlation * signal + (1 - correlation**2) ** 0.5 * noise
    low, high = np.quantile(signal, band)
    classes = np.searchsorted(np.percentile(truth, cuts), truth[(low <= signal) & (signal <= high)])
    expected = np.bincount(classes) / len(classes)
    assert chances_between(quality(9, band, None), cuts) == pytest.approx(expected, abs=0.015)


def test_the_best_evidence_claims_no_more_agreement_than_metrics_have_with_peers():
    """The linearly weighted kappa of the class that the evidence points to, if the model holds."""
    truth, *noises = np.random.default_rng(0).normal(size=(3, 5000))
    correlations, cuts = (CITATIONS_CORRELATION[-1], JOURNAL_CORRELATION), VQR.class_percentiles
    signals = [
        r * truth + (1 - r * r) ** 0.5 * e for r, e in zip(correlations, noises, strict=True)
    ]
    bands = [[Band.around(100 * NormalDist().cdf(it)) for it in signal] for signal in signals]
    means = [quality(9, *pair).mean for pair in zip(*bands, strict=True)]
    peers, metrics = (np.searchsorted(np.percentile(it, cuts), it) for it in (truth, means))
    kappa = 1 - np.abs(peers - metrics).mean() / np.abs(peers[:, None] - metrics[:500]).mean()
    assert 0.3 < kappa < 0.42


def test_more_evidence_gives_a_narrower_curve():
    top = Band.around(95)
    evidence = (0, None, None), (3, top, None), (3, top, top)
    wide, narrower, narrowest = (quality(*it).stdev for it in evidence)
    assert 1 == wide > narrower > narrowest > 0.8


def test_the_younger_a_paper_the_more_its_journal_counts():
    well_cited, poor_journal = Band.around(95), Band.around(5)
    means = [quality(age, well_cited, poor_journal).mean for age in range(5)]
    assert means[0] < means[1] < means[2] == 0 < means[3] == means[4]


def test_ages_count_from_the_newest_year_of_the_data_and_not_from_a_stray_one():
    def papers(first):
        return [paper(at, first + at % 4) for at in range(200)]

    assert scores(papers(1990)) == scores(papers(2021))
    assert scores([*papers(2021), paper(0, 2204)])[:200] == scores(papers(2021))


def test_a_paper_is_ranked_in_its_area_unless_that_has_few_papers_of_the_year():
    much, little = [paper(100 + at) for at in range(20)], [paper(at, area="B") for at in range(20)]
    found = scores(much + little)
    assert found[:20] == found[20:]
    assert max(scores(much + little[:19])[20:]) <= BASE_SCORE < max(found[20:])


def test_a_papers_area_is_that_of_most_of_its_authors_or_else_their_department():
    graph = graph_of([paper(issn="1")], [Journal("1", 95, "Law"), Journal("1", 5, "A")])
    lawyers = {key: Researcher(key, department="LAW") for key in "XY"}
    links = graph.authorships | {Authorship(key, "P0") for key in lawyers}
    joint = replace(graph, researchers={**graph.researchers, **lawyers}, authorships=links)
    assert estimates(joint) == estimates(graph_of([paper(issn="1")], [Journal("1", 95)]))


def test_a_journal_goes_by_the_row_of_the_area_then_the_general_one_then_the_others():
    def score(*rows):
        return scores([paper(area="09", issn="1;2")], rows)[0]

    own, general, other = Journal("2", 90, "9"), Journal("1", 50), Journal("1", 10, "13")
    assert score(own, general, other) > score(general, other) > score(other)
    assert score(general, other) == score(general)
    assert estimates(graph_of([paper(issn="3")], [general])) == {}


def test_openalexs_percentile_stands_over_the_count_but_its_zeros_are_a_tie():
    high, low = scores([paper(1, openalex_percentile=0.99), paper(9, openalex_percentile=0.2)])
    assert high > BASE_SCORE > low
    assert scores([paper(openalex_percentile=0.0)] * 3) == [BASE_SCORE] * 3


def test_an_ineligible_paper_has_an_estimate_and_moves_no_other():
    papers = [paper(at) for at in range(5)]
    *others, own = scores([*papers, paper(99, eligible=False)])
    assert others == scores(papers)
    assert own > BASE_SCORE == scores([paper(99, eligible=False)])[0]


def test_classes_of_ones_own_that_score_the_same_pool_their_chances():
    classes = {"top": 4, "good": 1, "fair": 0, "weak": 0, "nil": 0}
    rules = Rules("ours", 2, classes, ladder=(0, 0, 0, 1, 4))
    (found,) = chances([paper(0)], rules=rules)
    assert found == pytest.approx((0.7, 0.2, 0.1))
