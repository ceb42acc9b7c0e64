"""Under its title, every page names its run and how accurate the run is."""

import re
from dataclasses import replace

import pytest

from coshare.assessment.explanation import Explainer
from coshare.reports.explanation import Presenter, explanation_page
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import says, words
from tests.coshare.reports.samples import department_page


def subtitle(markup):
    return words(re.search(r'(?s)</h1>\s*<p class="subtitle">.*?</p>', markup)[0])


def with_run(results, **changes):
    return replace(results, run=replace(results.run, **changes))


def first_subtitle(results, lang="en"):
    return subtitle(write_reports(results, "out", ReportOptions(lang=lang)).read_text("utf-8"))


@pytest.mark.parametrize("public", [False, True])
@pytest.mark.parametrize(("lang", "run"), [("en", "Run 2 "), ("it", "Calcolo 2 ")])
def test_every_page_opens_with_the_runs_number_date_and_accuracy(exact, lang, run, public):
    results, options = (
        with_run(exact, number=2),
        ReportOptions(lang=lang, public=public, min_group=1),
    )
    index = write_reports(results, "out", options)
    pages = [path.read_text("utf-8") for path in index.parent.rglob("*.html")]
    pages.append(department_page(results, "Law", options))
    explainer, presenter = Explainer(results), Presenter(results, options)
    explanations = explainer.explain("researcher", "r1"), explainer.explain("department", "Law")
    pages += [explanation_page(one, results, options, shared=True) for one in explanations]
    assert all("\n<body>\n" in page for page in pages)
    others = presenter.summary(), presenter.brief(explanations[0]), presenter.text(explanations[0])
    for said in (*map(subtitle, pages), *map(words, others)):
        assert run in said
        assert str(results.run.finished.year) in said
        assert says(said, "accuracy.exact", lang)


@pytest.mark.parametrize(("lang", "points"), [("en", "0.2"), ("it", "0,2")])
def test_a_sampled_run_gives_its_error_with_its_confidence(steered, lang, points):
    said = first_subtitle(steered, lang)
    assert says(said, "accuracy.likely", lang, points=points, percent="1", confidence="99")


def test_the_default_tolerance_is_given_in_points(estimated):
    assert says(first_subtitle(estimated), "accuracy.likely", points="0.001", percent="3")


def test_an_accuracy_that_was_missed_is_not_claimed(steered):
    said = first_subtitle(with_run(steered, accuracy_met=False))
    assert says(said, "accuracy.missed")
    assert "%" not in said


def test_a_run_without_sampling_speaks_of_no_confidence(estimated):
    people = {key: replace(one, method="bounded") for key, one in estimated.researchers.items()}
    assert says(first_subtitle(replace(estimated, researchers=people)), "accuracy.proven")


def test_exact_values_of_estimated_scores_are_not_simply_called_exact(exact):
    papers = {
        k: replace(one, score_estimated=True) for k, one in exact.dataset.publications.items()
    }
    said = first_subtitle(replace(exact, dataset=replace(exact.dataset, publications=papers)))
    assert says(said, "accuracy.exact_of_estimates")
