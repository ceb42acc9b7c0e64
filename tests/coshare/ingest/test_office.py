"""The newer columns, the office's own tables, and what a small submission reads."""

import pytest

from coshare.campaign.core.edit import Edit
from coshare.campaign.deliveries import import_each
from coshare.errors import InputError
from coshare.graph_store.office import Decision, Filed, Mean, Preference
from coshare.ingest.hand_made import read_hand_made
from coshare.ingest.reading import read_records
from tests.coshare.ingest.samples import (
    OFFICER,
    TABLES,
    UNIVERSITY,
    bring,
    complaint,
    deliver,
    folder,
    graph_of,
    notes,
    options,
    save,
    understood,
    workbook,
)

OFFICE = {
    "decisions": [
        ["publication_id", "decision", "researcher_id", "note"],
        ["P3", "pin", "R3", "Why"],
    ],
    "filed": [["publication_id", "researcher_id"], ["P1", "NA"]],
    "means": [["sector", "area", "mean"], ["FIS/01", "", 0.8], ["", "02", 0.75]],
}


def submission(rules="vqr-2011-2014", **tables):
    return read_records(tables, options(rules))


def test_the_newer_columns_are_read_under_their_italian_headers():
    flat = save(
        "a.csv",
        "Matricola;Dipartimento;Cessato;Area CUN;Prodotti attesi;ID prodotto;Classe di merito;"
        "Numero autori;Peso doppio;Tipologia;Ammissibile;Preferenza\n"
        "1;Fisica;no;02;2,5;P1;Eccellente;12;sì;Monografia;sì;1\n",
    )
    found = understood(flat, rules="vqr-2020-2024")
    person, item = found.researchers["1"], found.publications["P1"]
    assert (person.former, person.area, person.quota) == (False, "02", 2.5)
    assert (item.author_count, item.double_weight, item.type) == (12, True, "Monografia")
    assert (item.eligible, item.merit_class) == (True, "Eccellente")
    assert found.office.preferences == {Preference("1", "P1", 1)}
    assert "'2,5' is not a whole number" in complaint(flat)


def test_an_erratum_is_ineligible_unless_the_office_says_otherwise():
    rows = (
        "researcher_id,publication_id,score,type,eligible\nR1,P1,,Erratum,\nR1,P2,1,Erratum,yes\n"
    )
    items = understood(save("flat.csv", rows)).publications.values()
    assert [(item.eligible, item.score) for item in items] == [(False, 0), (True, 1)]


@pytest.mark.parametrize("form", ["files", "workbook", "records"])
def test_the_offices_tables_are_read_from_any_source(form):
    tables = TABLES | OFFICE
    workbook(tables).save("all.xlsx")
    records = {
        name: [dict(zip(header, row, strict=True)) for row in rows]
        for name, (header, *rows) in tables.items()
    }
    deliveries = {"files": deliver(folder(**OFFICE)), "workbook": deliver("all.xlsx")}
    office = deliveries.get(form, submission(**records)).dataset().office
    assert office.decisions == {Decision("P3", "pin", "R3", "Why")}
    assert office.filed == {Filed("P1", "NA")}
    assert office.means == {Mean(0.8, "FIS/01"), Mean(0.75, None, "02")}


def test_they_outlive_a_replacement_and_a_row_whose_record_has_gone_is_reported(store):
    bring(store, deliver(folder("first", **OFFICE)))
    office = graph_of(store).office
    for inputs in (folder("second"), "first"):
        report = bring(store, deliver(inputs, years="2021-2022"), replace=True, force=True)
        assert graph_of(store).office == office
        assert "table decisions whose records are not in the store: 'P3'" in " ".join(report.notes)


def test_a_delivered_table_updates_its_rows_and_with_replace_takes_the_stored_ones_place(store):
    bring(store, deliver(folder("first", **OFFICE)))
    rows = [("P3", "escludi", "R3"), ("007", "ineligible", None)]
    decisions = [dict(zip(OFFICE["decisions"][0], row, strict=False)) for row in rows]
    bring(store, submission(decisions=decisions))
    assert store.snapshot().office.decisions == {
        Decision("P3", "exclude", "R3"),
        Decision("007", "ineligible"),
    }
    bring(store, deliver(folder(decisions=OFFICE["decisions"][:1])), replace=True)
    assert not store.snapshot().office.decisions
    assert store.snapshot().office.filed


@pytest.mark.parametrize(
    ("table", "rows", "cause"),
    [
        ("decisions", [["P9", "pin", "", ""]], "row 3: there is no publication with the id 'P9'"),
        ("decisions", [["P1", "keep", "", ""]], "row 3: decision 'keep' is not one of"),
        ("decisions", [["P3", "exclude", "R3", ""]], "row 3: this row contradicts"),
        ("decisions", [["P1", "pin", "NA", ""], ["007", "pin", "NA", ""]], "Nothing was imported"),
        ("filed", [["P1", "R9"]], "row 3: there is no researcher with the id 'R9'"),
        ("means", [["", "", 1]], "row 4: the mean has neither a sector nor an area"),
    ],
)
def test_a_bad_row_of_the_offices_is_refused(table, rows, cause):
    assert cause in complaint(folder(**{table: OFFICE[table] + rows}))


def test_a_hand_made_selection_keeps_its_repeats_and_may_go_by_doi():
    dataset = understood(save("a.csv", "researcher_id,publication_id,score,doi\nR1,P1,1,10.1/a\n"))
    rows = [
        ["Matricola", "ID prodotto", "DOI", "score"],
        ["R1", "", "10.1/A", "x"],
        ["R1", "P1"],
        ["R9", "P9"],
    ]
    workbook({"Scelta": rows, "Reserves": [rows[0], ["R1", "P2"]]}).save("mine.xlsx")
    expected = [Filed("P1", "R1"), Filed("P1", "R1"), Filed("P9", "R9")]
    assert read_hand_made("mine.xlsx", options(), dataset).rows == expected
    with pytest.raises(InputError, match="no column 'researcher_id'"):
        read_hand_made(save("b.csv", "publication_id\nP1\n"), options(), dataset)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (
            {"publications": "id,score\nP1,96\n007,1\nP3,1\n"},
            "1 score is above it, up to 96 for 'P1'",
        ),
        ({"authorships": TABLES["authorships"][:1]}, "There are no authorships"),
        ({"researchers": "id\n00123\nNA\nR3\n"}, "nobody has a department"),
        ({"researchers": "id,department\n00123,A\nNA,A\nR3,\n"}, "none for 1 person: 'R3'"),
        ({"researchers": "id,orcid\n00123,0000-0000-0000-0002\nNA,\nR3,\n"}, "wrong check digit"),
        ({"researchers": "id,scopus_id\n00123,5\nNA,5\nR3,\n"}, "'5' is given to '00123', 'NA'"),
    ],
)
def test_an_implausible_result_gets_a_warning(changes, warning):
    said = deliver(folder(**changes), rules="vqr-2020-2024").whole().notes
    assert any(note.warning and warning in note for note in said)


def test_a_window_that_leaves_nothing_and_a_file_left_unread_get_warnings():
    save("in/scopus.zip", b"PK")
    said = notes(folder(), years="1990")
    assert "Left out every publication" in said
    assert "left 'scopus.zip' unread" in said


def test_a_small_post_with_a_doi_and_a_department_reads_only_its_own_records(store, monkeypatch):
    bring(store, deliver(folder()))
    paper = {"score": 1, "title": "On tides", "doi": "10.1/a"}
    bring(store, submission(publications=[{"id": "P4", **paper}]))
    seen, snapshot = [], Edit.__init__

    def watched(edit, *arguments):
        snapshot(edit, *arguments)
        seen.append(edit.stored)

    monkeypatch.setattr(Edit, "__init__", watched)
    post = submission(
        researchers=[{"id": "R4", "department": "Law"}],
        publications=[{"id": "P5", **paper, "doi": "https://doi.org/10.1/A"}],
        authorships=[{"researcher_id": "R4", "publication_id": "P5"}],
    )
    bad = submission(authorships=[{"researcher_id": "R9", "publication_id": "P4"}])
    report, failure = import_each(store, [(post, OFFICER), (bad, OFFICER)])
    assert (seen[-1].researchers.keys(), seen[-1].publications.keys()) == (set(), {"P4"})
    assert report.changes.authorships.added == (("R4", "P4"),)
    assert isinstance(failure, InputError)
    assert store.snapshot().publications.keys() == UNIVERSITY.publications.keys() | {"P4"}
    later = submission(authorships=[{"researcher_id": "R3", "publication_id": "P5"}])
    assert bring(store, later).changes.authorships.added == (("R3", "P4"),)
