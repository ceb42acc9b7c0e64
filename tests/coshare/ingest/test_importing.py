"""A delivery meets a store: all or nothing, and the same on both kinds."""

from dataclasses import replace

import pytest

from coshare.errors import InputError
from coshare.graph_store.model import Publication
from coshare.ingest.reading import read_records
from tests.coshare.ingest.samples import (
    TABLES,
    UNIVERSITY,
    bring,
    deliver,
    folder,
    graph_of,
    holding,
    options,
    save,
)
from tests.graph_store.samples import chain, load, with_records, without


def submission(**tables):
    return read_records(tables, options())


def as_delivery(data):
    return submission(
        flat=[{"researcher_id": key, "publication_id": None} for key in data.researchers],
        publications=[{"id": item.id, "score": item.score} for item in data.publications.values()],
        authorships=[link._asdict() for link in data.authorships],
    )


@pytest.mark.parametrize("mirror", [False, True])
def test_repeating_an_import_changes_nothing(store, mirror):
    assert bring(store, deliver(folder()), replace=mirror).changes
    assert not bring(store, deliver(folder()), replace=mirror).changes
    assert graph_of(store) == UNIVERSITY


def test_an_import_adds_and_updates_and_keeps_what_it_does_not_mention(store):
    load(store, UNIVERSITY)
    rows = "researcher_id,publication_id,score\nR3,P1,0.1\nR3,P4,1\n"
    changes = bring(store, deliver(save("more.csv", rows))).changes
    rescored = replace(UNIVERSITY.publications["P1"], score=0.1)
    expected = with_records(UNIVERSITY, rescored, Publication("P4", 1.0))
    links = UNIVERSITY.authorships | {("R3", "P1"), ("R3", "P4")}
    assert graph_of(store) == replace(expected, authorships=links)
    assert changes.publications.changed == (rescored,)
    assert not changes.researchers


def test_one_bad_row_leaves_the_store_as_it_was(store):
    load(store, UNIVERSITY)
    delivery = submission(
        publications=[{"id": "P1", "score": 0}, {"id": "P4", "score": 1}],
        authorships=[{"researcher_id": "R9", "publication_id": "P4"}],
    )
    with pytest.raises(InputError, match="no researcher with the id 'R9'"):
        bring(store, delivery)
    assert graph_of(store) == UNIVERSITY


def test_a_dry_run_tells_the_changes_and_makes_none(store):
    load(store, UNIVERSITY)
    smaller = deliver(folder(), years="2021-2022")
    report = bring(store, smaller, replace=True, dry_run=True)
    assert graph_of(store) == UNIVERSITY
    assert "1 of the 3 stored publications" in report.refusal
    with pytest.raises(InputError, match="--force"):
        bring(store, smaller, replace=True)
    assert graph_of(store) == UNIVERSITY
    assert bring(store, smaller, replace=True, force=True).changes == report.changes
    assert graph_of(store) == without(UNIVERSITY, "P3")


def test_text_that_looks_like_code_is_stored_as_text(store):
    text = "x'}) DETACH DELETE n // \"; DROP TABLE researcher; -- $id %s"
    bring(store, deliver(folder(researchers=[*TABLES["researchers"], [text] * 3 + [1]])))
    stored = graph_of(store)
    assert (stored.researchers[text].name, stored.researchers[text].department) == (text, text)
    assert without(stored, text) == UNIVERSITY


def test_a_small_submission_is_compared_with_the_whole_store(store):
    load(store, with_records(UNIVERSITY, Publication("P4", 1.0, doi="10.1/a")))
    twin = submission(publications=[{"id": "P5", "score": 1, "doi": "doi:10.1/A"}])
    assert "1 pair, such as 'P4', 'P5'" in bring(store, twin).notes[0]
    for misspelt in (
        submission(researchers=[{"id": "R4", "department": "LAW"}]),
        submission(committees=[{"committee": "università", "researcher_id": "NA"}]),
    ):
        with pytest.raises(InputError, match=r"is written '\w+' in the store"):
            bring(store, misspelt)


def test_a_department_can_be_respelt_for_all_of_its_members():
    outcome = submission(researchers=[{"id": "R3", "department": "LAW"}]).onto(holding(UNIVERSITY))
    assert outcome.dataset.researchers["R3"].department == "LAW"


def test_an_export_is_joined_to_the_stored_staff_list(store):
    bring(store, deliver(save("staff.csv", "id,scopus_id\nR1,11\n")))
    bring(store, deliver(save("s.csv", "Author(s) ID,EID,score\n11; 99,E1,1\n")))
    assert graph_of(store).authorships == {("R1", "E1")}


@pytest.mark.parametrize(
    ("lost", "refusal"),
    [
        (["r0", "r1", "p0", "p1"], None),
        (["r0", "r1", "r2"], "3 of the 20 stored researchers"),
        (["p0", "p1", "p2"], "3 of the 20 stored publications"),
    ],
)
def test_a_replacement_may_delete_a_tenth_and_no_more(store, lost, refusal):
    bring(store, as_delivery(chain(20)))
    report = bring(store, as_delivery(without(chain(20), *lost)), replace=True, dry_run=True)
    assert report.refusal is None if refusal is None else refusal in report.refusal


def test_a_replacement_whose_authorships_were_cut_to_the_header_needs_force(store):
    bring(store, deliver(folder("first")))
    cut = deliver(folder(authorships=TABLES["authorships"][:1]))
    assert "every stored authorship" in bring(store, cut, replace=True, dry_run=True).refusal
    assert bring(store, cut, replace=True, dry_run=True, force=True).refusal is None
