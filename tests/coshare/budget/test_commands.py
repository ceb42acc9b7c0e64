"""`coshare budget`, on both stores."""

import csv
from pathlib import Path

import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

from coshare.assessment.budget import budgets_of
from coshare.cli import app
from coshare.errors import InputError
from coshare.graph_store.opening import open_store
from tests.coshare.reports.reading import english_in, says
from tests.support.commands import attempt, invoke

# The values are 1.7 for Fisica, 1 for Lettere and 0.3 for Chimica.
STAFF = "id,department\na,Fisica\nb,Lettere\nc,Chimica\n"
PAPERS = (
    "researcher_id,publication_id,score\na,P1,1\na,P2,0.7\nb,P3,0.6\nb,P4,0.4\nc,P5,0.2\nc,P6,0.1\n"
)
INDICATORS = "department,studenti\nFisica,100\nLettere,500\nChimica,400\n"
BY_BOTH = "--sum", 1000, "--part", "60:shapley", "--part", "40:studenti"


def take(**files):
    for name, text in files.items():
        Path(f"{name}.csv").write_text(text)
    invoke("import", *(f"{name}.csv" for name in files))


@pytest.fixture(autouse=True)
def _college(tmp_path, monkeypatch, store_location):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COSHARE_STORE", store_location)
    take(researchers=STAFF, publications=PAPERS, indicators=INDICATORS)
    invoke("compute")


def table(name, *flags):
    invoke("budget", "show", name, "--out", "out", *flags)
    with Path(f"out/budget-{name}.csv").open() as file:
        return {row["department"]: row for row in csv.DictReader(file)}


def shown(name, *flags):
    return [row["amount"] for _, row in sorted(table(name, *flags).items())]


def refused(code, *arguments):
    error = CliRunner().invoke(app, ["budget", *map(str, arguments)]).exception
    return isinstance(error, InputError) and error.code == f"budgets.{code}"


def test_flags_change_one_term_at_a_time_and_each_change_can_be_undone(store_location):
    invoke("budget", "set", "A", *BY_BOTH)
    assert shown("A") == ["220.00", "380.00", "400.00"]
    invoke("budget", "set", "A", "--floor", "25%")
    assert shown("A") == ["250.00", "365.38", "384.62"]
    assert says(invoke("budget", "set", "A", "--floor", "25%"), "budgets.unchanged")
    invoke("budget", "set", "A", "--floor", "")
    assert shown("A")[0] == "220.00"
    invoke("undo")
    invoke("budget", "remove", "A")
    assert refused("unknown", "show", "A")
    invoke("undo")
    assert (shown("A")[0], table("A")["Chimica"]["stale"]) == ("250.00", "False")
    invoke("undo")
    invoke("undo")
    with open_store(store_location) as store:
        assert budgets_of(store.snapshot().office) == {}


def test_a_settled_budget_stands_and_limits_the_change_of_the_next():
    invoke("budget", "set", "A", *BY_BOTH)
    following = "--previous", "budget:A", "--max-rise", "10%"
    assert "'A'" in attempt("budget", "set", "B", *BY_BOTH, *following)[1]
    assert refused("previous_open", "show", "B")
    invoke("budget", "settle", "A")
    take(
        publications=PAPERS.replace("P5,0.2", "P5,1").replace("P6,0.1", "P6,1"),
        indicators=INDICATORS.replace("400", "900"),
    )
    assert table("B")["Fisica"]["stale"] == "True"
    invoke("compute")

    assert shown("A") == ["220.00", "380.00", "400.00"] != shown("A", "--run", 2)
    assert [table("A", *it)["Fisica"]["settled"] for it in ((), ("--run", 1))] == ["True", "False"]
    chemistry = table("B")["Chimica"]
    assert (chemistry["amount"], chemistry["held_by"]) == ("242.00", "max_rise")
    assert (chemistry["run_id"][:4], chemistry["stale"]) == ("0002", "False")
    assert table("B", "--run", 1)["Fisica"]["stale"] == "True"

    for command in ("set", "A", "--cap", "50%"), ("settle", "A"), ("remove", "A"):
        assert refused("is_settled", *command)
    assert refused("followed", "reopen", "A")
    assert refused("is_open", "reopen", "B")
    invoke("budget", "settle", "B")
    invoke("budget", "reopen", "A")
    assert table("B")["Chimica"]["previous"] == "220.00"
    assert "0002" in invoke("budget", "list")


def test_a_stale_run_settles_a_budget_only_if_it_is_named():
    invoke("budget", "set", "A", *BY_BOTH)
    take(researchers=STAFF.replace("c,Chimica", "c,Fisica"))
    assert refused("settle_stale", "settle", "A")
    assert table("A")["Chimica"]["settled"] == "False"
    invoke("budget", "settle", "A", "--run", 1)
    assert [table("A")["Chimica"][it] for it in ("amount", "caveats")] == ["220.00", "stale"]


def test_guesses_show_in_a_working_and_in_the_table_of_a_settled_budget():
    take(reviews="publication_id,grade,reviewer\nP1,1,X\nP1,0.4,Y\n")
    invoke("compute")
    invoke("budget", "set", "A", *BY_BOTH)
    working = invoke("budget", "show", "A", "--department", "Fisica")
    assert says(working, "budgets.column.grades")
    assert "Lettere" not in working
    invoke("budget", "settle", "A")
    assert table("A")["Fisica"]["caveats"] == "guesses"


def test_a_file_gives_all_the_terms_and_the_workbook_all_the_working():
    Path("a.toml").write_text(
        'sum = 1000.50\ncap = "50%"\n[[parts]]\nname = "Merito"\nby = { i = 1, studenti = 0.01 }\n'
        'at_most = 5.0\ntimes = ["staff"]\n'
    )
    invoke("budget", "set", "A", "a.toml")
    said = invoke("budget", "show", "A", "--department", "fisica", "--out", "out", "--lang", "it")
    amounts, working, about = (list(it.values) for it in load_workbook("out/budget-A.xlsx"))
    assert sum(row[amounts[0].index("Importo")] for row in amounts[1:]) == pytest.approx(1000.5)
    assert [row[3] for row in working if row[0] == "Fisica"][:2] == [0.85, 100]
    assert english_in(f"{said} {amounts} {working} {about}") == []


def test_a_refused_budget_is_not_kept_and_one_that_cannot_be_divided_says_so():
    Path("bad.toml").write_text("sum = 1.500\n[[parts]]\nby = 'staff'")
    assert attempt("budget", "set", "A", "bad.toml")[0] == 2
    assert refused("cli.unread", "set", "A", "absent.toml")
    assert refused("unknown_figure", "set", "A", "--sum", 1, "--part", "students")
    assert refused("cli.bad_missing", "set", "A", *BY_BOTH, "--missing", "studenti")
    assert says(invoke("budget", "list"), "budgets.cli.none")

    status, said = attempt("budget", "set", "A", *BY_BOTH, "--floor", 400)
    assert status == 0
    assert says(said, "budgets.too_little")
    assert refused("too_little", "settle", "A")
    invoke("budget", "set", "A", "--without", "Chimica")
    assert refused("no_share", "show", "A", "--department", "Chimica")


def test_one_part_gives_the_amounts_of_the_report():
    invoke("budget", "set", "A", "--sum", "1000.01", "--part", "shapley")
    invoke("report", "--out", "report", "--budget", "1000.01")
    with Path("report/budget.csv").open(encoding="utf-8-sig") as file:
        reported = {it["department"]: (it["amount"], it["currency"]) for it in csv.DictReader(file)}
    assert reported == {name: (it["amount"], "EUR") for name, it in table("A").items()}
    assert table("A")["Fisica"]["currency"] == "EUR"
