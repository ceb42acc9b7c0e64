"""The pages in a real Chromium."""

from decimal import Decimal
from pathlib import Path
from urllib.parse import urldefrag

import pytest
from axe_playwright_python.sync_playwright import Axe

from coshare.assessment.grades.guesses import with_guesses
from coshare.assessment.scoring import under_rules
from coshare.demo import demo_university
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Assumption
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import page_of
from tests.coshare.reports.samples import (
    HOSTILE,
    hostile_college,
    institution,
    settings,
    solved,
    with_office,
)


@pytest.fixture
def page(browser):
    """A tab that fails its test on any console message, dialog, or request but for a page."""
    faults = []

    def check(request):
        if not (request.url.startswith("file:") and request.is_navigation_request()):
            faults.append(request.url)

    with browser.new_context(offline=True) as context:
        tab = context.new_page()
        tab.on("request", check)
        for event in ("console", "pageerror", "dialog"):
            tab.on(event, lambda fault: faults.append(fault))
        yield tab
    assert faults == []


def visit(page, path):
    page.goto(path.resolve().as_uri())


def names(table):
    return table.locator("tbody tr:visible th").all_inner_texts()


@pytest.fixture(scope="module")
def site(steered, estimated, tmp_path_factory):
    folder, options = tmp_path_factory.mktemp("site"), ReportOptions(institution="Old College")
    return write_reports(steered, folder, options, budget=Decimal(1_500_000), since=estimated)


def test_every_page_is_linked_and_fits_a_phone(page, site):
    page.set_viewport_size({"width": 360, "height": 700})
    waiting, seen = {site.as_uri()}, set()
    while waiting:
        seen.add(address := waiting.pop())
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, address
        waiting |= {
            urldefrag(link).url for link in page.evaluate("[...document.links].map(a => a.href)")
        } - seen
    assert seen == {path.as_uri() for path in site.parent.rglob("*.html")}


def test_a_reader_clicks_through_to_a_department_and_back(page, site):
    visit(page, site)
    page.locator("#departments table").get_by_role("link", name="Chemistry").click()
    assert page.locator("h1").inner_text() == "Chemistry"
    page.get_by_role("link", name="Institution").click()
    assert page.url == site.as_uri()


@pytest.mark.parametrize(
    ("lang", "heading"), [("en", "Shapley value"), ("it", "Valore di Shapley")]
)
def test_a_table_sorts_by_number_in_either_language(page, lang, heading):
    scores = {"Ten": 10, "Thousand": 1200.5, "Less": 0.25, "Nine": 9.5, "Least": 0.1}
    people = [Researcher(name, department=name, quota=2) for name in scores]
    results = solved(
        institution(people, {name: (score, name) for name, score in scores.items()}),
        "vqr-2004-2010",
    )
    visit(page, write_reports(results, "out", ReportOptions(lang=lang)))
    table = page.locator("#departments table")
    table.get_by_role("button", name=heading).click()
    assert names(table) == ["Thousand", "Ten", "Nine", "Less", "Least"]
    table.get_by_role("button", name=heading).press("Enter")
    assert names(table) == ["Least", "Less", "Nine", "Ten", "Thousand"]
    table.get_by_role("button").nth(1).click()
    assert names(table) == sorted(scores)


def test_a_filter_keeps_the_rows_with_all_its_words(page, site, estimated):
    visit(page, site.with_name("researchers.html"))
    page.get_by_role("searchbox").fill("chémistry R14")
    people = estimated.dataset.researchers.values()
    wanted = {one.id for one in people if one.department == "Chemistry" and "R14" in one.id}
    assert {name.split()[-1] for name in names(page.locator("table"))} == wanted != set()
    page.get_by_role("searchbox").fill("")
    assert len(names(page.locator("table"))) == len(people)


def test_a_phone_shows_all_of_a_reserve_without_scrolling(page, site):
    page.set_viewport_size({"width": 360, "height": 700})
    visit(page, page_of(site, "departments", "Chemistry"))
    box = page.locator("#reserves .scroll")
    assert box.evaluate("box => box.scrollWidth <= box.clientWidth")
    cell = box.locator("tbody td").nth(1)
    assert cell.evaluate("cell => getComputedStyle(cell, '::before').content") == '"Can replace: "'


def test_the_pages_pass_an_accessibility_audit(page, site):
    for path in (site, page_of(site, "departments", "Law"), site.with_name("decisions.html")):
        visit(page, path)
        violations = Axe().run(page).response["violations"]
        assert [(fault["id"], fault["nodes"][0]["html"]) for fault in violations] == [], path


@pytest.mark.parametrize("lang", ["en", "it"])
def test_printed_tables_fit_the_sheet(page, steered, lang):
    site = write_reports(steered, "out", ReportOptions(lang=lang), budget=Decimal(15_000_000))
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 1000})  # A4 less its margins
    groups = [min(site.parent.glob(f"{kind}/*")) for kind in ("departments", "committees")]
    for path in (*site.parent.glob("*.html"), *groups):
        visit(page, path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 688, path
        assert not page.locator("input:visible, nav:visible").count()


@pytest.mark.parametrize("lang", ["en", "it"])
def test_pages_of_guesses_are_accessible_and_fit_a_phone_and_a_sheet(page, lang):
    rules = settings("vqr-2020-2024").rules
    doubted = with_office(demo_university(), assumptions=[Assumption("hit_rate", 0.6)])
    dataset = under_rules(with_guesses(under_rules(doubted, rules), rules), rules)
    results = solved(dataset, rules.name, tolerance=0.2)
    site = write_reports(results, "out", ReportOptions(lang=lang), budget=Decimal(15_000_000))
    for path in (site, page_of(site, "departments", "Law")):
        visit(page, path)
        assert [fault["id"] for fault in Axe().run(page).response["violations"]] == [], path
        for media, width in (("print", 688), ("screen", 360)):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 700})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, (path, media)


def test_hostile_names_stay_text_in_pages_and_charts(page, tmp_path):
    results = solved(hostile_college())
    write_reports(results, "deep/out", budget=Decimal(10), since=solved(institution([], {})))
    pages = list(tmp_path.rglob("*.html"))
    assert len(pages) == 7
    for path in pages:
        assert path.is_relative_to(tmp_path / "deep/out")
        visit(page, path)
        assert page.locator("script").count() == 1
        shown = page.locator("main").inner_text()
        assert HOSTILE in shown
        assert "&lt;" not in shown
    visit(page, Path("deep/out/index.html"))
    page.locator(".chart").get_by_role("link", name=HOSTILE).first.click()
    assert page.title() == HOSTILE


def test_a_charts_marks_stand_where_its_axis_says(page, index, exact):
    visit(page, index)
    chart = page.locator("#filing .chart")

    def edges(element):
        box = element.evaluate("element => element.getBoundingClientRect().toJSON()")
        return box["left"], box["right"]

    zero, step = (
        sum(edges(chart.locator(".axis text").get_by_text(tick, exact=True))) / 2
        for tick in ("0", "0.2")
    )

    def points(mark):
        element = chart.locator(".row", has_text="Physics").locator(mark)
        return [0.2 * (x - zero) / (step - zero) for x in edges(element)]

    gap = exact.departments["Physics"].official - 14.5
    assert points(".range") == pytest.approx([-0.5, 0.5], abs=0.02)
    assert sum(points(".official")) / 2 == pytest.approx(gap, abs=0.02)
    assert sum(points(".shapley")) / 2 == pytest.approx(0, abs=0.02)
