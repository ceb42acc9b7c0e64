"""A committee's list of repeated products adds up to the sentence above it."""

import pytest

from coshare.graph_store.model import Researcher
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import page_of, says, table, text
from tests.coshare.reports.samples import edited, institution, solved


def board(dataset, rules, lang="en"):
    """The committee's page, and the cells of its list after each product's name."""
    index = write_reports(solved(dataset, rules), "out", ReportOptions(lang=lang))
    page = page_of(index, "committees", "Board")
    return text(page), [list(row.values())[1:] for row in table(page, "repeated").values()]


def coauthors(scores, members="a b"):
    people = [Researcher(key, department="Arts") for key in members.split()]
    papers = {f"p{number}": (score, members) for number, score in enumerate(scores)}
    return institution(people, papers, {"Board": members})


@pytest.mark.parametrize(("lang", "mark"), [("en", "."), ("it", ",")])
def test_a_product_that_counts_by_half_is_marked(lang, mark):
    said, rows = board(coauthors([1, 0.8, 0.5], "a b c"), "vqr-2020-2024", lang)
    halves = "a × 0.5 ; b × 0.5 ; c × 0.5", "0.50", "1.5", "1", "0.25"
    assert rows[2] == [cell.replace(".", mark) for cell in halves]
    assert [row[-1].replace(mark, ".") for row in rows] == ["2.00", "1.60", "0.25", "3.85"]
    assert says(said, "committee.twice", lang, points=f"3{mark}85")


def test_a_double_weighted_product_counts_twice_for_each_member():
    said, rows = board(edited(coauthors([0.7]), "p0", double_weight=True), "vqr-2011-2014")
    assert rows[0] == ["a × 2 ; b × 2", "0.70", "4", "2", "1.40"]
    assert says(said, "committee.twice", points="1.40")


def test_the_list_has_the_decimals_that_it_needs_to_add_up():
    said, rows = board(coauthors([0.125, 0.125]), "vqr-2011-2014")
    assert [row[-1] for row in rows] == ["0.125", "0.125", "0.250"]
    assert says(said, "committee.twice", points="0.250")
