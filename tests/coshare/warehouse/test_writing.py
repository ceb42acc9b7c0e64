"""The files of a run."""

import csv
import json
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

import networkx as nx
import pandas as pd
import pytest
from openpyxl import load_workbook

from coshare.errors import CoshareError, InputError
from coshare.export.cells import plain_rows
from coshare.export.folder import write_folder
from coshare.export.tables import result_tables
from coshare.graph_store.model import Researcher
from coshare.graph_store.selection import SelectedProduct
from tests.coshare.warehouse.samples import results
from tests.graph_store.samples import UNIVERSITY, dataset, run, with_records, without

FORMATS = ("csv", "xlsx", "parquet", "graphml")
VALUES = "shapley,lower,upper,ci_lower,ci_upper"
FIGURES = "official,expected,alone,marginal"


def rows(name):
    with Path("out", name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def with_name(name):
    return results(1, with_records(UNIVERSITY, Researcher("r0", name)))


@pytest.mark.parametrize("written", [results(1), replace(results(1, dataset()), reserves=())])
def test_the_files_have_the_promised_columns_even_without_rows(written):
    write_folder(written, "out", FORMATS)
    headers = {file.stem: file.read_text().split("\n")[0] for file in Path("out").glob("*.csv")}
    for name, table in result_tables(results(1)).items():
        assert headers[name] == ",".join(table.columns)
    assert headers["shapley"].startswith(f"id,name,department,{VALUES},method,{FIGURES},")


def test_each_figure_stands_under_its_own_header_in_full_precision():
    write_folder(results(1), "out")
    worth = 1 + 1 / 3
    values = [worth, worth - 0.2, worth + 0.2, worth - 0.1, worth + 0.1]
    person = ["r1", "Researcher 1", "Physics", *values, "sampled", 0.75, 2.0, 1.5, 0.25, "r1", True]
    assert list(rows("shapley.csv")[0].values())[: len(person)] == list(map(str, person))
    nobodys = ["", 2, *values, 1.25, 4.0, 3.0, 0.5, True]
    assert list(rows("department_scores.csv")[0].values())[: len(nobodys)] == list(
        map(str, nobodys)
    )


@pytest.mark.parametrize(("data", "count"), [(UNIVERSITY, 1), (without(UNIVERSITY, "p1"), 0)])
def test_results_from_estimated_scores_say_so(data, count):
    write_folder(results(1, data), "out", ["csv", "graphml"])
    record = json.loads(Path("out/run.json").read_text())
    assert record["input"]["estimated_scores"] == count
    assert record["scores_estimated"] is bool(count)
    assert {row["scores_estimated"] for row in rows("shapley.csv")} == {str(bool(count))}
    assert nx.read_graphml("out/graph.graphml").graph["scores_estimated"] is bool(count)


def test_run_json_has_the_total_the_settings_the_steps_and_the_work():
    write_folder(results(1), "out")
    record = json.loads(Path("out/run.json").read_text())
    assert (record["total"], record["accuracy_met"], record["work"]) == (1, True, run(1).work)
    assert record["settings"] == results(1).run.settings
    assert record["steps"][0]["authorships"] == 6


def test_reserves_are_listed_by_department_with_the_best_first():
    reserves = [("p2", "r1", 0.1), ("p3", "r4", 0.4), ("p4", "r2", 0.7)]
    write_folder(replace(results(1), reserves=tuple(SelectedProduct(*r) for r in reserves)), "out")
    listed = [(row["department"], row["publication_id"]) for row in rows("reserves.csv")]
    assert listed == [("Law", "p3"), ("Physics", "p4"), ("Physics", "p2")]


def test_the_same_results_give_the_same_bytes_in_any_order_and_at_any_time():
    def backwards(mapping):
        return dict(reversed(mapping.items()))

    first = results(1)
    times = {"started": run(2).started, "seconds": {}, "reused": 3}
    second = replace(
        first,
        run=replace(first.run, settings=backwards(first.run.settings), **times),
        dataset=replace(UNIVERSITY, publications=backwards(UNIVERSITY.publications)),
        researchers=backwards(first.researchers),
        departments=backwards(first.departments),
        selection=first.selection[::-1],
    )
    write_folder(first, "a", FORMATS)
    write_folder(second, "b", FORMATS)
    assert contents("a") == contents("b")
    with ZipFile("a/results.xlsx") as archive:
        assert {member.date_time[0] for member in archive.infolist()} == {1980}


def test_xlsx_and_parquet_hold_the_same_tables():
    write_folder(results(1), "out", ["xlsx", "parquet"])
    book = load_workbook("out/results.xlsx")
    for name, table in result_tables(results(1)).items():
        pd.testing.assert_frame_equal(pd.read_parquet(f"out/{name}.parquet"), table)
        cells = [["" if cell is None else cell for cell in row] for row in book[name].values]
        expected = [["" if cell is None else cell for cell in row] for row in plain_rows(table)]
        assert cells == [list(table), *expected]
    assert book["run"]["A2"].value == run(1).id


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)"])
def test_a_name_is_never_a_formula(name):
    write_folder(with_name(name), "out", FORMATS)
    assert rows("shapley.csv")[0]["name"] == f"'{name}"
    cell = load_workbook("out/results.xlsx")["shapley"]["B2"]
    assert (cell.value, cell.data_type) == (name, "s")
    assert pd.read_parquet("out/shapley.parquet")["name"][0] == name


def test_a_name_that_looks_like_an_excel_escape_is_itself_escaped():
    write_folder(with_name("a_x0041_"), "out", ["xlsx"])
    with ZipFile("out/results.xlsx") as archive:
        assert b"a_x005F_x0041_" in b"".join(map(archive.read, archive.namelist()))


def test_odd_characters_from_an_edit_by_hand_break_no_file():
    name = '<a> & "b"\x01\uffff\rc'
    write_folder(with_name(name), "out", FORMATS)
    assert rows("shapley.csv")[0]["name"] == name
    assert load_workbook("out/results.xlsx")["shapley"]["B2"].value.startswith('<a> & "b"  ')
    node = nx.read_graphml("out/graph.graphml").nodes["Researcher:r0"]
    assert node["name"].startswith('<a> & "b"  ')


def test_graphml_has_the_nodes_and_edges_of_the_store():
    write_folder(results(1), "out", ["graphml"])
    graph = nx.read_graphml("out/graph.graphml", force_multigraph=True)
    assert len(graph) == 5 + 5 + 3 + 2
    assert graph.nodes["Department:Law"]["shapley_upper"] == 1 + 1 / 3 + 0.2
    assert graph.nodes["Publication:p2"]["score"] == 0.7
    assert sorted(graph.out_edges("Researcher:r3", data="kind")) == [
        ("Researcher:r3", "Committee:Ethics", "SITS_ON"),
        ("Researcher:r3", "Committee:Science", "SITS_ON"),
        ("Researcher:r3", "Department:Biology", "MEMBER_OF"),
        ("Researcher:r3", "Publication:p2", "AUTHORED"),
        ("Researcher:r3", "Publication:p2", "SUBMITS"),
    ]


def test_a_file_that_cannot_be_replaced_leaves_run_json_old_and_no_scratch():
    write_folder(results(1), "out")
    Path("out/shapley.csv").unlink()
    Path("out/shapley.csv").mkdir()
    with pytest.raises(CoshareError, match="Cannot write to out"):
        write_folder(results(2), "out")
    assert json.loads(Path("out/run.json").read_text())["run_id"] == run(1).id
    assert not list(Path("out").glob(".*"))


def test_an_unknown_format_is_refused_before_anything_is_written():
    with pytest.raises(InputError, match="There is no format 'pdf'"):
        write_folder(results(1), "out", ["csv", "pdf"])
    assert not Path("out").exists()
