"""What the pages say of the office's decisions, the reserves, and what was really filed."""

from dataclasses import replace
from decimal import Decimal

import pytest

from coshare.errors import InputError
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Decision, Filed
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import column, page_of, says, section, table, text, words
from tests.coshare.reports.samples import (
    department_page,
    edited,
    institution,
    rivals,
    solved,
    with_office,
)


def test_each_decision_is_listed_with_its_cost_or_why_it_has_no_effect():
    dataset = edited(rivals(), "pb", score=0.1)
    decisions = [Decision("pb", "pin", "b", "Her best, she says"), Decision("lost", "exclude")]
    index = write_reports(solved(with_office(dataset, decisions=decisions)), "out")
    rows = table(index.with_name("decisions.html"))
    pin = ["Title of pb pb", "Pinned", "Bo b", "Her best, she says", "0.30"]
    assert list(rows["Title of pb pb"].values()) == pin
    assert "no longer in the data" in rows["lost"]["Decision"]
    assert "1 decision names a record that is no longer" in section(index, "conclusions")
    assert list(table(page_of(index, "departments", "Botany"), "selection")) == [
        "Title of pb pb pinned"
    ]


def test_a_run_without_decisions_has_no_page_of_them(index):
    assert not index.with_name("decisions.html").exists()


def test_a_reserve_says_what_it_replaces_and_a_product_left_out_says_why():
    people = [Researcher("a", department="Arts", quota=1)]
    dataset = institution(people, {"best": (1, "a"), "next": (0.7, "a"), "late": (1, "a")})
    results = solved(with_office(dataset, decisions=[Decision("late", "ineligible")]))
    arts = page_of(write_reports(results, "out"), "departments", "Arts")
    reserve = table(arts, "reserves")["Title of next next"]
    assert reserve["Can replace"] == "Title of best best"
    assert reserve["Points lost by the swap"] == "0.30"
    assert column(arts, "left-out", "Reason") == {
        "Title of late late": "It is not eligible.",
        "Title of next next": "Each author who could file it is at their maximum. "
        "It would displace Title of best",
    }


def test_shared_and_double_weighted_products_and_former_staff_are_marked():
    people = [Researcher("a", department="Arts"), Researcher("b", department="Botany")]
    people.append(Researcher("left", department="Arts", former=True))
    papers = {"both": (3, "a b"), "book": (4, "b"), "old": (4, "left")}
    results = solved(edited(institution(people, papers), "book", double_weight=True), "ref-2021")
    index = write_reports(results, "out")
    assert column(page_of(index, "departments", "Arts"), "selection", "File under") == {
        "Title of old old": "left former staff",
        "Title of both both Also filed by Botany": "a",
    }
    botany = page_of(index, "departments", "Botany")
    assert "Title of book book double weight: fills two slots" in table(botany, "selection")
    assert "3 of 3 expected products" in text(botany)


def test_with_a_filed_table_the_pages_show_what_was_filed():
    index = write_reports(solved(with_office(rivals(), filed=[Filed("pa", "a")])), "out")
    assert "filed products scores 0.40, which is 1.70 less" in section(index, "conclusions")
    assert "Of the 3 slots for products, 2 stay empty" in section(index, "conclusions")
    arts = page_of(index, "departments", "Arts")
    assert column(arts, "selection", "Filed under") == {"Title of pa pa": "Ann a"}
    assert "Reserve list" not in text(arts)


def test_a_filed_table_that_beats_the_rules_is_not_called_the_best():
    filed = [Filed("both", "a"), Filed("both", "b"), Filed("pc", "c")]
    said = text(write_reports(solved(with_office(rivals(), filed=filed)), "out"))
    assert "0.60 more than the rules allow" in said
    assert "The filed list breaks a rule" in said


def test_a_directors_page_stands_alone_and_shows_no_outsider(steered):
    page = department_page(steered, "Chemistry")
    data = steered.dataset
    members = {key for key, one in data.researchers.items() if one.department == "Chemistry"}
    theirs = {item for key, item in data.authorships if key in members}
    assert {key for key in data.researchers if key in page} == members
    assert {key for key in data.publications if key in page} <= theirs
    assert page.count("href=") == page.count('href="#') + page.count('href="data:,"')


def test_a_directors_page_can_go_without_the_researchers_values(exact):
    valued = replace(exact.researchers["r2"], alone=123.45)
    results = replace(exact, researchers={**exact.researchers, "r2": valued})
    assert "123.45" in words(department_page(results, "Law"))
    assert "123.45" not in words(department_page(results, "Law", values=False))


def test_an_unknown_department_has_no_page(exact):
    with pytest.raises(InputError, match="no department 'Alchemy'"):
        department_page(exact, "Alchemy")


def test_a_server_can_have_every_name_linked_to_its_explanation(exact):
    index = write_reports(exact, "out", explanations={})
    page = index.with_name("researchers.html").read_text(encoding="utf-8")
    assert page.count('href="explanations/researcher-') == len(exact.researchers)


def test_a_selection_that_gave_up_points_is_not_said_to_reach_the_best_total():
    index = write_reports(solved(with_office(rivals(), decisions=[Decision("pc", "exclude")])), "o")
    for page in (index, page_of(index, "departments", "Arts")):
        assert "same best total" not in text(page)


def test_a_negative_cost_of_filing_is_called_a_gain():
    index = write_reports(solved(with_office(rivals(), decisions=[Decision("pc", "exclude")])), "o")
    canon = page_of(index, "departments", "Canon")
    assert list(column(canon, "left-out", "Points lost by filing it").values()) == ["−0.70"]
    assert says(section(canon, "left-out"), "department.negative_cost")


def test_a_range_that_may_be_wider_says_so_wherever_it_is_said_to_hold():
    results = solved(rivals())
    results = replace(results, advice=replace(results.advice, exact=False))
    index = write_reports(results, "out", budget=Decimal(100))
    places = [section(index, name) for name in ("departments", "budget")]
    places += [text(index.with_name("sectors.html")), words(department_page(results, "Arts"))]
    assert [says(said, "index.ranges_at_least") for said in places] == [True] * 4
