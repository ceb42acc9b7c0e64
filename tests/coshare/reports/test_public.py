"""A public report reveals no person and no small group."""

import random
from dataclasses import replace
from decimal import Decimal
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from coshare.assessment.membership import membership
from coshare.errors import InputError
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Mean
from coshare.reports.disclosure import disclose
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import column, contents, csv_rows, section, table, text
from tests.coshare.reports.samples import institution, solved, with_office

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


@pytest.mark.parametrize("run", ["estimated", "steered"])
def test_no_name_id_or_title_is_anywhere_in_the_folder(request, run):
    estimated = request.getfixturevalue(run)
    explanations = {"explanations/researcher-r001.html": "R001"}
    write_reports(estimated, "out", PUBLIC, budget=Decimal(1000), explanations=explanations)
    files = contents(Path("out"))
    assert {"sectors.html", "new-hires.html"} < files.keys()
    assert any(name.startswith("committees/") for name in files)
    everything = " ".join(files) + b" ".join(files.values()).decode()
    data = estimated.dataset
    secrets = [*data.researchers, *data.publications]
    secrets += [person.name for person in data.researchers.values()]
    secrets += [decision.note for decision in data.office.decisions if decision.note]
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


def test_a_users_template_is_told_of_nobody(steered):
    Path("own").mkdir()
    lists = "people, selection, reserves, left_out, repeated, seats, notes, decisions"
    told = f"[run, tables, group, conclusions, budgets, {lists}]"
    for name in ("index", "department", "committee", "new-hires"):
        Path(f"own/{name}.html").write_text(f"{{{{ {told}|select('defined')|list }}}}")
    options = ReportOptions(public=True, templates=Path("own"))
    write_reports(steered, "out", options, budget=Decimal(1000))
    everything = b" ".join(contents(Path("out")).values()).decode()
    assert "Chemistry" in everything
    ids = [*steered.researchers, *steered.dataset.publications]
    assert [key for key in ids if key in everything] == []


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


def test_a_former_member_of_staff_cannot_be_found_by_subtraction():
    people = [Researcher(f"r{n}", department="Arts") for n in range(6)]
    people.append(Researcher("left", department="Arts", former=True))
    present = {"Board": " ".join(person.id for person in people[:6])}
    results = solved(institution(people, {"p": (4, "left")}, present), "ref-2021")
    assert results.researchers["left"].value.shapley > 0
    assert disclose(results, 5).shown["committees"] == set()


def test_withheld_departments_get_no_second_sum_by_an_index():
    dataset = staffed({"Arts": 9, "Botany": 6, "Canon": 4}).dataset
    people = {key: replace(one, sector=one.department) for key, one in dataset.researchers.items()}
    means = [Mean(1, "Arts"), Mean(2, "Botany"), Mean(3, "Canon")]
    results = solved(with_office(replace(dataset, researchers=people), means=means))
    index = write_reports(results, "out", PUBLIC, budget=Decimal(1900))
    assert {row["basis"] for row in csv_rows(index.with_name("budget.csv"))} == {"score"}
    assert table(index, "indices")["All others together"]["R by Shapley value"] == "–"


def test_a_lone_department_names_people_only_in_a_confidential_report():
    people = [Researcher(f"r{n}", f"Name {n}", "Arts", quota=1) for n in range(6)]
    results = solved(institution(people, {"p": (1, "r0 r1")}))
    assert "Name " in section(write_reports(results, "closed"), "conclusions")
    assert "Name " not in text(write_reports(results, "open", PUBLIC))


def test_a_public_folder_takes_its_own_tables_but_no_other(estimated):
    write_reports(estimated, "out", PUBLIC, budget=Decimal(1000))
    write_reports(estimated, "out", PUBLIC)
    assert [path.name for path in Path("out").glob("*.csv")] == ["public_scores.csv"]
    Path("out/shapley.csv").touch()
    with pytest.raises(InputError, match="may hold individual data"):
        write_reports(estimated, "out", PUBLIC)
