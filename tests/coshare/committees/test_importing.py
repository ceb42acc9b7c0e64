"""Roles, coordinators and external members, as offices list them."""

from dataclasses import replace

import pytest

from coshare.assessment.committees import check_committees
from coshare.campaign.corrections import correct_researcher
from coshare.campaign.undo import undo
from coshare.graph_store.changes import fingerprint
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Coordinator
from coshare.ingest.reading import read
from tests.coshare.committees.support import university
from tests.coshare.ingest.college import codes, told
from tests.coshare.ingest.samples import OFFICER, bring, deliver, fill, options, save

GUEST = Researcher("Guest One", "Guest One", role="Reader", external=True)


def load(store, whole=(), **files):
    paths = [save(f"{name}.csv", text) for name, text in files.items()]
    return bring(store, read(paths, replace(options("vqr-2020-2024"), whole=frozenset(whole))))


@pytest.fixture
def store(store):
    load(store, **university())
    return store


def leaders(store):
    return {it.committee: it.researcher_id for it in store.snapshot().office.coordinators}


def test_a_list_brings_its_coordinator_and_its_external_members(store):
    graph = store.snapshot()
    assert (graph.researchers["Guest One"], graph.researchers["R14"].role) == (
        GUEST,
        "Professore Ordinario",
    )
    assert leaders(store) == {"Optics": "R01", "Logic": "R12"}
    assert {name: it.status for name, it in check_committees(graph).items()} == {
        "Logic": "failed",
        "Optics": "met",
    }
    query = "MATCH (r:Researcher)-[:SITS_ON]->(c:Committee) WHERE r.external RETURN r.role, c.name"
    assert store.query(query).rows == [("Reader", "Optics")]


def test_a_database_gives_them_too(sqlite):
    fill(sqlite, university())
    graph = deliver(sqlite.url).dataset()
    assert graph.researchers["Guest One"] == GUEST
    assert Coordinator("Optics", "R01") in graph.office.coordinators


def test_a_whole_staff_list_leaves_external_members_alone(store):
    correct_researcher(store, OFFICER, options("vqr-2020-2024"), "Guest One", {"role": "PO"})
    effect = load(store, whole=["researchers"], researchers=university()["researchers"])
    assert (effect.entry, codes(effect)) == (None, {"roles_unrecognised"})
    assert told(effect, "roles_unrecognised", "texts") == ["Docente"]
    assert codes(load(store, researchers=university()["researchers"])) == {"roles_unrecognised"}


def test_an_external_member_goes_with_their_last_seat_and_an_undo_brings_them_back(store):
    before = store.snapshot()
    plain = "committee,researcher_id\nOptics,R01\nLogic,R13\n"
    assert "externals_left" in codes(load(store, whole=["committees"], committees=plain))
    assert "Guest One" not in store.snapshot().researchers
    assert leaders(store) == {"Optics": "R01"}
    undo(store, OFFICER)
    after = store.snapshot()
    assert (after.researchers, after.seats) == (before.researchers, before.seats)
    assert leaders(store) == {"Optics": "R01", "Logic": "R12"}


def test_undoing_a_list_takes_its_external_members_away(store):
    before = store.snapshot()
    load(store, committees="committee,researcher_id,external,role\nLogic,X9,yes,PO\nLogic,R15,,PA")
    assert fingerprint(store.snapshot()) != fingerprint(before)  # R15 has a seat
    undo(store, OFFICER)
    assert store.snapshot().researchers == before.researchers


def test_roles_and_external_members_make_no_run_stale(store):
    before = fingerprint(store.snapshot())
    load(store, staff="id,role\nR13,PO\n", committees="committee,researcher_id,external\nLogic,X,1")
    assert fingerprint(store.snapshot()) == before


def test_an_external_member_is_no_author_of_an_export(store):
    export = 'title,authors,doi,score\nTides,"One, Guest; R01, Person",10.1000/a,1\n'
    load(store, papers=export)
    assert "Guest One" not in {it.candidate for it in store.snapshot().office.matches}


def test_a_list_of_committees_puts_nobody_off_the_staff(store):
    effect = load(store, committees="committee,researcher_id,external,role\nLogic,R14,yes,Member\n")
    person = store.snapshot().researchers["R14"]
    assert (person.external, person.role) == (None, "Professore Ordinario")
    assert "externals_on_staff" in codes(effect)


@pytest.mark.parametrize(
    ("header", "rows", "leader", "note"),
    [
        ("coordinator", ["no", "yes"], "R13", None),
        ("coordinatore", ["R13", "R13"], "R13", None),
        ("ruolo", ["Componente", "Coordinatrice"], "R13", None),
        ("coordinator", ["x", "x"], None, "several_coordinators"),
        ("coordinator", ["Somebody", "Somebody"], None, "coordinators_unread"),
        ("note", ["a", "b"], "R12", None),
    ],
)
def test_a_later_list_names_another_coordinator(store, header, rows, leader, note):
    text = f"committee,researcher_id,{header}\nLogic,R12,{rows[0]}\nLogic,R13,{rows[1]}\n"
    effect = load(store, committees=text)
    assert leaders(store).get("Logic") == leader
    assert note is None or note in codes(effect)


def test_no_column_that_was_ignored_makes_a_list_fail():
    text = (
        "id,Ruolo,Fascia,External,Esterno\n"
        "A,Docente,2,Elsewhere,no\nA,Docente,1,#N/A,x\nB,Ricercatore,,,\nC,#REF!,,,\n"
    )
    found = deliver(save("staff.csv", text))
    people = {key: it.values for key, it in found.records.researchers.items()}
    assert found.findings.problems == []
    assert [it["role"] for it in people.values()] == ["2 fascia", "Ricercatore", None]


def test_an_external_reviewer_is_still_a_reviewer(store):
    load(store, reviews="id,Internal,External\nPR01,Eccellente,Standard\n")
    assert {it.reviewer for it in store.snapshot().office.reviews} == {"Internal", "External"}
