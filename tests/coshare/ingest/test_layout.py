"""Which files are read, which table each one is, and what its columns mean."""

from dataclasses import replace

import pytest
from pydantic import TypeAdapter, ValidationError

from coshare.ingest.config import Columns
from tests.coshare.ingest.samples import (
    TABLES,
    UNIVERSITY,
    complaint,
    folder,
    notes,
    save,
    understood,
)

FLAT = [
    ["researcher_id", "name", "department", "quota", "publication_id", "score", "title", "year"],
    *(
        [*person, *product]
        for author, key in TABLES["authorships"][1:]
        for person in TABLES["researchers"]
        for product in TABLES["publications"]
        if (person[0], product[0]) == (author, key)
    ),
]


def headed(table, *header):
    return [list(header), *TABLES[table][1:]]


def test_italian_names_of_files_and_columns_are_understood():
    staff = headed("researchers", "Matricola", "Nominativo", "Dipartimento", "Prodotti attesi")
    save("in/DOCENTI.CSV", staff)
    save("in/Prodotti 2024.csv", headed("publications", "Codice", "Punteggio", "Titolo", "Anno"))
    save("in/paternità.tsv", headed("authorships", "matricola", "ID prodotto"))
    save("in/Collegi.txt", headed("committees", "Collegio di dottorato", "Matricola"))
    assert understood("in") == UNIVERSITY


def test_files_without_telling_names_are_known_by_their_headers():
    files = [save(f"{at}.csv", rows) for at, rows in enumerate(TABLES.values())]
    assert understood(*files) == UNIVERSITY


def test_a_flat_table_gives_researchers_publications_and_authorships():
    assert understood(save("sheet.csv", FLAT)) == replace(UNIVERSITY, seats=frozenset())


def test_a_flat_row_without_a_publication_names_a_researcher():
    found = understood(save("flat.csv", [*FLAT, ["R4", "", "Law", "", "", "", "", ""]]))
    assert found.researchers["R4"].department == "Law"
    assert found.authorships == UNIVERSITY.authorships


def test_a_flat_row_with_a_score_needs_a_publication_id():
    flat = save("flat.csv", [*FLAT, ["R4", "", "Law", "", "", 1, "", ""]])
    assert "row 6: the publication has no id" in complaint(flat)


@pytest.mark.parametrize("authors", ["R1;R2", "R1 | R2", "101, 102"])
def test_a_list_of_authors_in_one_cell_is_not_taken_for_one_person(authors):
    flat = save("flat.csv", [["researcher_id", "publication_id", "score"], [authors, "P1", 1]])
    assert "looks like a list of authors" in complaint(flat)


def test_beside_a_staff_list_a_flat_table_cannot_add_people():
    staff = save("staff.csv", TABLES["researchers"][:-1])
    assert "there is no researcher with the id 'R3'" in complaint(save("flat.csv", FLAT), staff)


def test_a_name_in_two_columns_is_put_together():
    flat = save("a.csv", "matricola,cognome,nome,id prodotto,voto\n1,Twelve,Researcher,P1,1\n")
    assert understood(flat).researchers["1"].name == "Researcher Twelve"


def test_other_headers_are_mapped_for_all_tables_or_for_one():
    inputs = folder(
        researchers=headed("researchers", "No.", "name", "School", "quota"),
        publications=headed("publications", "Ref", "Mark", "title", "year"),
    )
    columns = {"score": "mark", "department": "School"}
    columns |= {"researchers": {"id": "No."}, "publications": {"id": "Ref"}}
    assert understood(inputs, columns=columns) == UNIVERSITY
    assert "under [columns] in coshare.toml" in complaint(inputs)


def test_a_mapped_id_wins_over_a_column_called_id():
    header, *rows = headed("researchers", "Badge", "name", "department", "quota")
    inputs = folder(researchers=[["id", *header], *([at, *row] for at, row in enumerate(rows))])
    assert understood(inputs, columns={"researcher_id": "Badge"}) == UNIVERSITY


@pytest.mark.parametrize("columns", [{"Mark": "score"}, {"staff": {"id": "No"}}, {"score": "?"}])
def test_a_mapping_that_could_never_apply_is_refused(columns):
    with pytest.raises(ValidationError):
        TypeAdapter(Columns).validate_python(columns)


def test_two_headers_for_one_column_are_not_guessed_between():
    inputs = folder(publications="id,voto,punteggio\nP1,1,0\n007,1,0\nP3,1,0\n")
    assert "the columns 'voto', 'punteggio' all stand for score" in complaint(inputs)
    assert understood(inputs, columns={"score": "voto"}).publications["P1"].score == 1


def test_unused_columns_are_named():
    inputs = folder(researchers=headed("researchers", "id", "name", "Scuola", "quota"))
    assert "in/researchers.csv: columns not used: 'Scuola'." in notes(inputs)


def test_old_copies_and_outputs_beside_the_usual_tables_are_skipped():
    save("in/researchers (old).csv", "id\nR9\n")
    save("in/~$researchers.xlsx", b"\x00lock")
    save("in/selection.csv", "publication_id,researcher_id,score\nP9,R9,1\n")
    assert understood(folder()) == UNIVERSITY
    assert notes("in") == "in: skipped 'researchers (old).csv', as the usual tables are all there."


def test_a_readme_and_our_own_output_beside_a_flat_table_are_skipped():
    save("in/flat.csv", FLAT)
    save("in/README.txt", 'Sent by the "office", "in May\n')
    save("in/selection.csv", "publication_id,researcher_id,score\nP9,R9,1\n")
    assert understood("in").publications == UNIVERSITY.publications


def test_a_whole_institution_needs_all_three_tables():
    assert "there is no table of authorships" in complaint(folder(authorships=None))


def test_a_missing_path_and_an_empty_folder_are_named(tmp_path):
    (tmp_path / "empty").mkdir()
    message = complaint("absent", "empty")
    assert "absent: it cannot be opened" in message
    assert "empty: the folder holds no CSV" in message
