"""Under pooled rules the proven intervals are too wide to help, so they are folded away."""

import shutil
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest

from coshare.assessment.explanation import Explainer
from coshare.assessment.scenarios.question import Question
from coshare.assessment.scenarios.whatif import answer
from coshare.reports.explanation import Presenter, explanation_page
from coshare.reports.language import Language
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.samples import department_page
from tests.support.environment import unavailable


@pytest.fixture
def tab(browser):
    with browser.new_context(offline=True, java_script_enabled=False) as context:
        yield context.new_page()


def shown(tab, path):
    tab.goto(Path(path).resolve().as_uri())
    return tab.locator("main").inner_text()


def printed(path):
    if not shutil.which("pdftotext"):
        unavailable("pdftotext is not installed")
    return subprocess.run(
        ["pdftotext", path, "-"], capture_output=True, text=True, check=True
    ).stdout


def intervals(value, lang="en", digits=2):
    """The likely and the proven interval, as a page writes them."""
    interval = Language(lang).interval
    return interval(value.ci_lower, value.ci_upper, digits), interval(
        value.lower, value.upper, digits
    )


@pytest.mark.parametrize("lang", ["en", "it"])
def test_a_pooled_page_shows_a_proven_interval_only_on_request(tab, steered, lang):
    options = ReportOptions(lang=lang)
    index = write_reports(steered, "out", options, budget=Decimal(1000))
    key, person = next(item for item in steered.researchers.items() if item[1].method == "sampled")
    explanation = Explainer(steered).explain("researcher", key)
    Path("own.html").write_text(explanation_page(explanation, steered, options), "utf-8")
    Path("link.html").write_text(department_page(steered, "Chemistry", options), "utf-8")
    chemistry = intervals(steered.departments["Chemistry"].value, lang)
    for path, (likely, proven) in {
        index: chemistry,
        "link.html": chemistry,
        index.with_name("researchers.html"): intervals(person.value, lang),
        "own.html": intervals(person.value, lang, 3),
    }.items():
        said = shown(tab, path)
        assert likely in said
        assert proven not in said, path
        assert not tab.locator("th:visible", has_text=Language(lang).text("term.proven")).count()
        for summary in tab.locator("summary").all():
            summary.click()
        assert proven in tab.locator("main").inner_text()


def test_the_pruning_table_is_folded_too_and_all_of_it_prints(tab, steered):
    heading = Language("en").text("term.largest_component")
    assert heading not in shown(tab, write_reports(steered, "out"))
    tab.pdf(path="index.pdf")
    Path("link.html").write_text(department_page(steered, "Chemistry"), "utf-8")
    shown(tab, "link.html")
    tab.pdf(path="link.pdf")
    proven = intervals(steered.departments["Chemistry"].value)[1]
    assert proven in printed("index.pdf")
    assert proven in printed("link.pdf")
    assert "Largest" in printed("index.pdf")


def test_a_what_if_folds_its_proven_intervals(tab, steered):
    key, person = next(item for item in steered.researchers.items() if item[1].method == "sampled")
    paper = next(row.publication_id for row in steered.selection if row.researcher_id == key)
    found = answer(Question((paper,), {}), "researcher", key, steered)
    explanation = Explainer(steered).explain("researcher", key)
    page = Presenter(steered, ReportOptions()).page(explanation, answer=found)
    Path("own.html").write_text(page, "utf-8")
    for value in (person.value, found.after.value, found.move.change):
        assert intervals(value, digits=3)[1] in page
        assert intervals(value, digits=3)[1] not in shown(tab, "own.html")


def test_under_individual_quotas_nothing_is_folded(estimated):
    index = write_reports(estimated, "out", budget=Decimal(1000))
    assert not any("<details" in page.read_text("utf-8") for page in index.parent.rglob("*.html"))
