"""A public report reveals no person and no small group."""

import random
from decimal import Decimal
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from coshare.assessment.membership import membership
from coshare.errors import InputError
from coshare.graph_store.model import Researcher
from coshare.reports.disclosure import disclose
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import column, contents, table, text
from tests.coshare.reports.samples import institution, solved

PUBLIC = ReportOptions(public=True)


def staffed(sizes, committees=None, exempt=(), rules="vqr-2011-2014", idle=()):
    """Department A has A0, A1 and so on. Each has one publication, unless idle."""
    people = [
        Researcher(key, department=name, quota=0 if key in exempt else None)
        for name, size in sizes.items()
        for key in (f"{name}{number}" for number in range(size))
    ]
    papers = {f"p-{person.id}": (2, person.id) for person in people if person.id not in idle}
    return solved(institution(people, papers, committees), rules)


@pytest.mark.parametrize(
    ("sizes", "shown"),
    [
        ({"A": 9, "B": 5, "C": 5}, "ABC"),
        ({"A": 9, "B": 6, "C": 4}, "A"),  # the total less A and B would be C
        ({"A": 9, "B": 6, "C": 3, "D": 2}, "AB"),
        ({"A": 9, "B": 1}, ""),
        ({"A": 5}, "A"),
    ],
)
def test_a_small_department_is_hidden_among_enough_others(sizes, shown):
    assert disclose(staffed(sizes), 5).shown["departments"] == set(shown)


def test_a_committee_that_is_nearly_a_department_is_withheld():
    committees = {
        "All but one": "A0 A1 A2 A3 A4",
        "The same": "A0 A1 A2 A3 A4 A5",
        "Mixed": "B0 B1 B2 C0 C1 C2",
        "Tiny": "B7 B8",
    }
    shown = disclose(staffed({"A": 6, "B": 9, "C": 9}, committees), 5).shown
    assert shown["committees"] == {"The same", "Mixed"}


def test_sectors_and_new_hires_within_departments_are_published_where_large_enough():
    people = [
        Researcher(f"r{n}", None, f"D{n // 20}", f"S{n // 10}", new_hire=n % 10 < 5 or n == 39)
        for n in range(40)
    ]
    shown = disclose(solved(institution(people, {})), 5).shown
    assert shown["sectors"] == {"S0", "S1", "S2", "S3"}
    assert shown["hires_by_department"] == {"D0", "D1"}
    assert shown["hires_by_sector"] == {"S0", "S1"}  # the others would reveal the four left in S3


def test_exempt_people_hide_nobody():
    results = staffed({"A": 9, "B": 6, "C": 5}, exempt={"C0"})
    assert disclose(results, 5).shown["departments"] == {"A"}


@pytest.mark.parametrize("seed", range(40))
def test_no_combination_of_published_sums_isolates_a_small_group(seed):
    chance, ids = random.Random(seed), [f"r{number}" for number in range(13)]
    people = [
        Researcher(
            key, None, chance.choice("AABC"), chance.choice("XY"), new_hire=chance.random() < 0.5
        )
        for key in ids
    ]
    committees = {f"K{n}": " ".join(chance.sample(ids, chance.randint(2, 12))) for n in range(4)}
    results = solved(institution(people, {}, committees))
    groups, shown = membership(results.dataset), disclose(results, 3).shown
    published = [ids, *(groups[kind][name] for kind in shown for name in shown[kind])]
    sums = np.array([[key in members for key in ids] for members in published], float)
    # Some combination involves only these people exactly if the rank falls without them.
    rank = np.linalg.matrix_rank(sums)
    assert rank > 1
    for pair in combinations(range(len(ids)), 2):
        assert np.linalg.matrix_rank(np.delete(sums, pair, axis=1)) == rank


def test_no_name_id_or_title_is_anywhere_in_the_folder(estimated):
    write_reports(estimated, "out", PUBLIC, budget=Decimal(1000))
    files = contents(Path("out"))
    assert {"sectors.html", "new-hires.html"} < files.keys()
    assert any(name.startswith("committees/") for name in files)
    everything = " ".join(files) + b" ".join(files.values()).decode()
    data = estimated.dataset
    secrets = [*data.researchers, *data.publications]
    secrets += [person.name for person in data.researchers.values()]
    secrets += [item.title for item in data.publications.values()]
    assert [secret for secret in secrets if secret in everything] == []


def test_withheld_departments_are_one_row_that_completes_the_total_and_the_budget():
    results = staffed({"Arts": 9, "Botany": 6, "Canon": 4})
    index = write_reports(results, "out", PUBLIC, budget=Decimal(1900))
    assert column(index, "departments", "Shapley value") == {
        "Arts": "18.00",
        "All others together": "20.00",
        "Whole institution": "38.00",
    }
    assert table(index, "budget")["All others together"]["Amount"] == "1,000.00"
    assert "2 groups are not shown" in text(index)
    everything = str(contents(index.parent)).lower()
    assert "botany" not in everything
    assert "canon" not in everything


def test_a_users_template_is_told_of_nobody(estimated):
    Path("own").mkdir()
    told = "[run, tables, group, people, selection, reserves, repeated, seats]"
    for name in ("index", "department", "committee", "new-hires"):
        Path(f"own/{name}.html").write_text(f"{{{{ {told}|select('defined')|list }}}}")
    write_reports(estimated, "out", ReportOptions(public=True, templates=Path("own")))
    everything = b" ".join(contents(Path("out")).values()).decode()
    assert "Chemistry" in everything
    assert [key for key in estimated.researchers if key in everything] == []


def test_an_institution_below_the_minimum_has_no_public_report(exact):
    with pytest.raises(InputError, match="Fewer than 5"):
        write_reports(exact, "out", PUBLIC)
    assert not Path("out").exists()


def test_changes_between_runs_are_never_public(estimated):
    with pytest.raises(InputError, match="--since or --public"):
        write_reports(estimated, "out", PUBLIC, since=estimated)


def test_a_budget_does_not_give_away_a_withheld_negative_value():
    results = staffed({"A": 9, "B": 6, "C": 1}, rules="vqr-2004-2010", idle={"C0"})
    with pytest.raises(InputError, match="negative"):
        write_reports(results, "out", PUBLIC, budget=Decimal(100))
