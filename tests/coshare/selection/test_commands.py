"""`select`, `check`, `decide` and `log`, and the files that they write and read."""

import csv
import json
import os
import subprocess
from pathlib import Path
from typing import get_args

import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

from coshare.assessment.rules import load_rules
from coshare.assessment.selection.choice import select
from coshare.assessment.selection.wording import sentence
from coshare.cli import app
from coshare.errors import InputError
from coshare.export.directors import director_workbooks, remove_old_workbooks
from coshare.export.files import write_files
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Decision
from coshare.graph_store.selection import (
    BrokenRule,
    Conflict,
    ConflictCode,
    LeftOut,
    NoteCode,
    Reason,
    Remark,
)
from tests.support.commands import COSHARE, invoke
from tests.support.filings import random_campaign

FILES = {
    "researchers.csv": "id,name,department\nA,Łukasz,Art\nB,Bea,Art\nC,Carl,Law/Tax\nD,Dora,Zoo\n",
    "publications.csv": (
        "id,score,title,year,doi,author_count,double_weight,eligible\n"
        "P1,A,=Shared,2021,10.1000/one,3,,\nP2,B,Book,2022,,1,yes,\nP3,C,Third,2022,,2,,\n"
        "P4,D,Fourth,2023,,1,,\nP5,E,Fifth,2023,,1,,\nP6,A,Retracted,2023,,1,,no\n"
        "P7,D,Seventh,2024,,1,,\nP8,D,Eighth,2024,,1,,\nP9,C,Ninth,2024,,1,,\n"
    ),
    "authorships.csv": "researcher_id,publication_id\n"
    + "".join(
        f"{name},P{number}\n"
        for name, numbers in {"A": "1234568", "B": "37", "C": "19", "D": "1"}.items()
        for number in numbers
    ),
    "decisions.csv": "publication_id,decision,researcher_id\nP9,pin,C\nP8,exclude,\n",
}


@pytest.fixture(autouse=True)
def _imported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("input").mkdir()
    for name, text in FILES.items():
        Path("input", name).write_text(text, encoding="utf-8")
    invoke("import", "input", "--rules", "vqr-2020-2024")


def table(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def checked(rows):
    lines = [row if row.count(",") == 2 else f"{row}," for row in rows]
    Path("mine.csv").write_text("\n".join(["publication_id,researcher_id,weight", *lines]))
    return CliRunner().invoke(app, ["check", "mine.csv"], catch_exceptions=False)


def test_select_writes_tables_that_name_people_and_products():
    assert "scores 5 points, and fills 8 of 9 slots" in invoke("select", "--out", "out")
    first, *_ = rows = table("out/selection.csv")
    assert list(first)[:3] == ["publication_id", "researcher_id", "score"]
    assert first.items() >= {"title": "'=Shared", "year": "2021", "doi": "10.1000/one"}.items()
    totals = json.loads(Path("out/selection.json").read_text(encoding="utf-8"))
    assert sum(float(row["score"]) for row in rows) == pytest.approx(totals["submitted_total"])
    reasons = {row["publication_id"]: row["reason"] for row in table("out/left_out.csv")}
    assert (
        reasons.items() >= {"P6": "ineligible", "P8": "excluded", "P5": "department_full"}.items()
    )
    assert all(row["replaces"] for row in table("out/reserves.csv"))
    assert [row["status"] for row in table("out/decision_costs.csv")] == ["applied"] * 2


def test_a_run_files_what_select_does():
    invoke("select", "--out", "alone")
    invoke("compute")
    invoke("export", "--out", "run")
    for name in ("selection", "reserves", "left_out", "decision_costs"):
        assert table(f"run/{name}.csv") == table(f"alone/{name}.csv")


@pytest.mark.parametrize("lang", ["en", "it"])
def test_a_director_sees_one_department_and_check_reads_the_workbook(lang):
    invoke("select", "--out", "out", "--lang", lang)
    books = sorted(Path("out/directors").glob("*.xlsx"))
    assert [book.name for book in books] == ["Art.xlsx", "Law Tax.xlsx", "Zoo.xlsx"]
    cells = {cell for sheet in load_workbook(books[1]) for row in sheet.values for cell in row}
    assert {"Carl", "=Shared", "Ninth"} <= cells
    assert not cells & {"Łukasz", "A", "Book"}
    assert not any("shapley" in str(cell).lower() for cell in cells)
    assert "breaks no rule" in invoke("check", books[1])


def test_the_workbook_of_a_department_that_has_gone_is_deleted_unless_it_was_edited():
    def export(*departments):
        books = {f"directors/{name}.xlsx": name.encode() for name in departments}
        write_files(books, "out")
        remove_old_workbooks(books, "out")

    export("Art", "Law", "Zoo")
    Path("out/directors/Law.xlsx").write_bytes(b"with the director's notes")
    Path("out/directors/Zoo in March.xlsx").write_bytes(b"Zoo")
    export("Art")
    left = sorted(book.stem for book in Path("out/directors").glob("*.xlsx"))
    assert left == ["Art", "Law", "Zoo in March"]


def test_a_decision_under_other_rules_says_that_they_replace_the_stores(monkeypatch):
    monkeypatch.setenv("COSHARE_RULES", "vqr-2015-2019")
    ended = CliRunner().invoke(app, ["decide", "exclude", "P5"], catch_exceptions=False)
    assert "rules change from vqr-2020-2024 to vqr-2015-2019" in ended.stderr


def test_rules_that_lack_the_class_of_the_offices_grade_are_refused_with_a_remedy_that_works():
    invoke("decide", "grade", "P5", "Eccezionale")
    other_rules = "select", "--out", "out", "--rules", "vqr-2011-2014"
    with pytest.raises(InputError, match="own grade of 'P5' with `coshare decide grade ID deliv"):
        invoke(*other_rules)
    invoke("decide", "grade", "P5", "delivered")
    assert "Under vqr-2011-2014" in invoke(*other_rules)


def test_every_reason_has_its_words_in_both_languages():
    for seed in range(40):
        selection = select(*random_campaign(seed))
        for lang in ("en", "it"):
            parts = selection.dataset, selection.submissions, selection.advice
            assert director_workbooks(*parts, lang)
    pin = (Decision("P", "pin"),)
    records = [Remark(code) for code in (*get_args(BrokenRule), *get_args(NoteCode))]
    records += [Conflict(code, pin) for code in get_args(ConflictCode)]
    records += [LeftOut("P", reason) for reason in get_args(Reason)]
    assert len({sentence(record, Dataset()) for record in records}) == len(records)


def test_check_accepts_what_select_wrote():
    invoke("select", "--out", "out", "--xlsx")
    for file in ("out/selection.csv", "out/selection.xlsx"):
        assert "The gap is 0 points" in invoke("check", file)


def test_check_gives_the_gap_and_the_swaps_that_close_it():
    ended = checked(["P9,C", "P1,C", "P1,D", "P2,A", "P3,B", "P4,A", "P5,A"])
    assert ended.exit_code == 0
    assert "The gap is 0.2 points" in ended.stdout
    assert "+0.2: withdraw P5 under Łukasz (A); file P7 under Bea (B)." in ended.stdout


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["P0,A"], "There is no publication P0"),
        (["P1,Z"], "Z is not on the staff"),
        (["P2,B"], "Bea (B) is not an author of P2"),
        (["P6,A"], "P6 is not eligible"),
        (["P8,A"], "the office has excluded it"),
        (["P4,A,2"], "P4 is counted 2 times"),
        (["P4,A", "P4,A"], "P4 is counted 2 times"),
        (["P3,A", "P3,B"], "P3 is filed more than once in Art"),
        (["P1,A", "P1,C", "P1,D"], "P1 is filed by 3 departments"),
        (["P2,A,2", "P3,A", "P4,A", "P5,A"], "Łukasz (A) fills 5 slots, and may fill 4"),
        (["P2,A,2", "P4,A", "P5,A", "P3,B", "P7,B"], "In Art, 4 products are filed beyond"),
    ],
)
def test_check_exits_with_2_for_each_kind_of_fault(rows, message):
    ended = checked(["P9,C", *rows])
    assert (ended.exit_code, "has 1 fault " in ended.stdout) == (2, True)
    assert message in ended.stdout


def test_check_exits_with_2_for_a_pin_that_is_ignored():
    ended = checked(["P1,C"])
    assert (ended.exit_code, "P9 is pinned to Carl (C)" in ended.stdout) == (2, True)


def test_decisions_are_priced_logged_and_outlive_a_replacement():
    assert "That costs 0.2 points" in invoke(
        "decide", "pin", "P5", "A", "--by", "Anna", "--note", "Why"
    )
    invoke("decide", "grade", "P4", "Eccezionale")
    Path("input/decisions.csv").unlink()
    invoke("import", "input", "--replace")
    listed = invoke("decide", "list")
    assert "pin P5 to Łukasz (A) (Why): costs" in listed
    assert "P4 is graded Eccezionale" in listed
    assert "Anna: pin P5 for A, cost 0.2: Why" in invoke("log")
    assert "Anna,pin,P5,A,Why" in invoke("log", "--csv")
    invoke("decide", "swap", "A", "P5", "P8")
    invoke("decide", "lift", "P8")
    assert "P8" not in invoke("decide", "list")


def test_an_import_of_decisions_in_conflict_is_refused():
    Path("decisions.csv").write_text("publication_id,decision,researcher_id\nP3,pin,A\nP3,pin,B\n")
    with pytest.raises(Exception, match=r"cannot all hold(?s:.*)pin P3 to Bea \(B\), pin P3 to Ł"):
        invoke("import", "decisions.csv")
    assert "P3" not in invoke("decide", "list")


def test_the_funding_weights_weigh_the_stored_classes_anew():
    assert load_rules("ref-2029-funding").classes["3*"] == 1
    Path("stars.csv").write_text("id,score\n" + "".join(f"P{n},3*\n" for n in range(1, 10)))
    invoke("import", "stars.csv", "--rules", "ref-2021")
    assert "scores 24 points" in invoke("select", "--out", "out")
    assert "scores 8 points" in invoke("select", "--out", "out", "--rules", "ref-2021-funding")


@pytest.mark.parametrize(
    ("variables", "name"),
    [
        ({"PYTHONIOENCODING": "cp1252"}, b"\\u0141ukasz"),
        ({"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}, "Łukasz".encode()),
    ],
)
def test_a_pipe_with_a_narrow_encoding_takes_any_name(variables, name):
    query = "MATCH (r:Researcher) RETURN r.name"
    for arguments, status, stream in (
        (["query", query], 0, "stdout"),
        (["decide", "pin", "P8", "A"], 2, "stderr"),
    ):
        ended = subprocess.run(
            [*COSHARE, *arguments], capture_output=True, env=os.environ | variables
        )
        assert ended.returncode == status, ended.stderr
        assert name in getattr(ended, stream)
