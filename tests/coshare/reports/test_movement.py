from dataclasses import replace

import pytest

from coshare.assessment.figures.values import Move, known
from coshare.graph_store.model import Researcher
from coshare.graph_store.results import Value
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import column, table, text
from tests.coshare.reports.samples import college, edited, solved


def changes(now, then):
    return write_reports(now, "out", since=then).with_name("changes.html")


@pytest.mark.parametrize(
    ("other", "likely", "proven"),
    [
        (known(5.5), False, False),
        (known(7), True, False),
        (known(9), True, True),
        (known(1), True, True),
    ],
)
def test_a_change_counts_only_beyond_the_uncertainty(other, likely, proven):
    for move in (Move(Value(5, 2, 8, 4, 6), other), Move(other, Value(5, 2, 8, 4, 6))):
        assert (move.likely, move.proven) == (likely, proven)


def test_noise_is_no_change():
    assert not Move(known(0.3), known(0.1 + 0.2)).likely


def test_only_those_who_moved_are_listed(exact):
    page = changes(solved(edited(college(), "p1", score=9)), exact)
    assert column(page, "departments", "Change") == {"Physics": "+2.000"}
    assert column(page, "researchers", "Status") == {"Researcher 1 r1": "proven change"}
    assert "Moved: 1. Unchanged or within the uncertainty: 3." in text(page)


def test_arrivals_and_departures_are_listed(exact):
    dataset = college()
    people = {key: person for key, person in dataset.researchers.items() if key != "r4"}
    people["r5"] = Researcher("r5", department="Music")
    page = changes(solved(replace(dataset, researchers=people, seats=frozenset())), exact)
    assert column(page, "researchers", "Status") == {"r5": "new", "Researcher 4 r4": "gone"}
    assert set(table(page, "departments")) == {"Music"}
    assert set(column(page, "committees", "Status").values()) == {"gone"}


def test_another_seed_moves_nobody(estimated):
    again = solved(estimated.dataset, epsilon=0.03, seed=1)
    assert again.researchers != estimated.researchers
    assert text(changes(again, estimated)).count("Moved: 0.") == 3


def test_a_change_of_rules_is_pointed_out(exact):
    page = changes(solved(college(), "vqr-2004-2010"), exact)
    assert "followed other rules (vqr-2011-2014)" in text(page)
