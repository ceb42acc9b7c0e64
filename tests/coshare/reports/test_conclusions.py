"""The first page's conclusions, and sentences that are true under every rule set."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import get_args

import pytest

from coshare.assessment.rules import built_in
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Decision, Filed
from coshare.graph_store.results import Value
from coshare.graph_store.selection import ConflictCode, NoteCode, Reason
from coshare.messages import catalogue
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import column, page_of, section, text
from tests.coshare.reports.samples import (
    college,
    edited,
    institution,
    pooled_department,
    rivals,
    solved,
    with_office,
)

FILED = [Filed("both", "a"), Filed("pb", "b"), Filed("pc", "c")]


def conclusions(dataset, rules="vqr-2011-2014"):
    return section(write_reports(solved(dataset, rules), "out"), "conclusions")


def test_the_first_page_bears_the_name_and_opens_with_its_conclusions(exact):
    index = write_reports(exact, "out", ReportOptions(institution="Old College"))
    opening = (
        r"Old College A fair division .{100,155} In short The best score .* is 45\.00 points\."
    )
    assert re.search(opening, text(index))
    assert "Of the 8 slots for products, 2 stay empty. Law has the most" in text(index)
    assert "Every Shapley value is exact." in text(index)


def test_slots_that_score_nothing_are_counted():
    said = conclusions(edited(rivals(), "pc", score=0))
    assert "A product that scores 0 fills 1 slot. Canon has the most" in said


def test_a_gain_that_another_selection_could_undo_is_not_stated_as_a_fact():
    said = conclusions(rivals())
    assert "loses most: 0.30 points. An equally good selection could undo either." in said
    assert "scores of 2 departments depend on which equally good selection is filed" in said


def test_a_gain_that_every_best_selection_leaves_is_stated_as_one():
    people = [Researcher(key, department=key.upper(), quota=1) for key in "abc"]
    said = conclusions(institution(people, {"both": (1, "a b"), "own": (0.4, "b")}))
    assert "B gains most by it: 0.30 points. A loses most: 0.30 points." in said
    assert "equally good" not in said


def test_the_largest_loss_is_named_even_where_it_could_be_noise():
    results = solved(with_office(rivals(), filed=FILED))
    canon = replace(results.departments["Canon"], value=Value(0.2, 0, 1, 0, 1))
    index = write_reports(
        replace(results, departments={**results.departments, "Canon": canon}), "o"
    )
    assert "Canon seems to lose most: ≈ 0.50 points, which is within" in text(index)


def test_a_filed_table_settles_who_gains_and_who_loses():
    said = conclusions(with_office(rivals(), filed=FILED))
    assert "Botany gains most by it: 0.30 points. Arts loses most: 0.30 points." in said
    assert "equally good" not in said


def test_an_official_rank_is_a_range_until_the_filing_is_known():
    ranks = column(write_reports(solved(rivals()), "open"), "departments", "Official rank")
    assert [ranks[name] for name in ("Arts", "Botany", "Canon")] == ["1–3", "1–3", "1–3"]
    index = write_reports(solved(with_office(rivals(), filed=FILED)), "filed")
    ranks = column(index, "departments", "Official rank")
    assert [ranks[name] for name in ("Arts", "Botany", "Canon")] == ["1", "3", "2"]
    assert "lowest to highest" not in text(index)


def test_points_that_a_decision_costs_have_shifted_to_nobody():
    dataset = with_office(rivals(), decisions=[Decision("both", "exclude")])
    index = write_reports(solved(dataset), "out")
    assert "the selection scores 1.50, which is 0.60 less" in section(index, "conclusions")
    assert "Shifted between departments 0.00" in text(index)
    assert "Shifted between people 0.00" in text(index)


def test_a_sampled_run_says_what_is_uncertain_and_never_that_nothing_is(steered):
    index = write_reports(steered, "out")
    estimates = sum(person.method != "exact" for person in steered.researchers.values())
    assert f"{estimates} are estimates" in section(index, "conclusions")
    assert "points, with 99% confidence" in section(index, "conclusions")
    assert not re.search("Nothing was estimated|Every .{0,25} is exact", text(index))


def test_under_a_pool_nobody_owes_products_of_their_own_or_loses_points():
    dataset = replace(pooled_department(), seats=institution([], {}, {"Board": "writer"}).seats)
    index = write_reports(solved(dataset, "vqr-2020-2024"), "out")
    assert "Shifted between people" not in text(index)
    board = text(page_of(index, "committees", "Board"))
    assert "products filed: 4; slots brought to the pool: 2.5" in board
    assert "4 of 2.5" not in board


def test_the_pages_of_the_ref_describe_no_rule_of_the_vqr():
    index = write_reports(solved(college(), "ref-2021"), "out")
    for page in index.parent.rglob("*.html"):
        assert "VQR" not in text(page)
    assert "Every department with an author can file it" in text(index)
    assert "Official score" not in text(page_of(index, "committees", "Optics"))
    assert "Official score" not in text(index.with_name("new-hires.html"))
    assert "forbid judging individuals" in text(index.with_name("researchers.html"))
    assert "none gains or loses" in section(index, "conclusions")


def test_a_missing_author_count_is_said_to_cost_something():
    people = [Researcher(key, department=key) for key in "ab"]
    said = conclusions(institution(people, {"p": (0.8, "a b")}), "vqr-2020-2024")
    assert "may cost up to 0.80 points: add the column author_count" in said


@pytest.mark.parametrize("lang", ["en", "it"])
@pytest.mark.parametrize("rules", sorted(built_in()))
def test_no_sentence_runs_into_the_next_or_keeps_a_gap(rules, lang):
    dataset = with_office(college(), decisions=[Decision("p6", "exclude")])
    options = ReportOptions(lang=lang)
    index = write_reports(solved(dataset, rules), "out", options, budget=Decimal(100))
    for page in index.parent.rglob("*.html"):
        assert not re.findall(r"[a-zà)]\.[A-Z]\w+|[{}]|\bNone\b|\bnan\b", text(page)), page


@pytest.mark.parametrize("lang", ["en", "it"])
def test_every_code_of_the_selection_has_its_words(lang):
    codes = {"reason": Reason, "conflict": ConflictCode, "note": NoteCode}
    keys = {f"{table}.{code}" for table, kind in codes.items() for code in get_args(kind)}
    assert keys <= catalogue(lang).keys()
