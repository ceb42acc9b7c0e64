"""Roles, coordinators and external members, as offices list them."""

from dataclasses import replace

import pytest

from coshare.assessment.committees import check_committees
from coshare.assessment.committees.roles import role_of
from coshare.campaign.corrections import correct_researcher, lift_corrections, set_authorship
from coshare.campaign.deliveries import import_delivery
from coshare.campaign.scenarios.actions import add_changes, adopt_scenario
from coshare.campaign.scenarios.supposed import Supposed
from coshare.campaign.undo import undo
from coshare.errors import InputError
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


def guests(store):
    """Each external member's id, with their committees."""
    graph = store.snapshot()
    ids = (key for key, it in graph.researchers.items() if it.external)
    return {key: sorted(name for name, who in graph.seats if who == key) for key in ids}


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


HEADER = "committee,researcher_id,name,external\n"


@pytest.mark.parametrize("filler", ["-", "n.d.", "ESTERNO", "0", "/"])
def test_a_filler_under_the_ids_does_not_make_two_external_members_one(store, filler):
    load(store, committees=f"{HEADER}Logic,{filler},Al Bo,yes\nLogic,{filler},Cy Dee,E\n")
    assert guests(store) == {"Guest One": ["Optics"], "Al Bo": ["Logic"], "Cy Dee": ["Logic"]}


def test_one_id_for_two_names_gets_a_warning(store):
    effect = load(store, committees=f"{HEADER}Logic,99,Al Bo,yes\nLogic,99,Cy Dee,yes\n")
    assert told(effect, "members_differ", "ids") == ["99"]


def test_an_external_member_is_one_person_however_the_name_is_written(store):
    rows = 'Optics,,ONE Guest,yes\nLogic,,"One, Guest",yes\nLogic,,Al Bo,yes\nOptics,,BO Al,yes\n'
    load(store, committees=HEADER + rows)
    assert guests(store) == {"Guest One": ["Logic", "Optics"], "Al Bo": ["Logic", "Optics"]}
    assert store.snapshot().researchers["Guest One"] == GUEST
    assert load(store, committees=HEADER + rows).entry is None
    load(store, whole=["committees"], committees=f"{HEADER}Logic,,ONE Guest,yes\n")
    assert guests(store) == {"Guest One": ["Logic"]}


def test_an_external_member_takes_a_later_id_with_their_indicators_until_undone(store):
    load(store, indicators="researcher_id,articles\nGuest One,9\n")
    effect = load(store, committees=f"{HEADER}Optics,X1,Guest One,yes\n")
    assert (guests(store), codes(effect)) == ({"X1": ["Optics"]}, {"renumbered"})
    assert [it.researcher_id for it in store.snapshot().office.indicators] == ["X1"]
    undo(store, OFFICER)
    assert guests(store) == {"Guest One": ["Optics"]}
    assert [it.researcher_id for it in store.snapshot().office.indicators] == ["Guest One"]


def test_an_earlier_list_is_undone_beneath_one_that_spells_its_guest_otherwise(store):
    first = load(store, committees=f"{HEADER}Logic,,Al Bo,yes\n").entry
    load(store, committees=f"{HEADER}Optics,,BO Al,yes\n")
    undo(store, OFFICER, first.number)
    assert guests(store) == {"Guest One": ["Optics"], "BO Al": ["Optics"]}


@pytest.mark.parametrize(
    "files",
    [
        {"committees": f"{HEADER}Logic,,R01 Person,yes\n"},
        {"staff": "id,name,department\nR99,Guest One,Physics\n"},
    ],
)
def test_an_external_namesake_of_somebody_on_the_staff_is_named(store, files):
    found = codes(load(store, **files))
    assert ("external_namesakes" in found, "namesakes_added" in found) == (True, False)


def test_the_part_on_the_committee_is_told_from_the_post(store):
    text = (
        "Collegio;Matricola;Nominativo;Ruolo;Qualifica\nLogic;R12;;Vice coordinatore;PA\n"
        "Logic;R13;;Coordinatrice;RU\nLogic;;Al Bo;Membro esterno;Prof. 1a fascia\n"
    )
    assert codes(load(store, committees=text)) == {"externals_joined"}
    assert (leaders(store)["Logic"], guests(store)["Al Bo"]) == ("R13", ["Logic"])
    assert role_of(store.snapshot().researchers["Al Bo"].role) == "full"


def test_a_list_of_external_members_needs_no_column_of_ids(store):
    load(store, committees="Committee,Name,External\nLogic,Al Bo,Yes\n")
    assert guests(store)["Al Bo"] == ["Logic"]
    found = deliver(save("committees.csv", "Committee,Name,External\nLogic,Cy Dee,No\n"))
    assert [it.code for it in found.findings.problems] == ["member_without_id"]


def test_a_list_says_whose_role_it_changes_and_gives_nobody_a_strangers(store):
    text = "committee,researcher_id,name,external,role\nLogic,R13,,,PO\nLogic,R12,Al Bo,yes,PO\n"
    effect = load(store, committees=text)
    assert [store.snapshot().researchers[it].role for it in ("R12", "R13")] == ["PA", "PO"]
    assert len(told(effect, "roles_overwritten", "people")) == 1


@pytest.mark.parametrize(
    ("text", "role"),
    [
        ("Prof.ssa Associata", "associate"),
        ("Prof. 2a fascia", "associate"),
        ("Professore di Ia fascia", "full"),
        ("Professor of Chemistry", "full"),
        ("Professor of Chemistry (Emeritus)", None),
        ("Professor in Residence", None),
    ],
)
def test_a_post_is_recognised_only_where_it_is_plain(text, role):
    assert role_of(text) == role


def test_whoever_a_staff_list_marks_external_is_named_and_so_are_their_products():
    tables = university()
    header, *people = tables["researchers"]
    marked = [[*row, "yes" if row[0] == "R01" else "no"] for row in people]
    tables["researchers"] = [[*header, "external"], *marked]
    delivery = deliver(*(save(f"{name}.csv", rows) for name, rows in tables.items()))
    assert "R01" not in delivery.dataset().staff_only().researchers
    for code in ("externals_joined", "externals_idle"):
        assert ["R01" in it for it in told(delivery.whole(), code, "people")].count(True) == 1


def test_a_staff_list_gives_external_members_no_department(store):
    staff = "id,department,external\nR01,Physics,\nX1,Physics,yes\nX2,Elsewhere,yes\n"
    load(store, staff=staff, committees="committee,researcher_id\nLogic,X1\n")
    assert guests(store) == {"Guest One": ["Optics"], "X1": ["Logic"], "X2": []}
    assert store.departments() == {"Physics"}


def test_a_whole_list_that_calls_many_external_is_held_back_like_one_that_lacks_them(store):
    rows = "".join(f"R{at:02},{int(at < 6)}\n" for at in range(1, 16))
    whole = replace(options("vqr-2020-2024"), whole=frozenset(["researchers"]))
    with pytest.raises(InputError, match="5 of"):
        import_delivery(store, read([save("staff.csv", "id,external\n" + rows)], whole), OFFICER)


def test_roles_outlive_a_replacement_that_says_nothing_of_them(store):
    def roles_after(text):
        delivery = read([save("flat.csv", text)], options("vqr-2020-2024"))
        import_delivery(store, delivery, OFFICER, replace=True, force=True)
        return [it.role for it in store.snapshot().researchers.values()]

    assert roles_after("researcher_id,publication_id,score\nR01,P,1\n") == ["PO"]
    assert roles_after("researcher_id,publication_id,score,role\nR01,P,1,\n") == [None]


@pytest.mark.parametrize(
    "files",
    [
        {"authorships": "researcher_id,publication_id\nGuest One,PR01\n"},
        {"filed": "researcher_id,publication_id\nGuest One,PR01\n"},
        {"decisions": "researcher_id,publication_id,decision\nGuest One,PR01,pin\n"},
    ],
)
def test_a_row_that_gives_a_product_to_an_external_member_is_said_to_be_idle(store, files):
    assert told(load(store, **files), "externals_idle", "ids") == ["PR01"]


def test_corrections_and_undos_speak_of_external_members_as_imports_do(store):
    assert codes(set_authorship(store, OFFICER, "Guest One", "PR01")) == {"externals_idle"}
    effect = correct_researcher(store, OFFICER, options("vqr-2020-2024"), "R15", {"external": "1"})
    assert {"externals_joined", "externals_idle"} <= codes(effect)
    assert store.snapshot().researchers["R15"].department is None
    undo(store, OFFICER)
    assert store.snapshot().researchers["R15"].department == "Physics"
    load(store, committees=f"{HEADER}Logic,,Al Bo,yes\n")
    assert codes(undo(store, OFFICER)) == {"externals_left"}


def test_indicators_of_products_beside_the_usual_tables_are_still_skipped():
    for name, rows in university().items():
        save(f"in/{name}.csv", rows)
    save("in/indicators.csv", "id,citations,sjr\nPR01,3,4\n")
    assert "indicators_of_others" in codes(deliver("in").whole())
    save("in/indicators.csv", "id,citations,sjr\nR01,3,4\n")
    assert len(deliver("in").dataset().office.indicators) == 2


def test_a_seat_for_somebody_who_has_left_is_named_until_the_departure_is_lifted(store):
    rules = options("vqr-2020-2024").rules
    add_changes(store, OFFICER, rules, "plan", Supposed(without=["R14"]))
    adopt_scenario(store, OFFICER, rules, "plan")
    effect = load(store, committees="committee,researcher_id\nLogic,R14\n")
    assert told(effect, "departed_listed", "ids") == ["R14"]
    assert "delivered_since" not in codes(lift_corrections(store, OFFICER, researcher_id="R14"))
    assert ("Logic", "R14") in store.snapshot().seats
