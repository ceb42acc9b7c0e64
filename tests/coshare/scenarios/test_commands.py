"""`coshare scenario`, and the what-if of `coshare explain`, which is one use of it."""

import json
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.coshare.ingest.samples import save
from tests.coshare.scenarios.support import HIRE, PAPERS, SEATS, STAFF, table
from tests.support.commands import attempt, invoke


@pytest.fixture(autouse=True)
def _imported(_own_folder):
    texts = {"staff": STAFF, "papers": PAPERS, "committees": SEATS}
    invoke("import", *(save(f"{name}.csv", text) for name, text in texts.items()))


def figures(row, *columns):
    return [float(row[name]) for name in columns]


def test_a_comparison_writes_each_department_before_and_after():
    invoke("scenario", "add", "plan", save("hire.csv", HIRE), "--without", "A")
    printed = invoke("scenario", "compare", "plan", "--out", "out")

    departments = table("out/departments.csv")
    first = ["department", "score_before", "score_after", "shapley_before", "shapley_after"]
    assert list(departments["Art"])[:5] == first
    assert figures(departments["Art"], *first[1:]) == [2.1, 1.4, 2.1, 1.4]
    assert figures(departments["Law"], *first[1:], "shapley_change") == [0.4, 1.4, 0.4, 1.4, 1]
    assert figures(table("out/totals.csv")["institution"], "score_change") == [0.3]
    assert table("out/researchers.csv")["H"]["department_after"] == "Law"
    assert table("out/selection_changes.csv")["P9"]["filed_under_after"] == "H (Law)"
    assert figures(table("out/committees.csv")["Optics"], "members_before", "members_after") == [
        2,
        1,
    ]
    assert "Eta (H)" in printed
    about = [line for (line,) in load_workbook("out/scenario.xlsx")["scenario"].values]
    assert any("Alfa (A)" in line for line in about)


def test_the_selection_alone_leaves_no_values_of_an_earlier_comparison_in_the_folder():
    invoke("scenario", "add", "plan", "--transfer", "B=Law")
    invoke("scenario", "compare", "plan", "--out", "out")
    invoke("scenario", "compare", "plan", "--out", "out", "--selection-only")
    assert table("out/departments.csv")["Law"]["shapley_after"] == ""
    assert table("out/researchers.csv") == {}


def test_files_are_read_in_the_classes_of_the_scenario_s_own_rules():
    invoke("scenario", "add", "plan", "--rules", "vqr-2020-2024")
    invoke("scenario", "add", "plan", save("hire.csv", HIRE.replace(",1\n", ",Standard\n")))
    invoke("scenario", "compare", "plan", "--out", "out")
    assert figures(table("out/researchers.csv")["H"], "shapley_after") == [0.5]
    invoke("scenario", "adopt", "plan")
    assert "vqr-2020-2024" in invoke("status")


def test_a_change_is_taken_out_by_its_number_in_the_list():
    invoke("scenario", "add", "plan", "--merge", "Law=Art", "--seat", "C=Optics", "--without", "B")
    assert "1. Beta (B)" in invoke("scenario", "list")
    assert attempt("scenario", "remove", "plan", "--change", 4)[0] == 2
    invoke("scenario", "remove", "plan", "--change", 1)
    assert "Beta" not in (listed := invoke("scenario", "list", "--lang", "it"))
    assert "2. Gamma (C) entra" in listed
    invoke("scenario", "remove", "plan")
    assert attempt("scenario", "compare", "plan")[0] == 2
    invoke("undo")
    assert "Optics" in invoke("scenario", "compare", "plan")


@pytest.mark.parametrize(
    "flags",
    [
        ("--transfer", "A"),
        ("--transfer", "A=Law", "--transfer", "A=Music"),
        ("--whole", "researchers"),
        ("--rules", "no-such-rules"),
        ("missing.csv",),
    ],
)
def test_a_bad_flag_is_refused_and_makes_no_scenario(flags):
    assert attempt("scenario", "add", "plan", *flags)[0] == 2
    assert "plan" not in invoke("scenario", "list")


def test_a_file_in_place_of_the_folder_is_refused():
    invoke("scenario", "add", "plan", "--without", "A")
    Path("taken").write_text("a file")
    assert attempt("scenario", "compare", "plan", "--out", "taken")[0] == 2


def test_a_what_if_gives_the_change_with_its_own_interval():
    invoke("compute")
    answer = json.loads(invoke("explain", "B", "--without", "P1", "--format", "json"))["what_if"]
    ends = dict.fromkeys(("shapley", "lower", "upper", "ci_lower", "ci_upper"), -0.5)
    assert answer["change"] == ends | {"std_error": 0}


def test_an_adopted_departure_is_not_listed_as_an_addition():
    invoke("correct", "researcher", "Z", "--add")
    invoke("scenario", "add", "plan", "--without", "A")
    invoke("scenario", "adopt", "plan")
    said = dict(line.split(": ") for line in invoke("correct", "list").splitlines())
    assert said["A"] != said["Z"]
