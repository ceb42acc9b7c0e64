"""Outside figures about departments and people, in the long form and in the wide one."""

import pytest

from coshare.campaign.undo import undo
from coshare.graph_store.office import Indicator
from coshare.ingest.reading import read_records
from tests.coshare.ingest.college import RULES, TABLES, codes, folder, load, merged, problems
from tests.coshare.ingest.samples import OFFICER, bring, fill, options, workbook

LONG = [
    ["indicator", "value", "department", "researcher_id"],
    ["ISPD", 95.5, "ART", None],
    ["h-index", 12, None, "A"],
]
STORED = {Indicator("ISPD", 95.5, "Art"), Indicator("h-index", 12, researcher_id="A")}


def stored(store):
    return store.snapshot().office.indicators


def test_the_long_form_is_read_from_a_folder_a_workbook_and_a_database(sqlite):
    workbook(TABLES | {"Indicatori": LONG}).save("all.xlsx")
    fill(sqlite, TABLES | {"indicators": LONG})
    for source in folder(indicators=LONG), "all.xlsx", sqlite.url:
        assert merged(source).dataset.office.indicators == STORED


def test_a_post_gives_indicators(college):
    rows = [dict(zip(LONG[0], row, strict=True)) for row in LONG[1:]]
    bring(college, read_records({"indicators": rows}, options(RULES)))
    assert stored(college) == STORED


def test_each_column_of_numbers_is_an_indicator(college):
    staff = college.snapshot().researchers
    load(college, indicatori="Dipartimento;ISPD;Studenti;Sede\nArt;95,5;1200;Centro\n")
    load(college, indicators_2025="Matricola,Nome,Anno,Citazioni,h-index\nA,Other,2025,300,n/a\n")
    assert stored(college) == {
        Indicator("ISPD", 95.5, "Art"),
        Indicator("Studenti", 1200, "Art"),
        Indicator("Citazioni", 300, researcher_id="A"),
    }
    assert college.snapshot().researchers == staff


def test_a_new_value_replaces_the_old_and_a_whole_list_the_rest_until_undone(college):
    load(college, indicators=LONG)
    assert load(college, indicators=LONG).entry is None
    load(college, indicators="department,ispd\nArt,80\n")
    assert {it.indicator: it.value for it in stored(college)} == {"ISPD": 80, "h-index": 12}
    load(college, whole=["indicators"], indicators="department,students\nArt,7\n")
    assert stored(college) == {Indicator("students", 7, "Art")}
    undo(college, OFFICER)
    undo(college, OFFICER)
    assert stored(college) == STORED


@pytest.mark.parametrize(
    ("text", "code", "row"),
    [
        ("department,ISPD,students\nArt,1,2\nLaw,3,4\n", "unknown_department", 3),
        ("researcher_id,articles,citations\nB,3,4\n", "unknown_researcher", 2),
        ("indicator,value,department\nISPD,3,\n", "indicator_about_nobody", 2),
        ("indicator,value,department\nISPD,high,Art\n", "not_a_number", 2),
        ("indicator,value,department\nISPD,3,Art\nispd,4,Art\n", "office_rows_differ", 3),
    ],
)
def test_a_faulty_row_is_named_once(text, code, row):
    assert problems(indicators=text) == [(code, "in/indicators.csv", row)]


def test_a_staff_list_stays_one_whatever_it_is_called(college):
    effect = load(college, indicators="id,name,department,h-index\nB,Second,Law,9\n")
    assert college.snapshot().researchers["B"].department == "Law"
    assert stored(college) == {Indicator("h-index", 9, researcher_id="B")}
    assert "indicators_on_staff_list" in codes(effect)
    assert "columns_unused" not in codes(effect)


def test_a_column_that_was_ignored_cannot_make_a_staff_list_fail(college):
    effect = load(college, indicators="id,name,department,balance\nB,Second,Law,-9\n")
    assert "B" in college.snapshot().researchers
    assert (stored(college), "indicators_unread" in codes(effect)) == (set(), True)


def test_other_tables_and_names_keep_their_meaning(college):
    load(college, indicators="id,score\nP1,4*\n", journals_indicators="issn,percentile\n00280836,9")
    load(college, staff="id,department,h-index\nA,Art,9\n")
    graph = college.snapshot()
    assert (graph.publications["P1"].score, len(graph.office.journals)) == (4, 1)
    assert stored(college) == set()
