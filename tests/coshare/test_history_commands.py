"""Naming runs, reading any of them, and their trends, on the command line."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

import coshare
from coshare.assessment.rules import load_rules
from coshare.assessment.trends import MOST_DRAWN, Trends
from coshare.campaign.core.log import Editor
from coshare.campaign.demo import load_demo, remove_demo
from coshare.campaign.run_names import keep_run
from coshare.errors import InputError
from coshare.graph_store.opening import open_store
from coshare.reports.folder import page_name
from tests.graph_store.samples import UNIVERSITY, load, publish, results
from tests.support.commands import attempt, invoke

ART = Path("out/departments", page_name("Art"))


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_on(*papers, rules="vqr-2011-2014"):
    """Each paper is its author, their department, its id and its score."""
    Path("papers.csv").write_text(
        "\n".join(["researcher_id,department,publication_id,score", *papers])
    )
    invoke("import", "papers.csv", "--replace", "--force", "--rules", rules)
    invoke("compute")


@pytest.fixture
def two_runs():
    """In between, A's paper has gone from 0.4 to 0.7, and Law has become Music."""
    run_on("A,Art,P1,0.4", "B,Law,P2,1")
    invoke("keep", "Spring")
    run_on("A,Art,P1,0.7", "B,Music,P2,1")


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


@pytest.mark.usefixtures("two_runs")
class TestTwoRuns:
    def test_a_name_is_listed_changed_taken_away_and_given_back(self):
        assert "(Spring)" in invoke("runs")
        invoke("keep", "Winter", "--run", "spring")
        invoke("keep", "Winter", "--remove")
        assert "Winter" not in invoke("runs", "--named")
        invoke("undo")
        assert "(Winter)" in invoke("runs", "--named")
        assert "Winter" in invoke("log", "--lang", "it")
        for mistake in (("winter",), ("2",), ("Other", "--run", "7"), ("Spring", "--remove")):
            assert attempt("keep", *mistake)[0] == 2

    @pytest.mark.parametrize("called", ["Spring", "1"])
    def test_export_explain_and_show_run_take_any_run(self, called):
        invoke("export", "--out", "out", "--run", called)
        assert [float(row["shapley"]) for row in rows_of("out/shapley.csv")] == [0.4, 1]
        said = json.loads(invoke("explain", "Law", "--run", called, "--format", "json"))
        assert said["shapley"] == 1
        assert "0001-" in invoke("show-run", called)

    def test_a_what_if_of_an_old_run_is_put_to_its_own_data(self):
        asked = "explain", "Law", "--with-score", "P2=0.7", "--format", "json"
        what_if = json.loads(invoke(*asked, "--run", "Spring"))["what_if"]
        assert (what_if["before"]["shapley"], what_if["after"]["shapley"]) == (1, 0.7)

    def test_a_report_draws_the_runs_up_to_its_own(self):
        invoke("report", "--out", "out", "--since", "Spring")
        assert ART.read_text().count('<circle class="shapley" cx') >= 2
        statuses = {row["name"]: row["status"] for row in rows_of("out/changes.csv")}
        assert statuses == {
            "": "proven",
            "Art": "proven",
            "A": "proven",
            "Music": "new",
            "Law": "gone",
        }
        invoke("report", "--out", "out", "--run", "Spring")
        assert 'id="trend"' not in ART.read_text()
        assert "<strong>Spring</strong>" in ART.read_text()
        assert attempt("report", "--out", "out", "--run", "1", "--since", "2")[0] == 2

    def test_the_public_gets_no_trend_no_name_and_no_run_but_the_chosen_one(self):
        public = "report", "--out", "out", "--public", "--min-group", "1"
        invoke("keep", "Summer")
        invoke(*public)
        assert [it for it in ('id="trend"', "Summer") if it in ART.read_text()] == []
        invoke("show-run", "Summer")
        assert attempt(*public, "--run", "Spring")[0] == 2

    def test_no_table_of_the_office_is_written_into_a_public_reports_folder(self):
        invoke("report", "--out", "out", "--public", "--min-group", "1")
        published = set(Path("out").rglob("*"))
        for command in (
            ("export", "--out", "out"),
            ("export", "--out", "out/spring", "--run", "Spring"),
            ("runs", "--trends", "out/trends.csv"),
            ("ungraded", "--out", "out/ungraded.csv"),
            ("matches", "--out", "out/matches.xlsx"),
        ):
            assert attempt(*command)[0] == 2, command
        with pytest.raises(InputError) as refusal:
            coshare.open_results("coshare.db", run="Spring").export("out")
        assert refusal.value.code == "report.public_folder"
        assert set(Path("out").rglob("*")) == published

    @pytest.mark.parametrize("subject", ["A", "Art"])
    def test_an_explanation_bears_the_name_of_its_run(self, subject):
        invoke("explain", subject, "--run", "1", "--out", "alone.html")
        invoke("report", "--out", "out", "--run", "1", "--explain", subject)
        for page in (Path("alone.html"), *Path("out/explanations").iterdir()):
            assert "<strong>Spring</strong>" in page.read_text()

    def test_a_new_run_is_no_remedy_for_somebody_whom_an_old_run_lacks(self):
        run_on("A,Art,P1,0.7", "C,Art,P3,1")
        status, said = attempt("explain", "C", "--run", "Spring")
        assert (status, "coshare compute" in said) == (2, False)

    def test_runs_under_other_rules_are_marked_and_passed_over(self):
        papers = "A,Art,P1,1", "B,Music,P2,1"
        run_on(*papers, rules="vqr-2020-2024")
        run_on(*papers)
        invoke("runs", "--trends", "trends.csv")
        art = [row for row in rows_of("trends.csv") if row["name"] == "Art"]
        assert [row["comparable"] for row in art] == ["True", "True", "False", "True"]
        with open_store("coshare.db") as store:
            trends = Trends.up_to(store, store.results().run)
        moves = [it.move and it.move.change.shapley for it in trends.points("department", "Art")]
        assert moves == [None, pytest.approx(0.3), None, pytest.approx(0.3)]
        assert [bool(it.score) for it in trends.points("department", "Law")] == [True] + [False] * 3


def test_a_long_history_is_drawn_by_its_ends_its_named_runs_and_even_steps(embedded_location):
    with open_store(embedded_location) as store:
        load(store, UNIVERSITY)
        for number in range(1, 41):
            made = results(number)
            settings = {**made.run.settings, "filed_only": number == 7}
            store.publish(replace(made, run=replace(made.run, settings=settings)), {}, 100)
        keep_run(store, Editor("Office"), "Spring", "7")
        trends = Trends.up_to(store, results(39).run)
    points = {point.run.number: point for point in trends.points("committee", "Ethics")}
    assert (len(points), trends.among) == (MOST_DRAWN, 39)
    assert (min(points), max(points), points[7].differences) == (1, 39, ("scope",))


def test_the_names_of_the_demo_go_with_it(store):
    office = Editor("Office")
    load_demo(store, office, load_rules("vqr-2011-2014"))
    publish(store, 1, store.snapshot())
    keep_run(store, office, "Trial")
    remove_demo(store, office)
    assert store.query("MATCH (n:CoshareFormer) RETURN n").rows == store.runs() == []
    publish(store, 1)
    assert store.results().run.name is None
