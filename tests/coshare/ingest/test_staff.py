"""Staff lists: dated posts, several ids, and a list that follows an earlier one."""

import pytest

from coshare.graph_store.model import Dataset
from tests.coshare.ingest.samples import bring, deliver, holding, save


def imported(*lists, **settings):
    """The staff after each of these lists in turn, and the codes of the last one's notes."""
    stored = Dataset()
    for text in lists:
        _, stored, said = deliver(save("staff.csv", text), **settings).onto(holding(stored))
    return stored.researchers, {note.code for note in said}


@pytest.mark.parametrize(
    ("census", "department"), [(None, "Arts"), ("2020-01-01", "Law"), ("2024-11-01", "Arts")]
)
def test_a_post_without_an_end_lasts_until_the_next_begins(census, department):
    rows = "id,School,Start date\nR1,Arts,01/09/2021\nR1,Law,01/09/2015\n"
    assert imported(rows, census_date=census)[0]["R1"].department == department


@pytest.mark.parametrize("day", ["31-Mar-21", "31st March 2021", "31 dicembre 2021", "44286"])
def test_a_leaving_date_is_read_in_words_and_as_a_spreadsheets_number(day):
    staff, _ = imported(
        f"Matricola;Dip.;Data cessazione\n1;Fisica;{day}\n", census_date="2024-11-01"
    )
    assert (staff["1"].former, staff["1"].department) == (True, "Fisica")


def test_an_unreadable_date_and_a_start_after_the_census_are_named():
    rows = "id,start_date,end_date\nR1,2025-01-01,in servizio\nR2,,spring 2020\n"
    assert imported(rows, census_date="2024-11-01")[1] == {"dates_unread", "joined_after_census"}


def test_numbered_columns_give_one_person_several_ids():
    staff, codes = imported("id,Scopus ID 1,Scopus ID 2\nR1,571,572\nR2,n/a,573\n")
    assert ([it.scopus_id for it in staff.values()], codes) == (["571;572", "573"], set())


def test_a_column_of_initials_is_not_taken_for_surnames():
    staff = save("staff.csv", "id,Surname,Initials\nR1,Alfani,AJ\n")
    papers = save("list.csv", 'Title,Authors,score\nT,"Alfani, Alan J.",1\n')
    assert len(deliver(staff, papers, match_names=True).dataset().authorships) == 1


def test_a_namesake_with_another_author_id_does_not_overwrite_the_stored_person():
    staff, codes = imported(
        "id,name,scopus_id\nR1,Alfani Mario,571\n",
        "name,scopus_id,department\nAlfani Mario,571,Law\nAlfani Mario,572,Arts\n",
    )
    assert {key: it.department for key, it in staff.items()} == {"R1": "Law", "572": "Arts"}
    assert "namesakes_added" in codes


def test_a_list_without_ids_finds_stored_people_in_either_order_of_their_names():
    staff, _ = imported("name,dept\nBETANI Anna,Law\n", "Surname,Forename,dept\nBetani,Anna,Arts\n")
    assert {key: it.department for key, it in staff.items()} == {"BETANI Anna": "Arts"}


def test_staff_who_are_added_later_are_named_and_so_is_somebody_who_may_count_twice(store):
    first = save("staff.csv", "name\nAlfani Mario\n")
    papers = save("list.csv", 'Title,Authors,score\nT,"Alfani, Mario",1\nU,"Betani, Anna",1\n')
    bring(store, deliver(first, papers, match_names=True))
    later = save("staff.csv", "id,name\nR1,Alfani Mario\nR2,Alfani Mario\n")
    said = {note.code: note.fields for note in bring(store, deliver(later)).notes}
    assert said["newcomers"]["ids"] == ["R1", "R2"]
    assert said["namesakes_added"]["pair"] == ("R1", "Alfani Mario")
