"""Points that the filing loses are told apart from those that the fair division moves."""

from dataclasses import replace
from decimal import Decimal

import pytest

from coshare.assessment.explanation import Explainer
from coshare.assessment.scenarios.question import Question
from coshare.assessment.scenarios.whatif import answer
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Decision, Filed
from coshare.graph_store.results import Value
from coshare.reports.explanation import Presenter, explanation_page
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import says, section, table, text, words
from tests.coshare.reports.samples import (
    college,
    department_page,
    edited,
    institution,
    solved,
    with_office,
)

PEOPLE = [Researcher(key, department=key.upper(), quota=1) for key in "abc"]
GAINS = "conclusion.gainer", "conclusion.gainer_unsettled", "conclusion.gainer_unclear"


def strangers(people=PEOPLE, **office):
    """Nobody shares a paper, so the fair division can move nothing."""
    papers = {"best": (1, "a"), "next": (0.4, "a"), "pb": (0.7, "b"), "pc": (0.7, "c")}
    return with_office(institution(people, papers), **office)


def split_book(**office):
    """Each author would file half of the book, which the rules forbid: 1 point is lost."""
    people = [replace(person, quota=2) for person in PEOPLE[:2]]
    papers = {"book": (1, "a b"), "pa": (1, "a"), "pb": (1, "b")}
    return with_office(edited(institution(people, papers), "book", double_weight=True), **office)


def conclusions(results, lang="en"):
    return section(write_reports(results, "out", ReportOptions(lang=lang)), "conclusions")


@pytest.mark.parametrize("lang", ["en", "it"])
@pytest.mark.parametrize(
    "dataset",
    [
        strangers(decisions=[Decision("best", "exclude")]),
        strangers(decisions=[Decision("next", "pin")]),
        strangers(filed=[Filed("next", "a"), Filed("pb", "b"), Filed("pc", "c")]),
        strangers(
            [replace(person, department="One") for person in PEOPLE],
            decisions=[Decision("best", "exclude")],
        ),
    ],
    ids=["exclusion", "pin", "filed", "one department"],
)
def test_lost_points_are_nobodys_gain(dataset, lang):
    said = conclusions(solved(dataset), lang)
    assert not any(says(said, code, lang) for code in ("conclusion.moves", *GAINS))
    assert says(said, "conclusion.no_shift", lang)
    assert says(said, "conclusion.gainer_maybe", lang, points="0.60" if lang == "en" else "0,60")


def test_a_gain_larger_than_the_lost_points_is_stated_with_them():
    papers = {"both": (1, "a b"), "own": (0.4, "b"), "best": (0.5, "c"), "next": (0.4, "c")}
    dataset = with_office(institution(PEOPLE, papers), decisions=[Decision("best", "exclude")])
    said = conclusions(solved(dataset))
    assert not any(says(said, code) for code in GAINS)
    assert says(said, "conclusion.gainer_partly", name="B", points="0.30", gap="0.10")
    assert says(said, "conclusion.loser", name="A", points="0.30")


def test_a_public_report_does_not_deny_a_shift_from_the_departments_that_it_withholds():
    staff = {"A": "a f", "B": "b", "C": "c d e", "G": "g h i"}
    people = [Researcher(key, None, name, quota=1) for name in staff for key in staff[name].split()]
    papers = {"both": (1, "a c"), "own": (0.4, "c"), "pd": (1, "d"), "pg": (1, "g")}
    decisions = [Decision("pd", "exclude"), Decision("pg", "exclude")]
    dataset = with_office(institution(people, papers), decisions=decisions)
    index = write_reports(solved(dataset), "out", ReportOptions(public=True, min_group=3))
    assert says(text(index), "conclusion.gainer_maybe", name="C")
    assert says(text(index), "conclusion.moves")


def test_a_gain_is_not_stated_where_the_interval_lets_the_lost_points_cover_it():
    results = solved(strangers(decisions=[Decision("best", "exclude")]))
    guessed = {"A": Value(1.2, 0.9, 1.3, 0.9, 1.3), "B": Value(0.5, 0.4, 0.8, 0.4, 0.8)}
    groups = {k: replace(g, value=guessed.get(k, g.value)) for k, g in results.departments.items()}
    said = conclusions(replace(results, departments=groups))
    assert says(said, "conclusion.gainer_maybe", name="A", points="≈ 0.80")
    assert not says(said, "conclusion.moves")


def test_points_filed_against_the_rules_are_nobodys_loss():
    filed = [Filed("best", "a"), Filed("next", "a"), Filed("pb", "b"), Filed("pc", "c")]
    said = conclusions(solved(strangers(filed=filed)))
    assert not says(said, "conclusion.loser")
    assert says(said, "conclusion.loser_maybe", name="A", points="0.40")


@pytest.mark.parametrize(
    ("decisions", "cause"),
    [
        ([], "halves"),
        ([Decision("gone", "exclude")], "halves"),
        ([Decision("book", "exclude")], "both"),
    ],
)
def test_the_cost_of_halves_is_not_laid_on_the_offices_decisions(decisions, cause):
    index = write_reports(solved(split_book(decisions=decisions)), "out")
    assert not says(text(index), "conclusion.steered")
    assert not any(says(text(index), code) for code in GAINS)
    assert says(section(index, "filing"), f"shortfall.{cause}")
    if decisions:
        assert says(text(index.with_name("decisions.html")), "decisions.halves", points="1.00")


def test_a_what_if_speaks_of_no_decisions_where_there_are_none():
    results = solved(split_book())
    found = answer(Question((), {"pa": 0.9}), "researcher", "a", results)
    explanation = Explainer(results).explain("researcher", "a")
    assert "decisions" not in Presenter(results, ReportOptions()).text(explanation, found)


def test_the_differences_add_up_to_the_lost_points():
    index = write_reports(solved(strangers(decisions=[Decision("best", "exclude")])), "out")
    gaps = [row["Official minus Shapley"] for row in table(index, "filing").values()]
    assert gaps == ["−0.60", "0.00", "0.00", "−0.60"]


@pytest.mark.parametrize("public", [False, True])
@pytest.mark.parametrize("lang", ["en", "it"])
def test_every_page_that_sets_the_two_scores_side_by_side_names_the_lost_points(lang, public):
    results = solved(with_office(college(), decisions=[Decision("p6", "exclude")]))
    options = ReportOptions(lang=lang, public=public, min_group=1)
    index = write_reports(results, "out", options, budget=Decimal(100))
    pages = [text(page) for page in index.parent.rglob("*.html") if page.stem != "decisions"]
    if not public:
        explanation = Explainer(results).explain("researcher", "r3")
        pages.append(words(department_page(results, "Law", options)))
        pages.append(words(explanation_page(explanation, results, options, shared=True)))
        pages.append(words(Presenter(results, options).summary()))
    assert all(says(page, "shortfall.decisions", lang) for page in pages)
    assert says(section(index, "budget"), "shortfall.budget", lang)


def test_a_selection_that_loses_nothing_has_no_such_note(index):
    assert not says(text(index), "shortfall.no_gain")
