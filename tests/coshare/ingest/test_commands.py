"""`coshare import` and `coshare export`."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from coshare.assessment.rules import load_rules
from coshare.assessment.settings import rules_record
from coshare.cli import app
from coshare.errors import InputError
from coshare.graph_store.errors import NoStoreError
from coshare.graph_store.opening import open_store
from tests.coshare.ingest.samples import TABLES, UNIVERSITY, coshare, folder, graph_of, save
from tests.graph_store import samples


def invoke(*arguments):
    return CliRunner().invoke(app, arguments)


def refused(*arguments):
    error = invoke(*arguments).exception
    assert isinstance(error, InputError), error
    return str(error)


def stored():
    with open_store("coshare.db", create=False) as store:
        return graph_of(store)


@pytest.fixture
def computed():
    with open_store("coshare.db") as store:
        samples.load(store, samples.UNIVERSITY)
        run = samples.run(1, settings={"rules": rules_record(load_rules("vqr-2011-2014"))})
        store.publish(replace(samples.results(1), run=run), {}, 10)


def test_import_counts_its_changes_and_then_finds_none():
    assert invoke("import", folder()).stdout.splitlines() == [
        "Researchers: 3 added",
        "Publications: 3 added",
        "Authorships: 4 added",
        "Committee seats: 2 added",
    ]
    assert invoke("import", "in").stdout.startswith("No changes")
    assert stored() == UNIVERSITY


def test_bad_input_exits_with_2_and_one_line_even_in_an_ascii_locale():
    invoke("import", folder())
    bad = folder(publications=[*TABLES["publications"], ["P4", "più o meno", "", ""]])
    done = coshare("import", bad, LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    assert (done.returncode, done.stdout) == (2, "")
    [line] = done.stderr.splitlines()
    assert "in/publications.csv, row 5: score 'più o meno' is neither" in line
    assert stored() == UNIVERSITY


def test_neither_a_dry_run_nor_bad_input_creates_a_store(store_location):
    dry = invoke("import", folder(), "--dry-run", "--store", store_location)
    assert "added: '00123', 'NA', 'R3'" in dry.stdout
    refused("import", folder(researchers="id\nR3\n"), "--store", store_location)
    with pytest.raises(NoStoreError):
        open_store(store_location, create=False)


@pytest.mark.parametrize("flags", [[], ["--dry-run"], ["--problems", "all.csv"]])
def test_problems_are_grouped_by_cause_and_listed_in_full_in_a_file(flags, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    unknown = [*([f"X{n}", "P1"] for n in range(25)), ["R3", "P9"]]
    done = invoke("import", folder(authorships=[*TABLES["authorships"], *unknown]), *flags)
    message = str(done.exception)
    assert message.count("there is no researcher") == 3
    assert "22 more of this kind" in message
    assert "there is no publication with the id 'P9'" in message
    listed = Path(re.search(r"Every problem is listed in (.*)\.", done.stderr)[1])
    rows = list(csv.DictReader(listed.read_text("utf-8-sig").splitlines()))
    assert [row["row"] for row in rows] == [str(number) for number in range(6, 32)]


def test_a_dry_run_tells_what_each_file_was_taken_for():
    staff = save("a.csv", "Matricola;Dipartimento\n1;Fisica\n")
    said = invoke("import", staff, "--dry-run").stderr
    assert "a.csv: researchers, 1 row, with researcher_id from 'Matricola', department from" in said


def test_without_rules_an_import_uses_those_of_the_store():
    header = "researcher_id,publication_id,score\n"
    invoke("import", save("a.csv", f"{header}R1,P1,Eccellente\n"), "--rules", "vqr-2020-2024")
    invoke("import", save("b.csv", f"{header}R1,P2,Eccellente\n"))
    assert [item.score for item in stored().publications.values()] == [0.8, 0.8]
    invoke("import", save("c.csv", f"{header}R1,P3,0.4\n"), "--rules", "vqr-2011-2014")
    assert [item.score for item in stored().publications.values()] == [1, 1, 0.4]


def test_a_refusal_comes_with_the_notes_that_may_explain_it():
    done = invoke("import", folder(publications="id,points\nP1,1\n007,1\nP3,1\n"))
    assert "columns not used: 'points'" in done.stderr


def test_replace_names_force_and_obeys_it():
    invoke("import", folder())
    smaller = ("import", "in", "--years", "2021-2022", "--replace")
    dry = invoke(*smaller, "--dry-run")
    assert "removed: 'P3'" in dry.stdout
    assert "--force" in str(dry.exception)
    assert "--force" in refused(*smaller)
    assert stored() == UNIVERSITY
    assert "Publications: 1 removed" in invoke(*smaller, "--force").stdout


def test_coshare_toml_sets_columns_and_years_and_a_flag_overrides_it():
    save("coshare.toml", '[columns]\nscore = "points"\n[warehouse]\nyears = "2021"\n')
    inputs = folder(publications="id,points,year\nP1,1,2021\n007,1,2022\nP3,1,2019\n")
    invoke("import", inputs)
    assert stored().publications.keys() == {"P1"}
    invoke("import", inputs, "--years", "2019")
    assert stored().publications.keys() == {"P1", "P3"}
    assert "--years is 'soon'" in refused("import", inputs, "--years", "soon")


def test_scores_are_estimated_only_on_request():
    flat = save("flat.csv", "researcher_id,publication_id,citations\nR1,P1,3\n")
    assert "--estimate-scores" in refused("import", flat)
    assert "the results are estimates" in invoke("import", flat, "--estimate-scores").stderr


@pytest.mark.usefixtures("computed")
def test_export_lists_its_files_and_warns_of_estimates_and_of_stale_results():
    done = invoke("export", "--out", "out", "--format", "XLSX", "--format", "graphml")
    listed = [path for path in done.stdout.splitlines() if "/directors/" not in path]
    assert listed == ["out/graph.graphml", "out/results.xlsx", "out/run.json"]
    assert "are estimates" in done.stderr
    assert "stale" not in done.stderr
    invoke("import", save("staff.csv", "id\nr9\n"))
    assert "stale" in invoke("export", "--out", "out").stderr


@pytest.mark.usefixtures("computed")
def test_export_goes_to_the_configured_destination_only_without_out(sqlite):
    assert "Say where to export" in refused("export")
    save("coshare.toml", f"[warehouse]\ndestination = '{sqlite.url}'\n")
    invoke("export", "--out", "out")
    assert sqlite.run("SELECT name FROM sqlite_master") == []
    invoke("export")
    assert sqlite.run("SELECT count(*) FROM coshare_shapley") == [(5,)]


def test_export_before_compute_says_what_to_run():
    invoke("import", folder())
    assert "Run `coshare compute` first" in refused("export", "--out", "out")
