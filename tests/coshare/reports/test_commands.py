"""`coshare report`, from its flags to its files."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from coshare.assessment.profile import stored_profile
from coshare.campaign.core.log import Editor
from coshare.campaign.settings import set_profile
from coshare.cli import app
from coshare.errors import InputError
from coshare.graph_store.opening import open_store
from coshare.scheduler.recompute import recompute
from tests.coshare.reports.reading import column, contents, page_of, text
from tests.coshare.reports.samples import college, edited, settings
from tests.support.writing import update


@pytest.fixture(autouse=True)
def _two_runs(_own_folder):
    with open_store("coshare.db") as store:
        for dataset in (edited(college(), "p1", score=6), college()):
            update(store, lambda _, dataset=dataset: dataset)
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
    assert "Changes since run 1 " in text(Path("out/changes.html"))
    assert first in text(Path("out/changes.html"))


def test_flags_override_only_their_own_keys_of_the_configuration():
    Path("coshare.toml").write_text('[report]\nlang = "it"\npublic = true\n')
    coshare("report --out open --min-group 2")
    coshare("report --out closed --no-public")
    assert "Pubblico" in text(Path("open/index.html"))
    assert "Riservato" in text(Path("closed/index.html"))


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--since 9", "No finished run '9'"),
        ("--lang de", "'en' or 'it'"),
        ("--min-group 2", "without --public"),
        ("--public --min-group 0", "min_group = 0"),
        ("--public --explain r1", "--explain or --public"),
        ("--budget 1.500", "thousands separators"),
    ],
)
def test_a_bad_flag_is_refused_and_writes_nothing(flags, complaint):
    with pytest.raises(InputError, match=complaint):
        coshare(f"report --out out {flags}")
    assert not Path("out").exists()


def test_stale_results_are_reported_with_a_warning():
    with open_store("coshare.db") as store:
        update(store, lambda dataset: edited(dataset, "p1", score=0))
    assert "stale" in coshare("report --out out").stderr


def test_only_the_names_that_are_explained_are_links():
    index = Path(coshare("report --out out --explain r2 --explain Law").stdout.strip())
    law = page_of(index, "departments", "Law")
    links = re.findall(r'href="(\.\./explanations/[^"]+)">([^<]+)', law.read_text("utf-8"))
    assert {label for _, label in links} == {"Researcher 2", "Why this value?"}
    assert all((law.parent / address).is_file() for address, _ in links)
    coshare("report --out out")
    assert not Path("out/explanations").exists()


def test_the_store_supplies_the_name_and_currency_unless_a_flag_does():
    with open_store("coshare.db") as store:
        rules = stored_profile(store).rules
        set_profile(store, Editor("Office"), rules, institution="Old College", currency="CHF")
    coshare("report --out kept --budget 45")
    coshare("report --out given --budget 45 --institution Athenaeum --currency USD")
    kept, given = text(Path("kept/index.html")), text(Path("given/index.html"))
    assert "Old College" in kept
    assert "a budget of CHF 45.00" in kept
    assert "Athenaeum" in given
    assert "a budget of $45.00" in given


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
