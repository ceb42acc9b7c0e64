"""Grades that are guesses, in the files and in a warehouse."""

import json
import re
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from openpyxl import load_workbook

from coshare.assessment.grades.guesses import with_guesses
from coshare.assessment.scoring import under_rules
from coshare.assessment.selection.choice import select
from coshare.export.database import write_database
from coshare.export.folder import write_folder
from coshare.export.selection import write_selection
from coshare.graph_store.office import Assumption, Office, Review
from coshare.ingest.config import WarehouseConfig
from coshare.ingest.hand_made import read_hand_made
from coshare.ingest.reading import ReadOptions
from coshare.messages import say
from tests.coshare.service.test_releases import pinned_by
from tests.coshare.warehouse.samples import results
from tests.support.guesses import FILED, STARS, guessed_results, guessed_university
from tests.support.workbooks import edited

LIKELY_STD, COINS_STD = (0.75 * 0.25) ** 0.5, 5**0.5 / 2


def near(figures):
    return pytest.approx(figures, abs=1e-4)


def table(name, key=None):
    return pd.read_csv(f"out/{name}.csv", index_col=key)


def record(name):
    return json.loads(Path("out", name).read_text("utf-8"))


def write_chosen(office=None, lang="en"):
    write_selection(select(guessed_university(office), STARS), "out", lang)


def sheets(department):
    book = load_workbook(f"out/directors/{department}.xlsx")
    return {sheet.title: list(sheet.values) for sheet in book}


@pytest.fixture(scope="module")
def solved():
    return guessed_results(FILED)


def test_the_departments_forecasts_add_up_to_the_institutions():
    write_chosen()
    forecast, whole = table("forecast"), record("selection.json")["forecast"]
    assert list(forecast)[:5] == ["department", "expected", "std", "lower", "upper"]
    assert list(forecast)[-4:] == ["share_4*", "share_3*", "share_2*", "share_1*"]
    law = ["Law", 6.75, LIKELY_STD, 6, 7, 3.375, 2, 1, 1, 0, False, 0.375, 0.625, 0, 0]
    assert forecast.iloc[0].tolist() == near(law)
    assert whole["expected"] == forecast["expected"].sum() == 26.25
    assert whole["std"] == near((LIKELY_STD**2 + COINS_STD**2) ** 0.5)
    assert (whole["guessed"], whole["given"], whole["awarded"]) == (6, 1, 1)
    assert table("filed_forecast").empty
    assert record("selection.json")["filed_forecast"] is None


def test_review_next_has_the_gain_of_the_one_grade_that_could_change_the_selection():
    write_chosen()
    [row] = table("review_next").to_dict("records")
    assert list(row.values())[:7] == ["toss", 0.5, 3, False, 2.5, 1.5, "On toss"]
    assert (row["researcher_id"], row["department"], row["gain_exact"]) == ("a1", "Law", True)


def test_a_table_that_travels_alone_tells_a_guess_from_a_known_score(solved):
    write_folder(solved, "out")
    doubts = ["score_expected", "grade_std"]
    chosen = table("selection", "publication_id")[doubts]
    assert chosen.loc["coin2"].tolist() == [True, 0.5]
    assert chosen.loc["sure"].tolist() == chosen.loc["known"].tolist() == [False, 0]
    for name in "reserves", "left_out":
        assert table(name, "publication_id").loc["toss", doubts].tolist() == [True, 1.5]
    for name in "shapley", "department_scores", "sector_scores", "institution_scores":
        assert table(name)["scores_expected"].all()


def test_a_run_has_the_forecasts_of_its_selection_and_of_the_filed_list(solved):
    write_folder(solved, "out", ["csv", "graphml"])
    [totals], run = table("institution_scores").to_dict("records"), record("run.json")
    assert totals["forecast_expected"] == run["forecast"]["expected"] == 26.25
    assert totals["filed_forecast_expected"] == run["filed_forecast"]["expected"] == 4.5
    assert table("filed_forecast")["std"].tolist() == [1.5, 0]
    graph = nx.read_graphml("out/graph.graphml")
    assert (graph.graph["forecast_expected"], graph.graph["scores_expected"]) == (26.25, True)
    assert graph.nodes["Department:Physics"]["forecast_std"] == near(COINS_STD)
    assert "review_gain" not in graph.nodes["Publication:toss"]  # the panel has begun on the list
    write_folder(guessed_results(), "out", ["graphml"])
    assert nx.read_graphml("out/graph.graphml").nodes["Publication:toss"]["review_gain"] == 0.5


def test_values_and_ranks_come_with_what_the_grades_do_to_them(solved):
    write_folder(solved, "out")
    people, groups = table("shapley", "id"), table("department_scores", "department")
    assert people["grade_std"][["a1", "a2", "b2"]].tolist() == pytest.approx(
        [0, LIKELY_STD, 0.5], rel=0.1
    )
    law = groups.loc["Law"]
    assert law[["grade_rank_best", "grade_rank_worst", "next_in_rank"]].tolist() == [
        1,
        2,
        "Physics",
    ]
    assert law["ahead_of_next"] == pytest.approx(0.67, abs=0.03)
    assert groups.loc["Physics", ["ahead_of_next", "next_in_rank"]].isna().all()


@pytest.mark.parametrize(
    ("stated", "expected"),
    [((), (0.6, True, True)), ([Assumption("hit_rate", 0.7)], (0.7, False, False))],
)
def test_run_json_says_what_was_assumed_and_by_whom(stated, expected):
    write_folder(guessed_results(Office(assumptions=frozenset(stated))), "out")
    found = record("run.json")["assumptions"]
    assert (
        found["hit_rate"],
        found["hit_rate_assumed"],
        found["single_grades_as_given"],
    ) == expected
    assert found["chances"]["3*"]["3*"] == expected[0]


def test_a_forecast_that_rests_on_the_default_hit_rate_is_labelled_in_every_file():
    data = guessed_university(Office(reviews=frozenset({Review("sure", "3*+", "Reader A")})))
    write_selection(select(under_rules(with_guesses(data, STARS), STARS), STARS), "out")
    assert table("forecast")["hit_rate_assumed"].all()
    assert record("selection.json")["forecast"]["hit_rate_assumed"]
    law = sheets("Law")
    assert law["Forecast"][-1][0] == say("en", "directors.forecast.assumed")
    assert not re.search(r"Reader A|3\*\+", repr(law))


def test_a_run_of_the_filed_products_says_so(solved):
    for run, filed_only in (solved, False), (guessed_results(FILED, filed_only=True), True):
        write_folder(run, "out")
        assert record("run.json")["filed_only"] is filed_only
        assert set(table("shapley")["filed_only"]) == {filed_only}


def test_a_run_of_an_earlier_release_has_empty_forecasts():
    write_folder(results(1), "out")
    assert table("forecast").empty
    assert table("institution_scores")["forecast_expected"].isna().all()
    assert record("run.json")["forecast"] is record("run.json")["assumptions"] is None


def test_a_director_sees_expected_scores_and_a_forecast_but_no_products_chances():
    write_chosen()
    law, physics = sheets("Law"), sheets("Physics")
    assert [(row[6], row[-1]) for row in law["Selection"]] == [
        ("Expected score", "The grade is"),
        (3, "taken as given"),
        (3.75, "a guess"),
    ]
    assert [row[1] for row in law["Forecast"][1:4]] == [6.8, 6, 7]
    assert "4*" not in repr(law)  # its one guess would show in its shares
    assert [figure for label, figure in physics["Forecast"] if "*" in label] == [42, 42, 17, 0]


@pytest.mark.parametrize("lang", ["en", "it"])
def test_a_directors_workbook_with_guesses_reads_back(lang):
    write_chosen(lang=lang)
    Path("Law.xlsx").write_bytes(edited(Path("out/directors/Law.xlsx").read_bytes()))
    rows, is_directors, warnings = read_hand_made(
        "Law.xlsx", ReadOptions(STARS), guessed_university()
    )
    assert sorted(row.publication_id for row in rows) == ["likely", "sure"]
    assert (is_directors, warnings) == (True, [])


def test_the_tables_of_release_2_gain_the_forecast_and_no_reviewer(warehouse, solved):
    write_database(results(1), warehouse.url, WarehouseConfig(destination_prefix="new_"))
    for file, columns in json.loads(pinned_by(2).read_text("utf-8"))["columns"].items():
        name = file.removesuffix(".csv")
        warehouse.run(
            f"CREATE TABLE coshare_{name} AS SELECT {columns.replace(' ', ', ')}, run_id "
            f"FROM new_{name}"
        )
    office = replace(solved.dataset.office, reviews=frozenset({Review("toss", "3/4", "Reader A")}))
    reviewed = replace(solved, dataset=replace(solved.dataset, office=office))
    names = write_database(reviewed, warehouse.url, WarehouseConfig())
    assert "Reader A" not in repr([warehouse.run(f"SELECT * FROM {name}") for name in names])

    def rows(columns, name, where=""):
        return sorted(warehouse.run(f"SELECT {columns} FROM coshare_{name} {where}"))

    assert rows("department, expected, std", "filed_forecast") == [
        ("Law", 2.5, 1.5),
        ("Physics", 2, 0),
    ]
    assert rows("class, share", "profile", "WHERE department = 'Law' AND share > 0") == [
        ("3*", 0.625),
        ("4*", 0.375),
    ]
    assert rows("grade_std", "selection", "WHERE publication_id = 'coin2'") == [(0.5,)]
    assert rows("forecast_expected, forecast_guessed", "institution_scores") == [(26.25, 6)]
    assert json.loads(rows("forecast", "run")[0][0])["expected"] == 26.25
    write_database(guessed_results(), warehouse.url, WarehouseConfig())
    assert rows("publication_id, gain", "review_next") == [("toss", 0.5)]
