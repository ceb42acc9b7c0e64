"""What the pages of a confidential report say."""

import math
from dataclasses import replace
from datetime import timedelta

import pytest

from coshare.graph_store.model import Dataset, Researcher
from coshare.messages import Message
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import column, contents, page_of, table, text
from tests.coshare.reports.samples import college, edited, institution, pooled_department, solved


def number(cell):
    return float(cell.removeprefix("≈ ").replace(",", "").replace("−", "-"))


def test_departments_add_up_to_the_total_with_the_people_who_have_none(index):
    assert column(index, "departments", "Shapley value") == {
        "Physics": "14.50",
        "Law": "14.50",
        "No department": "16.00",
        "Whole institution": "45.00",
    }
    assert "Researcher 3" in text(page_of(index, "departments", ""))


def test_departments_are_ranked_per_expected_product(index):
    rows = table(index, "departments")
    ranked = [(name, row["Rank"], row["Per expected product"]) for name, row in rows.items()]
    assert ranked[:3] == [
        ("Physics", "1", "7.250"),
        ("Law", "2", "3.625"),
        ("No department", "–", "8.000"),
    ]
    assert rows["Law"]["Slots filled"] == "50.0%"
    assert rows["Whole institution"]["Slots filled"] == "75.0%"


def test_a_department_is_shown_under_every_rule(index):
    physics = table(index, "filing")["Physics"]
    assert physics["Official score, lowest to highest"] == "14.00–15.00"
    assert physics["Equal fractions"] == "13.17"  # 7 + 8/3 + 7/2
    assert physics["Marginal contribution"] == "14.00"
    assert number(physics["Official minus Shapley"]) == number(physics["Official score"]) - 14.5
    assert "of 2 departments, by up to 1.00 points" in text(index)
    assert "Shifted between departments 0.50" in text(index)


def test_a_department_lists_its_products_reserves_and_empty_slots(index, exact):
    law = page_of(index, "departments", "Law")
    filed = {item.publication_id for item in exact.selection if item.researcher_id == "r2"}
    assert {name.split()[-1] for name in table(law, "selection")} == filed
    assert column(law, "unfilled", "Empty slots") == {"Researcher 4 r4": "2"}
    assert "2 expected products are missing" in text(law)
    reserves = column(page_of(index, "departments", ""), "reserves", "Could be filed under")
    assert reserves == {"Title of p5 p5": "Researcher 3 r3"}


def test_a_committee_shows_the_product_that_it_counts_twice(index):
    optics = table(index, "committees")["Optics"]
    assert (optics["Shapley value"], optics["Official score"]) == ("29.00", "30.00")
    assert optics["Of which counted twice"] == "8.00"
    counted = column(page_of(index, "committees", "Optics"), "repeated", "Counted for")
    assert counted == {"Title of p2 p2": "Researcher 1 r1 ; Researcher 2 r2", "In all": ""}


def test_a_mere_tie_is_not_double_counting():
    papers = {"p1": (1, "a b"), "p2": (1, "a b"), "p3": (1, "a b c"), "p4": (1, "a b c")}
    people = [Researcher(key, quota=1) for key in "ab"] + [Researcher("c")]
    index = write_reports(solved(institution(people, papers, {"Board": "a b"})), "out")
    assert table(index, "committees")["Board"]["Of which counted twice"] == "0.00"


def test_under_a_pool_the_third_best_product_counts_by_half():
    people = [Researcher(key, department="D") for key in "ab"]
    papers = {"p1": (1, "a"), "p2": (1, "a"), "shared": (0.8, "a b")}
    index = write_reports(
        solved(institution(people, papers, {"Board": "a b"}), "vqr-2020-2024"), "out"
    )
    board = table(index, "committees")["Board"]
    assert (board["Members’ best products"], board["Of which counted twice"]) == ("3.20", "0.40")


@pytest.mark.parametrize(
    ("rules", "code"),
    [("vqr-2011-2014", "rule"), ("vqr-2020-2024", "borrowed_rule"), ("ref-2029", "no_rule")],
)
def test_the_rule_for_committees_is_called_official_only_in_its_own_round(rules, code):
    dataset = institution([Researcher("a")], {"p": (1, "a")}, {"Board": "a"})
    index = write_reports(solved(dataset, rules), "out")
    assert Message(f"committee.{code}") in text(index)
    assert ("Official score" in table(index, "committees")["Board"]) == (code == "rule")


def test_a_person_on_two_committees_is_shown_on_both(index):
    for name, other in (("Optics", "Contracts"), ("Contracts", "Optics")):
        page = page_of(index, "committees", name)
        assert column(page, "researchers", "Also sits on")["Researcher 2 r2"] == other


def test_sectors_and_new_hires_have_their_tables(index):
    sectors = column(index.with_name("sectors.html"), None, "Shapley value")
    assert sectors == {"FIS/01": "14.50", "IUS/01": "14.50", "No sector": "16.00"}
    hires = column(index.with_name("new-hires.html"), None, "Shapley value")
    assert hires == {"Physics": "14.50", "Law": "0.00"}


def test_estimated_groups_keep_their_intervals_and_their_marginal_contributions(estimated):
    index = write_reports(estimated, "out")
    assert "–" in "".join(column(index, "departments", "Rank").values())
    rows = [*table(index, "committees").values(), *table(index.with_name("sectors.html")).values()]
    sampled = [row for row in rows if row["Proven interval"] != "exact"]
    assert sampled
    for row in sampled:
        lower, upper = map(number, row["Proven interval"].split("–"))
        low, high = map(number, row["99% confidence interval"].split("–"))
        assert row["Shapley value"].startswith("≈")
        assert lower <= low <= number(row["Shapley value"]) <= high <= upper
        assert number(row["Marginal contribution"]) <= high


@pytest.mark.parametrize("rules", ["vqr-2011-2014", "vqr-2004-2010", "vqr-2020-2024"])
def test_equal_fractions_add_up_to_the_total_and_skip_the_exempt(rules):
    dataset = college()
    exempt = replace(dataset.researchers["r2"], quota=0)
    results = solved(replace(dataset, researchers={**dataset.researchers, "r2": exempt}), rules)
    people = results.researchers
    assert math.fsum(one.fractional for one in people.values()) == pytest.approx(results.run.total)
    assert people["r2"].fractional == 0


def test_a_pool_explains_its_slots_and_a_value_without_publications():
    index = write_reports(solved(pooled_department(), "vqr-2020-2024"), "out")
    maths = page_of(index, "departments", "Maths")
    assert column(maths, "researchers", "Shapley value") == {"writer": "3.00", "idle": "1.00"}
    assert "A person without publications can still have a positive value" in text(maths)
    assert "1 expected product is missing" in text(maths)
    assert "owner can fill: 1. Empty slots of the department’s pool: 0." in text(maths)
    assert column(maths, "unfilled", "Empty slots") == {"idle": "1"}
    assert len(table(maths, "reserves")) == 2
    assert "is never less" not in text(index)


@pytest.mark.parametrize("public", [False, True])
def test_estimated_scores_and_a_missed_accuracy_are_on_every_page(tmp_path, public):
    results = solved(edited(college(), "p1", score_estimated=True))
    results = replace(results, run=replace(results.run, accuracy_met=False))
    options = ReportOptions(public=public, min_group=1)
    write_reports(results, tmp_path, options, since=None if public else results)
    pages = list(tmp_path.rglob("*.html"))
    assert len(pages) >= 8
    for page in pages:
        assert "estimated from citations" in text(page)
        assert "did not reach the accuracy" in text(page)


def test_a_sound_run_has_no_warning(index):
    assert 'class="notice"' not in index.read_text(encoding="utf-8")


def test_italian_pages_have_italian_words_and_numbers(exact):
    index = write_reports(exact, "out", ReportOptions(lang="it"))
    assert column(index, "departments", "Valore di Shapley")["Senza dipartimento"] == "16,00"
    assert '<html lang="it"' in index.read_text(encoding="utf-8")


def test_pages_depend_on_neither_timings_nor_the_order_of_records(estimated, tmp_path):
    def backwards(mapping):
        return dict(reversed(mapping.items()))

    noon = estimated.run.finished.replace(hour=12)
    first = replace(estimated, run=replace(estimated.run, finished=noon))
    data = first.dataset
    second = replace(
        first,
        run=replace(first.run, finished=noon + timedelta(hours=1), seconds={"solve": 9}, reused=3),
        dataset=replace(
            data, researchers=backwards(data.researchers), publications=backwards(data.publications)
        ),
        researchers=backwards(first.researchers),
        departments=backwards(first.departments),
        committees=backwards(first.committees),
        selection=first.selection[::-1],
        reserves=first.reserves[::-1],
    )
    write_reports(first, "first")
    write_reports(second, "second")
    assert contents(tmp_path / "first") == contents(tmp_path / "second")


@pytest.mark.parametrize("people", [[], [Researcher("exempt", department="Retired", quota=0)]])
def test_an_institution_that_owes_nothing_still_has_a_report(people):
    index = write_reports(solved(Dataset({person.id: person for person in people})), "out")
    assert table(index, "departments")["Whole institution"]["Shapley value"] == "0.00"
