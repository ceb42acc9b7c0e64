from decimal import Decimal
from io import BytesIO

import pytest
from openpyxl import load_workbook

from coshare.assessment.explanation import Explainer
from coshare.export.directors import director_workbooks
from coshare.reports.explanation import Presenter
from coshare.reports.language import Language
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import english_in, spoken


def english_of(text, dataset):
    """The English in a text, apart from what the office's own data brought."""
    own = {item.title for item in dataset.publications.values()}
    own |= {seat.committee for seat in dataset.seats}
    own |= {text for one in dataset.researchers.values() for text in (one.department, one.name)}
    own |= {decision.note for decision in dataset.office.decisions}
    for given in sorted(filter(None, own), key=len, reverse=True):
        text = text.replace(given, " ")
    return english_in(text)


@pytest.mark.parametrize("public", [False, True])
def test_an_italian_report_has_no_english(steered, public):
    options = ReportOptions(lang="it", public=public)
    index = write_reports(steered, "out", options, budget=Decimal(1000))
    pages = {path.name: path.read_text("utf-8") for path in index.parent.rglob("*.html")}
    found = {name: english_of(spoken(page), steered.dataset) for name, page in pages.items()}
    assert found
    assert {name: english for name, english in found.items() if english} == {}


def test_italian_explanations_have_no_english(exact):
    explainer, presenter = Explainer(exact), Presenter(exact, ReportOptions(lang="it"))
    explanations = [explainer.explain("researcher", key) for key in exact.researchers]
    explanations += [explainer.explain("department", name) for name in exact.departments]
    said = [f"{spoken(presenter.page(one))} {presenter.text(one)}" for one in explanations]
    assert english_of(" ".join([*said, spoken(presenter.summary())]), exact.dataset) == []


def test_italian_workbooks_for_directors_have_no_english(steered):
    books = director_workbooks(steered.dataset, steered.selection, steered.advice, "it")
    sheets = [sheet for book in books.values() for sheet in load_workbook(BytesIO(book))]
    cells = {str(cell) for sheet in sheets for row in sheet.values for cell in (sheet.title, *row)}
    assert english_of(" | ".join(cells), steered.dataset) == []


def test_an_office_can_reword_a_broken_rule_under_its_former_name(tmp_path):
    (tmp_path / "en.toml").write_text('[desk.broken]\nineligible = "Not {products}!"')
    assert Language("en", tmp_path).text("broken.ineligible", products="P1") == "Not P1!"
