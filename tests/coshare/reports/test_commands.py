"""`coshare report` and `coshare explain`, from their flags to their files."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from coshare.cli import app
from coshare.errors import InputError
from coshare.graph_store.opening import open_store
from coshare.scheduler.recompute import recompute
from tests.coshare.reports.reading import column, contents, text
from tests.coshare.reports.samples import college, edited, settings


@pytest.fixture(autouse=True)
def _two_runs(_own_folder):
    with open_store("coshare.db") as store:
        for dataset in (edited(college(), "p1", score=6), college()):
            store.update(lambda _, dataset=dataset: dataset)
            recompute(store, settings())


def coshare(line):
    result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def test_report_divides_a_budget_and_compares_with_an_earlier_run():
    index = Path(coshare("report --out out --budget 45 --since 1").stdout.strip())
    assert column(index, "budget", "Amount")["Physics"] == "14.50"
    assert column(index.with_name("changes.html"), "departments", "After")["Physics"] == "14.500"


def test_an_earlier_run_can_be_named_by_its_id():
    with open_store("coshare.db") as store:
        first = store.runs()[-1].id
    coshare(f"report --out out --since {first}")
    assert f"Changes since run {first}" in text(Path("out/changes.html"))


def test_flags_override_only_their_own_keys_of_the_configuration():
    Path("coshare.toml").write_text('[report]\nlang = "it"\npublic = true\n')
    coshare("report --out open --min-group 2")
    coshare("report --out closed --no-public")
    assert "Pubblico" in text(Path("open/index.html"))
    assert "Riservato" in text(Path("closed/index.html"))


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--since 9", "no finished run '9'. The latest are 0002-"),
        ("--lang de", "'en' or 'it'"),
        ("--min-group 2", "without --public"),
        ("--public --min-group 0", "min_group = 0"),
        ("--budget 1.500", "thousands separators"),
    ],
)
def test_a_bad_flag_is_refused_and_writes_nothing(flags, complaint):
    with pytest.raises(InputError, match=complaint):
        coshare(f"report --out out {flags}")
    assert not Path("out").exists()


def test_stale_results_are_reported_with_a_warning():
    with open_store("coshare.db") as store:
        store.update(lambda dataset: edited(dataset, "p1", score=0))
    assert "stale" in coshare("report --out out").stderr


def test_explain_answers_in_the_terminal_and_on_a_page():
    printed = coshare("explain r1 --with-score p1=9 --without p5 --lang it --out pages").stdout
    assert "Il valore cambierebbe di +2,000." in printed
    assert "Il valore cambierebbe di +2,000." in text(Path(printed.splitlines()[-1]))


def test_another_process_writes_the_same_bytes():
    coshare("report --out here --budget 100 --since 1")
    command = [
        sys.executable,
        "-m",
        "coshare",
        "report",
        "--out=there",
        "--budget=100",
        "--since=1",
    ]
    elsewhere = {"PYTHONHASHSEED": "7", "TZ": "Pacific/Kiritimati", "LC_ALL": "C"}
    subprocess.run(command, env=os.environ | elsewhere, check=True, capture_output=True)
    assert contents(Path("here")) == contents(Path("there"))
