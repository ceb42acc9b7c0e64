"""Guessed grades by command: review, assume and hindsight, and the forecast in the others."""

import csv
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from coshare.cli import app
from coshare.graph_store.office import Assumption, Review
from coshare.graph_store.opening import open_store
from coshare.messages import say
from tests.support.commands import attempt, invoke

RULES = 'name = "stars"\nproducts = 1\n[classes]\n"4*" = 4\n"3*" = 3\n"2*" = 2\n"1*" = 1\n'
PAPERS = """researcher_id,department,publication_id,score
A,Art,P1,3*
A,Art,P2,2*
B,Law,P3,4*
B,Law,P4,1*
"""
AS_GIVEN = say("en", "cli.forecast.as_given")
FORECAST = re.compile(r"about (\S+) points, with a 90% range of (\S+)–(\S+?)\. ")


@pytest.fixture(autouse=True)
def _with_a_store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("stars.toml").write_text(RULES)
    Path("papers.csv").write_text(PAPERS)
    Path("list.csv").write_text("publication_id,researcher_id\nP2,A\nP3,B\n")
    invoke("import", "papers.csv", "--rules", "stars.toml")


def stored():
    with open_store("coshare.db") as store:
        return store.snapshot()


def last_run():
    with open_store("coshare.db") as store:
        return store.results().run


def streams(*arguments):
    result = CliRunner().invoke(app, list(arguments), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout, result.stderr


def rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def award():
    Path("filed.csv").write_text(Path("list.csv").read_text())
    Path("awards.csv").write_text("id,awarded\nP2,1*\nP3,4*\n")
    invoke("import", "filed.csv", "awards.csv")


COMMANDS = ["select --out out", "compute", "decide pin P1", "decide list", "check list.csv"]


@pytest.mark.parametrize("line", COMMANDS)
def test_without_guesses_a_command_only_remarks_that_grades_were_taken_as_given(line):
    printed, remarks = streams(*line.split())
    assert remarks.count(AS_GIVEN) == 1
    assert not re.search("Forecast|expected|guess", printed)


@pytest.mark.parametrize("line", [*COMMANDS, "status"])
def test_with_guesses_a_command_gives_the_forecast_and_names_the_assumption(line):
    invoke("review", "chances", "P3", "4*=50%", "2*=50%")
    invoke("review", "add", "P4", "1*")
    invoke("compute")
    printed, remarks = streams(*line.split())
    sure = 2 if line.startswith("check") else 3
    assert [*map(float, FORECAST.search(printed).groups())] == [sure + 3, sure + 2, sure + 4]
    assert say("en", "cli.trust.assumed", rate="60%") in printed
    assert AS_GIVEN not in remarks


def test_values_are_exact_only_given_the_guesses_and_come_after_the_grades_margin():
    invoke("review", "chances", "P3", "4*=0.501", "2*=0.499")
    printed = invoke("compute")
    assert last_run().total == 6.002
    assert "6.002" not in printed + invoke("status") + invoke("select", "--out", "out")
    exact = say("en", "cli.results.methods_given", exact=2, bounded=0, sampled=0)
    assert printed.index("±1.6") < printed.index(exact)


def test_a_review_is_added_listed_and_withdrawn():
    assert "+ P2" in invoke("review", "add", "P2", "4*-", "--reviewer", "Reader A")
    invoke("review", "add", "P2", "3/4", "--by", "Reader B")
    listed = invoke("review", "list")
    assert re.findall(r"(Reader .): (\S+)", listed) == [("Reader A", "4*-"), ("Reader B", "3/4")]
    assert f"P2: {stored().publications['P2'].score:.2f} " in listed
    invoke("review", "withdraw", "P2", "--reviewer", "reader a")
    assert stored().office.reviews == {Review("P2", "3/4", "Reader B")}


def test_a_review_beside_grades_that_are_taken_as_given_warns_of_their_edge():
    warning = say("en", "note.partly_guessed", count=1, limit=2)
    assert warning in streams("review", "add", "P3", "4*")[1]
    assert "Warning" not in streams("assume", "hit_rate=0.6")[1]


def test_the_products_to_review_next_go_out_as_a_table_and_come_back_as_reviews():
    assert say("en", "cli.review.no_guess") in invoke("review", "next")
    invoke("review", "chances", "P2", "4*=0.5", "1*=0.5")
    assert re.search(r"P2 +0\.500", invoke("review", "next", "--out", "reviews.csv"))
    table = Path("reviews.csv")
    table.write_text(table.read_text("utf-8-sig").replace(",,,", ",,,4*"))
    invoke("import", table)
    assert "#1: 4*" in invoke("review", "list", "P2")
    invoke("review", "withdraw", "P2", "--number", 1)
    invoke("review", "chances", "P2", "--clear")
    assert stored().publications["P2"].chances is None


@pytest.mark.parametrize("name", ["assumptions.csv", "table.xlsx"])
def test_the_assumptions_in_force_can_be_written_and_imported_again(name):
    assert say("en", "cli.assume.as_given") in invoke("assume")
    invoke("assume", "hit_rate=80%", "correlation=0,2")
    scores = [it.score for it in stored().publications.values()]
    assert say("en", "cli.assume.doubted") in invoke("assume", "--out", name)
    invoke("assume", "--reset")
    assert not stored().office.assumptions
    invoke("import", name)
    assert Assumption("correlation", 0.2) in stored().office.assumptions
    assert [it.score for it in stored().publications.values()] == pytest.approx(scores, abs=1e-3)


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("review add P9 3*", "P9"),
        ("review add P1 5*", "5*"),
        ("review list P9", "P9"),
        ("review chances P1", "--clear"),
        ("review chances P1 4*=1 --clear", "--clear"),
        ("review chances P1 4*", "CLASS=PROBABILITY"),
        ("review chances P1 4*=0.7 3*=0.7", "1.4"),
        ("assume hit_rate=often", "often"),
        ("assume hit_rate=60", "60"),
        ("assume chance=1", "chance=1"),
        ("assume hit_rate=0.6 --out a.csv", "--out"),
        ("assume --from-awarded", "awarded"),
        ("hindsight", "awarded"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(line, named):
    before = stored()
    status, said = attempt(*line.split())
    assert (status, named in said, stored()) == (2, True, before)


def test_hindsight_judges_the_reviewers_and_its_offer_can_be_taken():
    invoke("review", "add", "P2", "3*", "--reviewer", "Reader A")
    invoke("assume", "correlation=0.2")
    award()
    assert re.search(r"Reader A +1 \* +0% \(0%–73%\) +\+2\.00", invoke("hindsight", "--out", "h"))
    assert [(it["source"], it["awarded"]) for it in rows("h/sources.csv")] == [
        *(("all", "5.0"), ("grade", "4.0"), ("reviews", "1.0"))
    ]
    invoke("assume", "--from-awarded")
    assert {it.guess for it in stored().office.assumptions} == {"3*", "4*", None}
    assert say("en", "cli.changes.none") in invoke("import", "h/assumptions.csv")
    assert say("en", "cli.hindsight.fitted") in invoke("hindsight")


def test_a_run_of_the_filed_products_says_so_and_so_does_the_plain_one_after_it(monkeypatch):
    award()
    monkeypatch.setenv("COSHARE_FILED_ONLY", "true")
    invoke("compute")
    run = last_run()
    assert run.total == 5
    mark = say("en", "cli.results.filed_only", run=run.id)
    assert mark in invoke("status")
    assert mark in streams("export", "--out", "out")[1]
    remarks = streams("compute", "--no-filed-only")[1]
    assert say("en", "cli.run.no_longer_filed_only", run=run.id) in remarks
    assert last_run().total == 7


def test_a_filed_list_is_expected_until_its_awards_lead_and_the_selection_has_no_forecast():
    invoke("assume", "hit_rate=0.6")
    Path("filed.csv").write_text(Path("list.csv").read_text())
    invoke("import", "filed.csv")
    before = invoke("select", "--out", "out")
    assert len(FORECAST.findall(before)) == 2
    assert say("en", "note.filed_guessed", count=2) in before

    award()
    after, remarks = streams("select", "--out", "out")
    assert not FORECAST.search(after)
    assert say("en", "cli.forecast.hindsight") in remarks
    assert say("en", "cli.review.too_late") in invoke("review", "next")
    assert len(Path("out/review_next.csv").read_text().splitlines()) == 1
    assert say("en", "cli.forecast.awarded.filed", expected=5, slots=["2 awarded"]) in after
