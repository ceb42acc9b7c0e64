"""REF 2029: outputs of staff who add no volume, and outputs that the office moves between units."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest
from openpyxl import load_workbook

import coshare
from coshare.assessment.division import solve
from coshare.assessment.rules import load_rules
from coshare.assessment.selection.checking import check
from coshare.assessment.selection.choice import select
from coshare.assessment.selection.conflicts import ConflictError, refuse_new_conflicts
from coshare.assessment.selection.department import check_choice, department_of
from coshare.assessment.settings import Settings
from coshare.campaign import decisions
from coshare.campaign.core.log import Editor
from coshare.campaign.core.selection import standing_selection
from coshare.campaign.costs import costs_of
from coshare.campaign.settings import amend_rules
from coshare.campaign.undo import undo
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.office import Decision, Filed
from coshare.graph_store.opening import open_store
from coshare.messages import Message
from coshare.reports.listings import Listings
from coshare.reports.overview import Overview
from coshare.scheduler.recompute import recompute
from tests.coshare.ingest.samples import OFFICER, bring, deliver, save
from tests.coshare.reports.reading import says, section, table
from tests.graph_store.samples import dataset
from tests.support.commands import attempt, invoke
from tests.support.filings import deciding

REF = load_rules("ref-2029")

# Each unit owes two outputs. Art has a 3* to spare, and Law files a 1*.
STAFF = [Researcher("ann", None, "Art", fte=0.8), Researcher("lee", None, "Law", fte=0.8)]
SCORES = {"A1": 4.0, "A2": 4.0, "A3": 3.0, "L1": 2.0, "L2": 1.0}
UNITS = dataset(
    STAFF,
    [Publication(*pair) for pair in SCORES.items()],
    [("ann" if key < "L" else "lee", key) for key in SCORES],
)
TO_LAW = Decision("A3", "move", department="Law")
MOVED = deciding(UNITS, [TO_LAW])
FILES = {
    "researchers.csv": "id,department,fte\nann,Art,0.8\nlee,Law,0.8\n",
    "publications.csv": "id,score\n" + "".join(f"{key},{it:g}*\n" for key, it in SCORES.items()),
    "authorships.csv": "researcher_id,publication_id\n"
    + "".join(f"{name},{key}\n" for name, key in sorted(UNITS.authorships)),
}


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := Path("data")).mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def imported(files):
    invoke("import", files, "--rules", "ref-2029")


def submitted_total():
    invoke("select", "--out", "out")
    return json.loads(Path("out/selection.json").read_text())["submitted_total"]


def with_technician(**columns):
    technician = Researcher("tec", None, "Law", **columns)
    products = [*UNITS.publications.values(), Publication("T1", 4.0)]
    return dataset([*STAFF, technician], products, [*UNITS.authorships, ("tec", "T1")])


@pytest.mark.parametrize("columns", [{"fte": 0.0}, {"quota": 0}])
def test_staff_who_add_no_volume_supply_outputs_and_earn_a_share(columns):
    data = with_technician(**columns)
    results = solve(data, Settings(REF)).results
    assert (results.run.total, results.departments["Law"].expected) == (14, 2)
    assert results.researchers["tec"].value.shapley == pytest.approx(1.5)
    assert select(data, load_rules("ref-2021")).total == 11


def test_somebody_who_adds_no_volume_is_not_said_to_have_left(files):
    with (
        (files / "researchers.csv").open("a") as staff,
        (files / "authorships.csv").open("a") as links,
    ):
        staff.write("tec,Law,0\n")
        links.write("tec,A3\n")
    invoke("run", files, "--rules", "ref-2029", "--out", "out")
    assert Message("explain.no_volume") in " ".join(invoke("explain", "tec").split())


def test_a_run_of_release_2_is_stale_only_if_the_new_rules_bear_on_its_data():
    settings = Settings(REF)
    record = settings.record()
    for part, key in (("pool", "no_volume_maximum"), ("pool", "moves"), ("sharing", "tiers")):
        del record["rules"][part][key]
    assert settings.agree_with(record, UNITS)
    assert not settings.agree_with(record, with_technician(fte=0.0))


def test_a_move_takes_the_slot_and_the_points_to_the_unit_and_changes_no_value():
    before, after = (solve(data, Settings(REF)).results for data in (UNITS, MOVED))
    assert (after.run.total, after.run.submitted_total) == (11, 13)
    assert [it.value for it in after.researchers.values()] == [
        it.value for it in before.researchers.values()
    ]
    figures = [
        (it.official, it.official_lower, it.official_upper, it.slots_filled, it.slots_empty)
        for it in after.departments.values()
    ]
    assert figures == [(8, 8, 8, 2, 0), (5, 5, 5, 2, 0)]
    assert [(it.code, it.points) for it in after.advice.notes] == [("moves_gain", 2)]
    assert [it.cost for it in after.advice.decisions] == [-2]
    assert [it.publication.id for it in Listings(after).selection("Law")] == ["A3", "L1"]
    overview = Overview.of(after)
    assert (overview.shortfall, overview.halves_cost) == ("moved_more", 0)


@pytest.mark.parametrize(
    ("rules", "unit", "code"),
    [("ref-2021", "Law", "no_moves"), ("ref-2029", "Zoo", "no_department")],
)
def test_a_move_that_cannot_hold_is_refused_or_once_made_suspended(rules, unit, code):
    data, rules = deciding(UNITS, [replace(TO_LAW, department=unit)]), load_rules(rules)
    with pytest.raises(ConflictError) as refusal:
        refuse_new_conflicts(UNITS, data, rules)
    assert [it.code for it in refusal.value.conflicts] == [code]
    selection = select(data, rules)
    assert (selection.submitted_total, selection.decisions[0].status) == (11, "suspended")


def test_a_move_may_not_push_out_a_pin():
    pins = [Decision(key, "pin") for key in ("A3", "L1", "L2")]
    with pytest.raises(ConflictError) as refusal:
        refuse_new_conflicts(deciding(UNITS, pins), deciding(UNITS, [*pins, TO_LAW]), REF)
    assert TO_LAW in refusal.value.conflicts[0].decisions


def test_a_list_is_checked_with_each_output_in_the_unit_that_it_was_moved_to():
    rows = [Filed(key, "ann") for key in ("A1", "A2", "A3")] + [Filed("L1", "lee")]
    assert [it.code for it in check(UNITS, REF, rows).broken] == ["over_department"]
    assert (check(MOVED, REF, rows).broken, check(MOVED, REF, rows).gap) == ((), 0)
    (fault,) = check(MOVED, REF, [*rows, Filed("L2", "lee")]).broken
    assert (fault.code, fault.department) == ("over_department", "Law")


def test_a_director_chooses_among_what_was_moved_in_and_not_among_what_was_moved_away():
    selection, rows = select(MOVED, REF), [Filed("A3", "ann"), Filed("L2", "lee")]
    assert department_of(selection.assessment, rows, None) == "Law"
    assert department_of(selection.assessment, rows[:1], None) == "Law"
    choice = check_choice(selection, "Law", rows)
    assert (choice.faults, choice.points, choice.cost) == ((), 4, 1)
    without = check_choice(selection, "Law", [Filed("L1", "lee"), Filed("L2", "lee")])
    assert (without.faults, without.cost) == ((), 2)
    (fault,) = check_choice(selection, "Art", [Filed("A1", "ann"), Filed("A3", "ann")]).faults
    assert (fault.code, fault.department) == ("moved_away", "Law")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_python_moves_an_output_and_takes_the_move_back(files):
    best = coshare.select(files, rules="ref-2029")
    moved = best.move("A3", "LAW")
    assert (moved.submitted_total, moved.lift("A3").submitted_total) == (13, 11)
    rows = [{"publication_id": "A3", "decision": "move", "department": "Law"}]
    assert coshare.select(files, rules="ref-2029", decisions=rows).submitted_total == 13
    with pytest.raises(coshare.InputError):
        coshare.select(files, rules="ref-2021").move("A3", "Law")


def test_a_move_is_logged_with_its_cost_replaces_the_last_and_is_undone(imported):
    editor = Editor("Office")
    with open_store("coshare.db") as store:
        first = decisions.move(store, REF, editor, "A3", "law")
        assert (first.entry.action, first.cost) == ("move", -2)
        assert costs_of(store, first.after) == (0, -2, 0, 0, 0, 0)
        second = decisions.move(store, REF, editor, "A3", "Art")
        assert (second.cost, second.displaced) == (2, [(TO_LAW, first.entry)])
        assert undo(store, editor).after.submissions == first.after.submissions
        assert store.snapshot().office.decisions == {TO_LAW}
        undo(store, editor, first.entry.number)
        assert standing_selection(store, REF).submissions == first.before.submissions


@pytest.mark.parametrize(
    ("row", "total"),
    [("A3,move,,law", 13), ("A3,move,,", None), ("A3,move,ann,Law", None), ("A3,move,,Zoo", None)],
)
def test_a_table_of_decisions_moves_an_output_or_is_refused_whole(imported, row, total):
    header = "publication_id,decision,researcher_id,department"
    Path("decisions.csv").write_text(f"{header}\nA1,pin,ann,Law\n{row}\n")
    assert (attempt("import", "decisions.csv")[0] == 0) == bool(total)
    assert submitted_total() == (total or 11)
    with Path("out/decision_costs.csv").open(encoding="utf-8-sig") as file:
        assert [it["decision"] for it in csv.DictReader(file)] == ["pin", "move"] * bool(total)
    invoke("check", "out/selection.csv")


def test_the_command_the_tables_and_the_workbooks_agree_on_a_move(imported):
    invoke("decide", "move", "A3", "law")
    invoke("decide", "list")
    assert submitted_total() == 13
    for name in ("selection", "decision_costs"):
        with Path(f"out/{name}.csv").open(encoding="utf-8-sig") as file:
            units = {row["publication_id"]: row["department"] for row in csv.DictReader(file)}
        assert units["A3"] == "Law"
    for unit, sheets in {"Art": [False, True], "Law": [True, False]}.items():
        filed, _, left_out, _ = load_workbook(path := f"out/directors/{unit}.xlsx")
        assert [any("A3" in row for row in it.values) for it in (filed, left_out)] == sheets
        invoke("check", path, "--apply")
    assert submitted_total() == 13


def test_the_command_lists_an_output_that_changes_units_under_the_same_name(imported):
    said = invoke("decide", "move", "A1", "Law")
    assert says(said, "selection.row.relocated", department="Law")
    assert "> A1" in said


def test_the_command_is_refused_under_rules_without_moves(files):
    invoke("import", files, "--rules", "ref-2021")
    assert attempt("decide", "move", "A3", "Law")[0] == 2


def test_the_report_of_a_run_with_a_move_is_written_in_both_languages(imported):
    with open_store("coshare.db") as store:
        decisions.move(store, REF, Editor("Office"), "A3", "Law")
    invoke("compute")
    for language in ("en", "it"):
        invoke("report", "--out", language, "--lang", language)
        pages = {it.stem[:3].lower(): it for it in Path(language).glob("departments/*")}
        assert "A3" in table(pages["art"], "moved-away")
        assert "A3" in section(pages["law"], "selection")
        assert "A3" not in section(pages["art"], "selection")


FILED_BY = """MATCH (d:Department)<-[:MEMBER_OF]-(:Researcher)-[s:SUBMITS]->(p:Publication)
WHERE coalesce(s.moved_to, d.name) = 'Law' RETURN p.id ORDER BY p.id"""


def test_cypher_knows_which_unit_files_a_moved_output(store, files):
    def filed_by_law():
        recompute(store, Settings(REF))
        return [key for (key,) in store.query(FILED_BY).rows]

    bring(store, deliver(files, rules="ref-2029"))
    assert filed_by_law() == ["L1", "L2"]
    decisions.move(store, REF, OFFICER, "A1", "Law")
    assert filed_by_law() == ["A1", "L1"]
    decisions.lift(store, REF, OFFICER, "A1")
    assert filed_by_law() == ["L1", "L2"]


def test_an_import_that_suspends_a_move_says_so(store, files):
    bring(store, deliver(files, rules="ref-2029"))
    decisions.move(store, REF, OFFICER, "A3", "Law")
    renamed = save("staff.csv", "id,department\nlee,Justice\n")
    notes = bring(store, deliver(renamed, rules="ref-2029")).notes
    assert [note.fields["ids"] for note in notes if note.code == "moves_stopped"] == [["A3"]]


def test_amended_rules_make_a_run_stale_and_can_be_named(imported):
    invoke("compute")
    with open_store("coshare.db") as store:
        amend_rules(store, REF, OFFICER, {"classes.4*": "5"})
    assert "coshare compute" in attempt("export", "--out", "old")[1]
    invoke("run", "data", "--out", "out", "--rules", "ref-2029-amended")
    assert '"total": 13' in Path("out/run.json").read_text()
