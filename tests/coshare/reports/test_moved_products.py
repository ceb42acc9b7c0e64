"""What pages, workbooks and tables say of the products that the office moves between units."""

from decimal import Decimal
from io import BytesIO
from pathlib import Path

import pytest
from openpyxl import load_workbook

from coshare.assessment.division import solve
from coshare.assessment.explanation import Explainer
from coshare.assessment.figures.standings import shifted_between_departments, standings
from coshare.assessment.rules import load_rules
from coshare.assessment.selection.choice import select
from coshare.assessment.selection.comparison import Comparison
from coshare.assessment.settings import Settings
from coshare.export.directors import director_workbooks
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.office import Decision
from coshare.reports.disclosure import assessed
from coshare.reports.explanation import Presenter, explanation_page
from coshare.reports.listings import Listings
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import contents, csv_rows, says, section, table, text, words
from tests.coshare.reports.samples import college, department_page
from tests.graph_store.samples import dataset
from tests.support.filings import deciding

REF = load_rules("ref-2029")
# Each unit owes two outputs, and Tec adds no volume.
STAFF = [
    Researcher("ann", None, "Art", fte=0.8, sector="S"),
    Researcher("lee", None, "Law", fte=0.8, sector="S"),
    Researcher("tec", None, "Art", fte=0.0, sector="T"),
]
SCORES = {"A1": 4.0, "A2": 4.0, "A3": 3.0, "A4": 1.0, "L1": 2.0, "L2": 1.0, "T1": 2.5}
AUTHOR = {"A": "ann", "L": "lee", "T": "tec"}
UNITS = dataset(
    STAFF,
    [Publication(*pair) for pair in SCORES.items()],
    [(AUTHOR[key[0]], key) for key in SCORES],
)
languages = pytest.mark.parametrize("lang", ["en", "it"])


def moving(**units):
    return deciding(UNITS, [Decision(key, "move", department=it) for key, it in units.items()])


def run(data, rules=REF):
    return solve(data, Settings(rules)).results


def written(figure, lang):
    return figure.replace(".", ",") if lang == "it" else figure


@pytest.fixture(scope="module")
def results():
    """Art files A2 and A3 for 7 points, and Law A1 and L1 for 6. A4 is filed nowhere."""
    return run(moving(A1="Law", A4="Law"))


def test_a_persons_points_are_those_of_the_slots_that_they_fill(results):
    people = {key: (it.slots_filled, it.official) for key, it in results.researchers.items()}
    assert people == {"ann": (2, 7), "lee": (1, 2), "tec": (0, 0)}
    chosen = select(results.dataset, REF)
    assert {key: (it.filled, it.score) for key, it in chosen.people.items()} == people
    assert [it.score for it in chosen.departments.values()] == [7, 6]
    assert [it.official for it in results.departments.values()] == [7, 6]
    assert chosen.official.total == results.run.submitted_total == 13


def test_a_moved_product_stays_in_its_authors_sector_and_fractional_score(results):
    sector = results.groups("sectors")["S"]
    assert (sector.official_lower, sector.official, sector.official_upper) == (13, 13, 13)
    assert [it.fractional for it in results.researchers.values()] == [11, 2, 0]


@languages
def test_the_people_of_each_workbook_add_up_to_their_unit(results, lang):
    books = director_workbooks(results.dataset, results.selection, results.advice, lang)
    for unit, figures in {"Art": [(2, 7), (0, 0)], "Law": [(1, 2), (1, 4)]}.items():
        _, *rows = load_workbook(BytesIO(books[f"directors/{unit}.xlsx"])).worksheets[-1].values
        assert [row[-2:] for row in rows] == figures


@languages
def test_the_links_of_both_units_mark_what_was_moved(results, lang):
    art, law = Path("art.html"), Path("law.html")
    for page, unit in ((art, "Art"), (law, "Law")):
        page.write_text(department_page(results, unit, ReportOptions(lang=lang)), encoding="utf-8")
    assert [list(row.values()) for row in table(art, "moved-away").values()] == [
        ["A1", "ann", "Law", written("4.00", lang), "1"],
        ["A4", "ann", "Law", written("1.00", lang), "0"],
    ]
    staff = section(art, "researchers")
    assert says(staff, "moved.points_away", lang, points=written("4.00", lang))
    assert not says(staff, "moved.beyond_members", lang)
    assert says(section(law, "researchers"), "moved.beyond_members", lang)
    marked = [says(row, "moved.from", lang, department="Art") for row in table(law, "selection")]
    assert marked == [True, False]
    assert all(says(text(page), "glossary.official_moved", lang) for page in (art, law))


def test_what_was_moved_away_is_not_also_said_to_be_left_out(results):
    assert [it.publication.id for it in Listings(results).left_out({"ann", "tec"}, 10)] == ["T1"]


@languages
def test_a_researcher_is_told_where_their_products_went(results, lang):
    explanation, options = Explainer(results).researcher("ann"), ReportOptions(lang=lang)
    page = explanation_page(explanation, results, options, shared=True)
    for said in map(words, (page, Presenter(results, options).text(explanation))):
        assert says(said, "moved.to", lang, department="Law")
        assert says(said, "moved.points_away", lang, points=written("4.000", lang))


@languages
@pytest.mark.parametrize(
    "data", [moving(A1="Law"), moving(A1="Law", L1="Art", L2="Art")], ids=["gain", "no gain"]
)
def test_what_moves_shift_is_not_credited_to_the_fair_division(data, lang):
    index = write_reports(run(data), "out", ReportOptions(lang=lang), budget=Decimal(100))
    said = section(index, "conclusions")
    for code in ("no_shift", "gainer_moved", "loser_moved"):
        assert says(said, f"conclusion.{code}", lang)
    for code in ("moves", "gainer", "gainer_partly", "loser", "loser_partly"):
        assert not says(said, f"conclusion.{code}", lang)
    assert all(says(section(index, it), "moved.gaps", lang) for it in ("filing", "budget"))
    assert not says(text(index), "index.shifted", lang)


def test_no_figure_is_given_for_the_points_shifted_once_a_product_is_moved(results):
    for one, expected in ((run(UNITS), 0), (results, None)):
        shifted = shifted_between_departments(one, standings("departments", one.departments))
        assert (shifted and shifted.shapley) == expected


def test_a_report_without_moves_says_nothing_of_them():
    index = write_reports(run(UNITS), "out")
    for page in index.parent.rglob("*.html"):
        for code in ("moved.gaps", "moved.away", "moved.points_away", "glossary.official_moved"):
            assert not says(text(page), code)


def test_a_public_report_names_no_moved_product_and_nobodys_points(results):
    folder = write_reports(results, "out", ReportOptions(public=True, min_group=1)).parent
    for path in filter(lambda name: name.endswith(".html"), contents(folder)):
        said = text(folder / path)
        assert not {"A1", "A4", "ann"}.intersection(said.split())
        assert not says(said, "moved.points_away")
    assert csv_rows(folder / "public_scores.csv")[-1]["shifted_between_departments"] == ""


def test_somebody_who_scores_only_in_another_unit_counts_towards_a_groups_size():
    results = run(moving(T1="Law"))
    assert (results.researchers["tec"].official, results.researchers["tec"].value.upper) == (0, 0)
    assert "tec" in assessed(results)
    assert "tec" not in assessed(run(UNITS))


def test_a_product_that_changes_units_under_the_same_name_is_among_the_changes():
    before, after = select(UNITS, REF), select(moving(A1="Law"), REF)
    for change in (Comparison(before, after), Comparison(after, before)):
        assert [row[:2] for row in change.moves()["relocated"]] == [("A1", "ann")]
    assert Comparison(before, select(moving(A3="Law"), REF)).relocated == ()


@languages
@pytest.mark.parametrize("rules", ["vqr-2011-2014", "vqr-2020-2024", "ref-2029"])
def test_the_committees_chart_speaks_of_an_official_score_only_if_there_is_one(rules, lang):
    index = write_reports(run(college(), load_rules(rules)), "out", ReportOptions(lang=lang))
    said, is_official = section(index, "committees"), rules == "vqr-2011-2014"
    assert says(said, "chart.per_product", lang) == is_official
    assert says(said, "chart.best_products", lang) != is_official
