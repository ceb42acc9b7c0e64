"""`status`, `query` and `export`, which only read."""

import csv
import io
import shutil
from pathlib import Path

import pytest

from tests.support.commands import invoke
from tests.support.environment import ROOT


@pytest.fixture(autouse=True)
def store_of_release_1(_own_folder):
    return Path(shutil.copy(ROOT / "tests/graph_store/release_1/embedded.sqlite", "coshare.db"))


def test_a_query_as_csv_holds_no_formula_and_keeps_its_numbers():
    query = (
        "RETURN '=1+1' AS `=a`, 'Name;=2+3;' AS b, -1e-9 AS c, -2 AS d, ['x;=1'] AS e, true AS f"
    )
    assert list(csv.reader(io.StringIO(invoke("query", query, "--format", "csv")))) == [
        ["'=a", "b", "c", "d", "e", "f"],
        ["'=1+1", "Name;'=2+3;", "-1e-09", "-2", """["x;'=1"]""", "true"],
    ]


def test_status_goes_by_the_rules_of_the_store_and_says_when_others_are_configured(monkeypatch):
    assert "Rules: vqr-2020-2024\n" in invoke("status")
    assert "Results: up to date" in invoke("status")
    monkeypatch.setenv("COSHARE_RULES", "ref-2021")
    assert "Rules: vqr-2020-2024, which the configured ref-2021 would replace" in invoke("status")


def test_they_leave_the_store_as_it_was(store_of_release_1):
    before = store_of_release_1.read_bytes()
    invoke("status")
    invoke("query", "MATCH (r:Researcher) RETURN r.shapley")
    invoke("export", "--out", "out", "--format", "xlsx", "--to", "sqlite:///results.db")
    assert store_of_release_1.read_bytes() == before
