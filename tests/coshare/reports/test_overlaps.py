"""What a page says of an overlap is true whether it adds points or costs them."""

import re

import pytest

from coshare.assessment.explanation import Explainer
from coshare.graph_store.model import Researcher
from coshare.reports.explanation import explanation_page
from coshare.reports.options import ReportOptions
from tests.coshare.reports.reading import says, words
from tests.coshare.reports.samples import institution, solved


@pytest.mark.parametrize(
    ("lang", "gain", "loss"), [("en", "gain", "lose"), ("it", "guadagn", "perd")]
)
def test_an_overlap_that_adds_points_is_not_called_a_loss(lang, gain, loss):
    people = [Researcher(key, department="Maths") for key in "ab"]
    papers = {f"p{number}": (1, "a b") for number in range(5)}
    results = solved(institution(people, papers), "vqr-2020-2024")
    explanation = Explainer(results).explain("researcher", "a")
    assert explanation.overlaps[0].amount.points > 0
    page = explanation_page(explanation, results, ReportOptions(lang=lang))
    said = words(re.search(r'(?s)<section id="why">.*?</section>', page)[0])
    assert says(said, "waterfall.adds", lang)
    assert all(gain in sentence for sentence in said.split(". ") if loss in sentence)
