"""run, compute, query, status and demo, as a user meets them."""

import csv
import io
import json
import random
import re
import shlex
import shutil
import signal
import subprocess
import sys
from graphlib import TopologicalSorter

import grimp
import pytest

from coshare.graph_store.opening import open_store
from coshare.synthetic import synthetic_university, write_university
from scripts.cli_reference import commands
from tests.support.commands import COSHARE, attempt, invoke, spawn
from tests.support.environment import ROOT

EXAMPLE = ROOT / "examples" / "university"
QUICK = ("--tolerance", "0.02")
VALUES = (
    "MATCH (r:Researcher) RETURN r.id, r.shapley, r.shapley_lower, r.shapley_upper ORDER BY r.id"
)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def tiny(tmp_path):
    path = tmp_path / "tiny.csv"
    path.write_text("researcher_id,publication_id,score\nA,P1,1\nB,P1,1\nB,P2,0.4\n")
    return path


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def shuffled_copy(source, target):
    for path in shutil.copytree(source, target).iterdir():
        header, *rows = path.read_text().splitlines(keepends=True)
        random.Random(0).shuffle(rows)
        path.write_text("".join([header, *rows]))
    return target


def test_files_are_the_same_on_either_store_with_any_workers_and_row_order(
    tmp_path, neo4j_location
):
    invoke("run", EXAMPLE, "--out", "one", "--workers", 1, *QUICK)
    shuffled = shuffled_copy(EXAMPLE, tmp_path / "shuffled")
    invoke("run", shuffled, "--out", "two", "--workers", 2, "--store", neo4j_location, *QUICK)
    assert files(tmp_path / "one") == files(tmp_path / "two")

    with (tmp_path / "one" / "shapley.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {row["method"] for row in rows} == {"exact", "bounded", "sampled"}
    expected = [
        [row["id"], *(float(row[c]) for c in ("shapley", "lower", "upper"))] for row in rows
    ]
    for store in ("coshare.db", neo4j_location):
        answer = json.loads(invoke("query", VALUES, "--format", "json", "--store", store))
        assert [list(row.values()) for row in answer] == expected


def test_run_prints_the_funnel_that_run_json_keeps(tiny, tmp_path):
    printed = invoke("run", tiny, "--out", "out")
    record = json.loads((tmp_path / "out" / "run.json").read_text())
    lines = [line.split() for line in printed.splitlines()]
    for step in record["steps"]:
        assert " ".join(map(str, step.values())).split() in lines
    assert "a total score of 1.4 among 2 researchers" in printed
    assert "2 exact, 0 bounded, 0 sampled" in printed


def test_a_run_out_of_time_says_so_and_is_still_valid(tmp_path):
    assert "NOT met" in invoke("run", EXAMPLE, "--out", "out", "--time-limit", "0.001")
    assert json.loads((tmp_path / "out" / "run.json").read_text())["accuracy_met"] is False
    assert "accuracy not met" in invoke("status")


def test_status_follows_the_data_and_the_runs(tiny, store_location, monkeypatch):
    monkeypatch.setenv("COSHARE_STORE", store_location)
    invoke("import", tiny)
    assert "stale, since nothing has been computed" in invoke("status")
    invoke("compute")
    assert "Results: up to date." in invoke("status")
    assert "Nothing has changed" in invoke("compute")
    invoke("compute", "--seed", 5)
    assert "but the settings differ" in invoke("status")
    tiny.write_text(tiny.read_text().replace("0.4", "0.7"))
    invoke("import", tiny)
    assert "stale, since the data has changed since run 0002" in invoke("status")


def test_flags_beat_the_environment_which_beats_the_file(tiny, tmp_path, monkeypatch):
    (tmp_path / "coshare.toml").write_text("seed = 1\nepsilon = 0.1\ndelta = 0.1\n")
    monkeypatch.setenv("COSHARE_SEED", "2")
    monkeypatch.setenv("COSHARE_EPSILON", "0.2")
    invoke("run", tiny, "--out", "out", "--seed", 3)
    settings = json.loads((tmp_path / "out" / "run.json").read_text())["settings"]
    assert (settings["seed"], settings["epsilon"], settings["delta"]) == (3, 0.2, 0.1)


def test_query_writes_each_format_and_takes_parameters(tiny):
    invoke("run", tiny, "--out", "out")
    query = "query", "MATCH (r:Researcher {id: $id}) RETURN r.shapley AS value, r.name AS name"
    ask = (*query, "--param", "id=B", "--format")
    assert json.loads(invoke(*ask, "json")) == [{"value": 0.9, "name": None}]
    assert list(csv.reader(io.StringIO(invoke(*ask, "csv")))) == [["value", "name"], ["0.9", ""]]
    assert invoke(*ask, "table") == "value  name\n-----  ----\n0.9\n"


def test_demo_plays_todays_rules_and_ignores_the_users_settings(tmp_path, monkeypatch):
    monkeypatch.setenv("COSHARE_STORE", "precious.db")
    invoke("demo")
    record = json.loads((tmp_path / "coshare-demo" / "out" / "run.json").read_text())
    assert (record["settings"]["rules"]["name"], record["accuracy_met"]) == ("vqr-2020-2024", True)
    assert (tmp_path / "coshare-demo" / "out" / "index.html").exists()
    assert not (tmp_path / "precious.db").exists()

    monkeypatch.delenv("COSHARE_STORE")
    assert "R001" in invoke("explain", "R001")
    invoke("report", "--out", "again")
    assert "Synthetic University" in (tmp_path / "again" / "index.html").read_text("utf-8")


def test_the_example_is_the_synthetic_university(tmp_path):
    write_university(synthetic_university(), tmp_path / "written")
    assert files(tmp_path / "written") == files(EXAMPLE)


def test_the_steps_that_a_run_suggests_work(tiny):
    printed = spawn("run", tiny, "--out", "out", "--store", "my store.db").stderr
    steps = [
        shlex.split(line, comments=True)[1:] for line in printed.split("Next:\n")[1].splitlines()
    ]
    assert [step[0] for step in steps] == ["explain", "serve"]
    assert "0.5" in invoke(*steps[0])


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["run", "tiny.csv", "--out", "out", "--epsilon", "2"], 2, "epsilon = 2.0"),
        (["run", "tiny.csv", "--out", "out", "--method", "magic"], 2, "'fpras'"),
        (["run", "tiny.csv", "--out", "out", "--workers", "0"], 2, "number of cores"),
        (["run", "tiny.csv", "--out", "out", "--rules", "vqr"], 2, "vqr-2020-2024"),
        (["run", "tiny.csv", "--out", "tiny.csv"], 2, "Name a folder"),
        (["compute"], 2, "coshare.db"),
        (["query", "RETURN 1", "--param", "id"], 2, "NAME=TEXT"),
        (["import", "tiny.csv", "--store", "tiny.csv/x.db"], 1, "tiny.csv"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_nothing_behind(tiny, arguments, status, message):
    ended = spawn(*arguments)
    assert (ended.returncode, ended.stdout) == (status, "")
    assert message in ended.stderr
    assert ended.stderr.count("\n") == 1
    assert list(tiny.parent.iterdir()) == [tiny]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_a_run_and_the_next_one_succeeds(tiny, store_location, number):
    invoke("run", tiny, "--out", "out", "--store", store_location)
    endless = ["--method", "fpras", "--epsilon", "0.0002", "--store", store_location]
    with subprocess.Popen(
        [*COSHARE, "compute", *endless], stderr=subprocess.PIPE, text=True
    ) as run:
        assert any("Algorithm 1 needs" in line for line in run.stderr)
        run.send_signal(number)
        assert run.wait(timeout=60) == 128 + number
        assert "Traceback" not in run.stderr.read()
    with open_store(store_location) as store:
        assert [entry.number for entry in store.runs()] == [1]
    assert "Run 0002" in invoke("compute", "--full", "--store", store_location)


def test_help_opens_with_the_usual_job_and_gives_every_command_one_line():
    listed = re.findall(r"^  ([a-z-]+) {2,}(.*)", invoke("--help").split("Options:")[0], re.M)
    names = [name for name, _ in listed]
    assert names[:7] == ["demo", "import", "select", "compute", "report", "budget", "serve"]
    assert sorted(names) == sorted({name.split()[0] for name in commands()})
    assert [summary for _, summary in listed if not summary.endswith(".")] == []
    for name in names:
        assert "..." not in invoke(name, "--help").partition("Commands:")[2], name


def test_every_help_explains_its_flags_and_has_an_example_to_paste():
    for name, command in commands().items():
        for each in command.params:
            assert each.help, (name, each.name)
            assert each.metavar or each.is_flag, (name, each.name)
        example = command.help.partition("Example: ")[2].strip()
        assert example.startswith(f"coshare {name}")
        assert f"{example}\n" in invoke(*name.split(), "--help")
        command.make_context(name, shlex.split(example.removeprefix(f"coshare {name}")))


@pytest.mark.parametrize("command", ["matches", "ungraded"])
def test_a_suggested_import_quotes_the_name_of_its_file(tiny, command):
    invoke("import", tiny)
    assert "coshare import 'to do.csv' " in attempt(command, "--out", "to do.csv")[1]


def test_help_loads_no_heavy_library():
    script = "import sys, coshare.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "pandas", "pydantic", "neo4j", "sqlalchemy", "jinja2"} & set(loaded)


def test_the_modules_of_the_command_line_import_each_other_in_no_cycle():
    graph = grimp.build_graph("coshare", cache_dir=None)
    modules = graph.find_descendants("coshare.cli")
    imports = {name: graph.find_modules_directly_imported_by(name) & modules for name in modules}
    assert set(TopologicalSorter(imports).static_order()) == modules


def test_select_and_compute_warn_of_undecided_matches_and_select_names_who_is_short(tmp_path):
    (tmp_path / "staff.csv").write_text("id,name\nA,ALFANI MARIO\nB,BETANI ANNA\n")
    (tmp_path / "scopus.csv").write_text(
        'EID,Author full names,Title,Year,score\nE1,"Alfani, Mario (11)",One,2022,1\n'
    )
    (tmp_path / "flat.csv").write_text("researcher_id,publication_id,score\nB,P,1\n")
    invoke("import", "staff.csv", "scopus.csv", "flat.csv", "--rules", "vqr-2020-2024")
    warning, short = "1 proposed match is undecided", "than the rules ask of them: 'A'."
    selected, computed = attempt("select", "--out", "out")[1], attempt("compute")[1]
    assert [warning in selected, warning in computed, short in selected] == [True] * 3
    invoke("matches", "--accept-unambiguous")
    selected = attempt("select", "--out", "out")[1]
    assert [warning in selected, short in selected] == [False] * 2


def test_the_classes_of_another_round_bring_a_hint_at_the_rules(tmp_path):
    (tmp_path / "flat.csv").write_text("researcher_id,publication_id,score\nA,P,Standard\n")
    code, said = attempt("import", "flat.csv")
    assert (code, "vqr-2020-2024" in said, "ref-2021" in said) == (2, True, False)
    assert attempt("import", "flat.csv", "--rules", "vqr-2020-2024")[0] == 0
