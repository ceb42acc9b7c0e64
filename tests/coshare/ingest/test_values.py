"""What a cell may hold, and what is said of one that holds something else."""

import pytest

from coshare.ingest.problems import BadDataError
from tests.coshare.ingest.samples import (
    TABLES,
    as_csv,
    complaint,
    folder,
    notes,
    save,
    understood,
)


def one_row(delimiter=",", **values):
    row = {"researcher_id": "R1", "publication_id": "P1", "score": "1", **values}
    return save("flat.csv", as_csv([row, row.values()], delimiter=delimiter))


@pytest.mark.parametrize(
    ("column", "typed", "value"),
    [
        ("score", "0,7", 0.7),
        ("score", ".7", 0.7),
        ("score", "7E-1", 0.7),
        ("score", "1.125", 1.125),
        ("score", "\uff11", 1),
        ("score", " ELEVATO ", 0.7),
        ("score", "fair", 0.4),
        ("quota", "2.0", 2),
        ("quota", "2.000", 2),
        ("quota", "0", 0),
        ("fte", "0,5", 0.5),
        ("fte", "70%", 0.7),
        ("fte", "", None),
        ("new_hire", "Sì", True),
        ("new_hire", "FALSO", False),
        ("year", "2021-05-03", 2021),
        ("year", "2.021E+03", 2021),
        ("year", "n.d.", None),
        ("name", "Researcher\n\t1\u200b", "Researcher 1"),
        ("title", "A\x0bB\x00", "A B"),
        ("orcid", "https://orcid.org/0000-0000-0000-000x", "0000-0000-0000-000X"),
        ("scopus_id", "571, 572;571", "571;572"),
        ("openalex_id", "https://openalex.org/a50", "A50"),
    ],
)
def test_a_value_is_read_as_its_writer_meant_it(column, typed, value):
    found = understood(one_row(**{column: typed}))
    person, product = found.researchers["R1"], found.publications["P1"]
    assert getattr(person if hasattr(person, column) else product, column) == value


@pytest.mark.parametrize(
    ("column", "typed", "fault"),
    [
        ("score", "-0.5", "is negative. Give a number from 0"),
        ("score", "about 1", "is neither a number nor a class of the rules vqr-2011-2014. Give"),
        ("score", "NaN", "is neither a number nor a class"),
        ("score", "inf", "is neither a number nor a class"),
        ("score", "n/a", "is neither a number nor a class"),
        ("score", "1e999", "is too large"),
        ("score", "#DIV/0!", "is a spreadsheet's error. Mend the formula"),
        ("score", "1,250", "could have a decimal mark or a thousands separator. Write 1,2500"),
        ("quota", "1.5", "is not a whole number. Give a whole number from 0 to 1000"),
        ("quota", "1001", "is too large"),
        ("fte", "50", "is too large. Give a number from 0 to 1."),
        ("fte", "%", "is not a number"),
        ("new_hire", "maybe", "is neither yes nor no"),
        ("year", "21", "is not a year"),
        ("name", "\x1b[32mA", "holds the control character U+001B"),
        ("department", "#N/A", "is a spreadsheet's error"),
        ("researcher_id", "5,7E+10", "is an id that a spreadsheet has rounded"),
        ("researcher_id", "R1\nR2", "holds a tab or a line break"),
        ("scopus_id", "5.72E+10", "is an id that a spreadsheet has rounded"),
        ("orcid", "1234", "holds something that is no orcid"),
    ],
)
def test_a_bad_value_gets_its_file_row_value_and_remedy(column, typed, fault):
    message = complaint(one_row(**{column: typed}))
    assert message.startswith(f"flat.csv, row 2: {column} {typed!r} {fault}")


def test_a_message_passes_on_no_control_character_from_a_header_or_a_files_name():
    message = complaint(save("staff\x07.csv", "id,quota\x07\nR1,x\n"), one_row())
    assert message.startswith("staff .csv, row 2: quota 'x' is not a number")


def test_a_point_before_three_digits_is_doubtful_among_semicolons():
    assert "thousands separator" in complaint(one_row(";", score="1.250"))
    settled = folder(publications="id;score\nP1;1.250\n007;0.7\nP3;1\n")
    assert understood(settled).publications["P1"].score == 1.25


@pytest.mark.parametrize(
    ("rules", "name", "score"),
    [
        ("vqr-2004-2010", "Accettabile", 0.5),
        ("vqr-2011-2014", "Accettabile", 0.1),
        ("ref-2021", "3*", 3),
    ],
)
def test_a_class_is_worth_what_the_chosen_rules_say(rules, name, score):
    assert understood(one_row(score=name), rules=rules).publications["P1"].score == score
    assert understood("flat.csv", rules=rules).publications["P1"].merit_class == name
    assert f"flat.csv: read the classes of the rules {rules}." in notes("flat.csv", rules=rules)


def test_an_empty_score_is_not_taken_for_zero():
    assert "row 2: the publication 'P1' has no score" in complaint(one_row(score=""))


def test_a_missing_score_column_is_one_problem():
    message = complaint(folder(publications="id\nP1\n007\nP3\n"))
    assert message.startswith("in/publications.csv: there is no column 'score' for 3 publications")


@pytest.mark.parametrize(
    ("table", "row", "problem"),
    [
        ("authorships", ["R9", "P1"], "row 6: there is no researcher with the id 'R9'. Correct"),
        ("authorships", ["R3", "P9"], "row 6: there is no publication with the id 'P9'. Correct"),
        ("authorships", ["R3", "7"], "row 6: there is no publication with the id '7'. If '007'"),
        ("authorships", ["R3", ""], "row 6: publication_id is empty. Fill it in"),
        ("committees", ["Ethics", "r3"], "row 4: there is no researcher with the id 'r3'. If 'R3'"),
        ("committees", ["UNIVERSITÀ", "NA"], "row 4: the committee 'UNIVERSITÀ' is written"),
        ("researchers", ["R4", "", "law", ""], "row 5: the department 'law' is written 'Law' in"),
        (
            "publications",
            ["P1", 0.7, "", ""],
            "row 5: the id 'P1' has score 0.7 here, but 1.0 in in/publications.csv, row 2. Make",
        ),
    ],
)
def test_a_row_that_contradicts_the_others_is_named(table, row, problem):
    message = complaint(folder(**{table: [*TABLES[table], row]}))
    assert message.startswith(f"in/{table}.csv, {problem}")


def test_ids_that_differ_only_in_zeros_stay_apart_with_a_note():
    inputs = folder(researchers=[*TABLES["researchers"], ["123", "", "", ""]])
    assert {"123", "00123"} < understood(inputs).researchers.keys()
    assert "separate researchers: 1 pair, such as '00123', '123'" in notes(inputs)


def test_one_attempt_shows_the_problems_of_every_table_and_none_twice():
    staff = save("staff.csv", "id,quota\nR1,x\n")
    flat = save("flat.csv", "researcher_id,publication_id,score,year\nR9,P1,-1,soon\n")
    with pytest.raises(BadDataError) as caught:
        understood(staff, flat, years="2020-2024")
    assert [problem.fault for problem in caught.value.problems] == [
        "quota 'x' is not a number",
        "score '-1' is negative",
        "year 'soon' is not a year",
        "there is no researcher with the id 'R9'",
    ]
