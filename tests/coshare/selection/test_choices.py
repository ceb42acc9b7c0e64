"""A director's workbook is a department's choice, and nothing that coshare wrote is source data."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

import coshare
from coshare.graph_store.opening import open_store
from tests.coshare.ingest.samples import save
from tests.support.commands import attempt, invoke
from tests.support.workbooks import ID, NAME, PAPERS, PRODUCT, STAFF, TITLE, WEIGHT, edited

BOOK = Path("out/directors/Physics.xlsx")
BEST = {("P1", "a", 2), ("P2", "a", 1), ("P4", "b", 1), ("P5", "b", 1)}
DUST = {ID: "a", NAME: "Ada Alfa", PRODUCT: "P3", TITLE: "Dust"}


@pytest.fixture(autouse=True)
def _university(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("staff.csv").write_text(STAFF)
    Path("flat.csv").write_text(PAPERS)
    invoke("import", "staff.csv", "flat.csv", "--rules", "ref-2021")
    invoke("select", "--out", "out", "--xlsx")


def sent_back(**changes):
    Path("back.xlsx").write_bytes(edited(BOOK.read_bytes(), **changes))
    return "back.xlsx"


def stored():
    with open_store("coshare.db") as store:
        return store.snapshot(), {(*it[:2], it.weight) for it in store.selection() if it[1] != "c"}


def test_no_table_that_coshare_writes_is_taken_for_data():
    Path("committees.csv").write_text("committee,researcher_id\nOptics,a\n")
    invoke("import", "committees.csv")
    invoke("compute")
    invoke("decide", "grade", "P3", "2*")
    invoke("compute")
    invoke("export", "--out", "out", "--format", "csv", "--format", "xlsx", "--format", "parquet")
    invoke("report", "--out", "out", "--budget", "100", "--since", "1")
    invoke("select", "--out", "out/it", "--lang", "it")
    for name, command in {
        "log": "log --csv",
        "links": "share --department all",
        "all-links": "share",
        "explanation": "explain a --format csv",
    }.items():
        Path(f"out/{name}.csv").write_text(invoke(*command.split()))
    attempt("import", "out/log.csv", "--problems", "out/problems.csv", "--lang", "it")
    before = stored()
    tables = [it for it in Path("out").rglob("*") if it.suffix in (".csv", ".xlsx", ".parquet")]
    assert len(tables) > 35
    answers = {it: attempt("import", it)[1] for it in tables if it.stem != "decision_costs"}
    known = "that coshare wrote", "director’s workbook"
    assert [it for it, said in answers.items() if not any(k in said for k in known)] == []
    assert stored() == before


@pytest.mark.parametrize("lang", ["en", "it"])
def test_an_edited_workbook_is_priced_applied_once_and_undone(lang):
    invoke("select", "--out", "out", "--lang", lang)
    assert "would cost nothing" in invoke("check", BOOK)
    before, book = stored(), sent_back(P5=DUST)
    said = invoke("check", book, "--department", "physics")
    assert "would cost 2 points" in said
    assert (said.count("\n  - "), said.count("\n  + "), stored()) == (1, 1, before)

    assert "That costs 2 points" in invoke("check", book, "--department", "Physics", "--apply")
    after, filed = stored()
    assert filed == BEST - {("P5", "b", 1)} | {("P3", "a", 1)}
    assert (after.publications, after.authorships) == (
        before[0].publications,
        before[0].authorships,
    )
    assert "nothing to apply" in invoke("check", book, "--apply")
    invoke("undo")
    assert (stored()[0].office.decisions, stored()[1]) == (set(), BEST)


def test_a_second_choice_takes_the_place_of_the_first_but_not_of_the_offices_own_decision():
    invoke("check", sent_back(P5=DUST), "--apply")
    assert "That gains 2 points" in invoke("check", BOOK, "--apply")
    assert stored()[1] == BEST
    invoke("undo")
    invoke("undo")
    invoke("decide", "pin", "P5", "b")
    code, said = attempt("check", sent_back(P5=DUST), "--apply")
    assert (code, "P5 is pinned to" in said) == (2, True)


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ({PRODUCT: "P7"}, "Bo Beta (b) is not an author of P7"),
        ({PRODUCT: "P7", ID: "c"}, "Cy Gamma (c), who is not in Physics"),
        ({PRODUCT: "P77"}, "There is no publication P77"),
        ({WEIGHT: 2}, "P5 is counted 2 times"),
    ],
)
def test_a_choice_with_a_fault_is_not_applied(row, fault):
    before, (code, said) = stored(), attempt("check", sent_back(P5=row), "--apply")
    assert (code, fault in said, stored()) == (2, True, before)


@pytest.mark.parametrize("lang", ["en", "it"])
def test_a_row_may_give_just_a_name_and_a_title_and_an_id_stands_over_them(lang):
    invoke("select", "--out", "out", "--lang", lang)
    assert "row 5" in attempt("check", sent_back(P5={NAME: "Ada Alfa"}))[1]
    invoke("check", sent_back(P5=DUST | {ID: None, PRODUCT: None}), "--apply")
    assert ("P3", "a", 1) in stored()[1]
    assert "row 5" in attempt("check", sent_back(P5={PRODUCT: "P6"}), "--apply")[1]
    assert ("P6", "b", 1) in stored()[1]


def test_a_cleared_row_is_withdrawn_and_its_slot_filled_just_once():
    book = sent_back(P5={PRODUCT: None, TITLE: None})
    assert "go to the best that is left: P6 under" in invoke("check", book, "--apply")
    assert "nothing to apply" in invoke("check", book, "--apply")
    assert stored()[1] == BEST - {("P5", "b", 1)} | {("P6", "b", 1)}


def test_a_weight_of_one_that_cannot_be_kept_is_named():
    said = invoke("check", sent_back(P1={WEIGHT: 1}))
    assert "A weight of 1 is not kept where it leaves a slot empty: P1" in said
    assert "best that is left" not in said


def test_both_halves_of_a_chosen_product_hold_against_better_ones():
    invoke("decide", "grade", "P1", "U")
    invoke("check", BOOK, "--apply")
    assert stored()[1] == BEST


def test_a_workbook_that_was_cut_down_or_copied_is_still_a_choice():
    book = load_workbook(sent_back(P5=DUST))
    sheet = book["Selection"]
    book.copy_worksheet(sheet)
    book.save("copied.xlsx")
    assert "and not 'Selection Copy'" in attempt("check", "copied.xlsx")[1]
    for other in book.worksheets[1:]:
        book.remove(other)
    sheet.delete_cols(8, 2)
    save("cut.csv", [*map(list, sheet.values)])
    sheet.delete_cols(1)
    book.save("cut.xlsx")
    for name in ("cut.csv", "cut.xlsx"):
        assert "director’s workbook" in attempt("import", name)[1]
        assert "would cost 2 points" in invoke("check", name)


def test_workbooks_that_were_pasted_together_are_checked_as_the_whole_selection():
    book = load_workbook(BOOK)
    for row in [*load_workbook("out/directors/Law.xlsx").worksheets[0].values][1:]:
        book.worksheets[0].append(row)
    book.save("all.xlsx")
    assert "The gap is 0 points" in invoke("check", "all.xlsx")


def test_a_workbook_that_is_renamed_filed_is_the_filed_list():
    invoke("import", Path("out/selection.xlsx").rename("filed.xlsx"))
    assert len(stored()[0].office.filed) == 7


def test_python_checks_and_applies_a_workbook_as_the_command_does():
    with pytest.warns(UserWarning, match="classes"):
        best = coshare.select(["staff.csv", "flat.csv"], rules="ref-2021")
    verdict = best.check(book := sent_back(P5=DUST))
    assert (verdict.valid, verdict.best, verdict.gap, len(verdict.swaps)) == (True, 25, 2, 1)
    assert best.apply(book).submitted_total == verdict.total == 23
    with pytest.raises(coshare.InputError, match="not an author"):
        best.apply(sent_back(P5={PRODUCT: "P7", TITLE: "Torts"}))


def test_the_commands_warn_of_other_years_and_keep_their_results():
    Path("flat.csv").write_text(PAPERS.replace("Comets,4*,,2018", "Comets,4*,,2009"))
    assert "cover 2014-2020" in attempt("import", "flat.csv")[1]
    for command in ("select --out out", "compute", "check out/selection.csv"):
        code, said = attempt(*command.split())
        assert (code, "not of the years 2014–2020" in said) == (0, True)
    assert stored()[1] == BEST
    assert "That costs 2 points" in invoke("decide", "window")
    assert "not of the years" not in invoke("select", "--out", "out")


def test_a_decision_names_the_pin_that_it_displaces_and_the_list_adds_up_every_cost():
    invoke("decide", "pin", "P2", "--by", "Colleague")
    assert "pin P2, by Colleague in entry 2" in invoke("decide", "exclude", "P2")
    invoke("decide", "ineligible", "P7")
    invoke("decide", "grade", "P4", "4*")
    assert "grade P4 as 4*, in place of 3*, cost -1" in invoke("log")
    total = "in all: 4. Pins and exclusions: 2. Marks of eligibility: 3. Own grades: −1."
    assert total in invoke("decide", "list")
