"""The pages of explanations in a real Chromium."""

from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe

from coshare.assessment.explanation import Explainer
from coshare.assessment.scenarios.question import Question
from coshare.assessment.scenarios.whatif import answer
from coshare.cli.explanation_pages import explained_pages
from coshare.reports.explanation import Presenter
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.samples import college, solved


@pytest.fixture
def tab(browser):
    with browser.new_context(offline=True, viewport={"width": 360, "height": 700}) as context:
        yield context.new_page()


def test_a_reader_follows_names_from_the_report_to_a_colleague_and_a_department(tab, exact):
    pages = explained_pages(exact, ReportOptions(), ["all"])
    index = write_reports(exact, "report", explanations=pages)
    tab.goto(index.with_name("researchers.html").resolve().as_uri())
    tab.get_by_role("link", name="Researcher 1").click()
    tab.locator(".waterfall").get_by_role("link", name="Researcher 2").click()
    assert tab.locator("h1").inner_text() == "Researcher 2"
    tab.get_by_role("link", name="Law").click()
    assert "overlap with Physics costs each of the two 0.50" in tab.locator(".story").inner_text()


@pytest.mark.parametrize(
    ("rules", "lang"), [("vqr-2011-2014", "it"), ("vqr-2020-2024", "en"), ("ref-2021", "it")]
)
def test_a_page_fits_a_phone_and_can_be_read_aloud(tab, rules, lang):
    results = solved(college(), rules)
    explainer, presenter = Explainer(results), Presenter(results, ReportOptions(lang=lang))
    for kind, key in (("researcher", "r2"), ("department", "Law")):
        found = answer(Question(("p4",), {}), kind, key, results)
        page = presenter.page(explainer.explain(kind, key), link=lambda *_: "x.html", answer=found)
        Path("page.html").write_text(page, "utf-8")
        tab.goto(Path("page.html").resolve().as_uri())
        assert tab.evaluate("document.documentElement.scrollWidth") <= 360
        faults = Axe().run(tab).response["violations"]
        assert [one["id"] for one in faults if one["impact"] in ("serious", "critical")] == []
