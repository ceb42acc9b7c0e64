"""An erasure leaves no trace of the person, and leaves everything else working."""

import sqlite3
from dataclasses import replace
from pathlib import Path

import pytest

from coshare.campaign.core import selection
from coshare.campaign.core.history import History
from coshare.campaign.core.identities import identities
from coshare.campaign.core.log import Editor, entries
from coshare.campaign.personal import erasure
from coshare.campaign.personal.erasure import plan_erasure
from coshare.campaign.undo import undo
from coshare.campaign.warehouse import export_to_warehouse
from coshare.errors import InputError, NotPermittedError
from coshare.graph_store.errors import StoreBusyError
from coshare.graph_store.opening import open_store
from coshare.ingest.config import WarehouseConfig
from coshare.scheduler.recompute import staleness
from tests.coshare.personal.support import (
    CLERK,
    HEADER,
    ID,
    LOGIN,
    NAME,
    OTHERS,
    PAPERS,
    STAFF,
    TRACES,
    bring,
    bytes_of_folder,
    bytes_of_sqlite,
    erase,
    left_in,
    rich_store,
)
from tests.graph_store.test_format import Frozen
from tests.support.commands import attempt, invoke


@pytest.fixture
def store(location):
    with open_store(location) as opened:
        yield opened


def all_results(store):
    return [store.results(it.id) for it in store.entries() if it.finished]


def tokens(text):
    """Co-authors are listed in the order of their ids, which an erasure changes."""
    return sorted(it.strip(";.") for it in text.split())


def stand_in_of(results):
    [key] = (it for it in results.researchers if it.startswith("erased-"))
    return key


def test_no_byte_of_the_store_names_the_person_and_the_old_runs_still_add_up(
    location, store, everything
):
    rich_store(location)
    assert left_in(everything()).keys() == set(TRACES)
    before, log = all_results(store), entries(store.snapshot().office)
    explained = invoke("explain", "B2", "--run", "2")

    erase(ID, "--note", f"At the request of {NAME}")

    assert left_in(everything()) == {}
    newest, *earlier = entries(store.snapshot().office)
    assert (newest.action, newest.researcher_id, newest.detail) == ("erase", None, None)
    assert [(it.number, it.at, it.action) for it in earlier] == [
        (it.number, it.at, it.action) for it in log
    ]
    after = all_results(store)
    [stand_in] = set(map(stand_in_of, after))
    for old, new in zip(before, after, strict=True):
        assert (new.run.id, new.run.total) == (old.run.id, old.run.total)
        assert (new.departments, new.committees) == (old.departments, old.committees)
        assert {
            ID if key == stand_in else key: replace(it, component="")
            for key, it in new.researchers.items()
        } == {key: replace(it, component="") for key, it in old.researchers.items()}
        assert new.researchers[stand_in].component == "B2"
    explained = explained.replace(NAME, stand_in).replace(ID, stand_in)
    assert tokens(invoke("explain", "B2", "--run", "2")) == tokens(explained)
    invoke("export", "--run", "1", "--out", "out/first", "--format", "xlsx")
    invoke("report", "--out", "out/report", "--since", "1")
    invoke("scenario", "compare", "More", "--out", "out/scenario")
    invoke("compute")
    assert store.results().researchers.keys() == {"B2", "C3", "D4"}
    said = invoke("log") + invoke("status") + invoke("query", "MATCH (n) RETURN n")
    assert left_in(said + bytes_of_folder(Path("out")) + everything()) == {}


def test_every_earlier_entry_can_be_undone_and_redone_without_bringing_them_back(
    location, store, everything
):
    rich_store(location)
    erase()
    erased, first = store.snapshot(), entries(store.snapshot().office)[0].number
    with pytest.raises(InputError) as refusal:
        undo(store, Editor("Anna"), first)
    assert refusal.value.code == "personal.no_undo"
    for _ in range(first - 1):
        invoke("undo")
        assert store.snapshot().researchers.keys() <= {"B2", "C3", "D4"}
    emptied = store.snapshot()
    assert not any((emptied.researchers, emptied.publications, emptied.office.matches))
    for number in range(2 * first - 1, first, -1):
        invoke("undo", number)
    again = store.snapshot()
    assert replace(again, office=replace(again.office, log=erased.office.log)) == erased
    assert left_in(everything()) == {}


@pytest.mark.parametrize("called", [ID, LOGIN.upper(), "zorzetto quintilia"])
def test_somebody_who_lives_on_only_in_an_old_run_is_found(location, store, everything, called):
    bring(staff=STAFF.replace("Maidenly", "Zorzettò"), papers=PAPERS)
    invoke("compute")
    papers = "".join(it for it in PAPERS.splitlines(keepends=True) if ID not in it)
    bring("--replace", "--force", staff=HEADER + OTHERS, papers=papers)
    invoke("compute")
    invoke("purge", "--older-than", 0)
    assert plan_erasure(store, called).places["runs"] == 1
    erase(called)
    assert left_in(everything()) == {}
    assert staleness(store) is None
    assert attempt("person", "erase", called, "--yes")[0] == 2


def test_results_stay_fresh_where_only_a_decision_still_named_the_person(location, store):
    bring(staff=STAFF, papers=PAPERS)
    invoke("decide", "pin", "P3", ID)
    bring("--whole", "researchers", staff=HEADER + OTHERS)
    invoke("compute")
    erase()
    assert staleness(store) is None
    invoke("undo")  # the import that let them go
    assert store.snapshot().researchers.keys() == {"B2", "C3", "D4"}


def test_next_months_file_brings_them_as_a_new_person_who_counts_once(location, store):
    bring(staff=STAFF, papers=PAPERS)
    invoke("compute")
    before = store.results()
    codes = [it.code for it in plan_erasure(store, ID).warnings]
    assert {"personal.warning.present", "personal.warning.returns"} <= set(codes)
    erase()
    bring(staff=STAFF, papers=PAPERS)
    invoke("compute")
    new, old = all_results(store)
    assert new.researchers == before.researchers
    assert ID not in old.researchers
    erase()
    assert len(set(map(stand_in_of, all_results(store)))) == 2


def test_a_clerk_is_erased_by_their_login_and_loses_their_role(location, store, everything):
    rich_store(location)
    before = all_results(store)
    erase(CLERK)
    assert left_in(everything(), [CLERK, "Cleo", "Clerici", "subject-cl"]) == {}
    assert [it.login for it in identities(store)] == [LOGIN]
    assert {it.login for it in store.snapshot().office.grants} == {LOGIN}
    assert all_results(store) == before
    assert staleness(store) is None


def test_a_reviewer_is_erased_by_name_and_their_marks_still_count(location, store, everything):
    bring(staff=STAFF, papers=PAPERS)
    invoke("review", "add", "P1", "Elevato", "--reviewer", "Ugo Urbini")
    invoke("review", "add", "P1", "Accettabile", "--reviewer", "Prof. URBINI, Ugo")
    before = store.snapshot().publications
    erase("Ugo Urbini")
    assert left_in(everything(), ["urbini"]) == {}
    assert store.snapshot().publications == before
    invoke("undo")
    assert len(store.snapshot().office.reviews) == 1


def test_an_external_member_and_a_person_once_known_only_by_name_are_erased(
    location, store, everything
):
    papers = "researcher_id,publication_id,score\nUgo Urbini,P1,1\nEva Neri,P2,1\n"
    bring(staff="name,department\nUgo Urbini,Art\nEva Neri,Art\n", papers=papers)
    bring(committees="committee,name,external\nOptics,Xaver Xantner,yes\n")
    invoke("compute")
    bring(staff="id,name,department\nU7700,Ugo Urbini,Art\nN8800,Eva Neri,Art\n")
    invoke("compute")
    bring(staff="name,department\nURBINI UGO,Law\nEva Neri,Art\n")
    erase("U7700")
    erase("Xaver Xantner")
    assert left_in(everything(), ["urbini", "U7700", "xantner"]) == {}
    assert len(set(map(stand_in_of, all_results(store)))) == 1
    for _ in range(3):
        invoke("undo")
    assert store.snapshot().researchers.keys() == {"Eva Neri"}


def test_a_short_id_and_a_shared_name_damage_nothing_else(location, store):
    staff = "id,name,department\n1,Mario Rossi,1\n11,Mario Rossi,1\nR1,Anna Rossi,Law\n"
    papers = "researcher_id,publication_id,score,title\n1,1,1,1\n11,1,1,1\n11,11,1,Mario Rossi\n"
    export = """EID,Author full names,Title,Year,score
E1,"Rossi, Mario (57000000011)",Tides,2012,1
E2,"Rossi, Anna (57000000012)",Winds,2012,1
"""
    bring(staff=staff, papers=papers)
    bring(scopus=export)
    note = "Mario Rossi and Rossi want 1 more, as R1 and 11 do"
    invoke("decide", "pin", "1", "11", "--note", note, "--by", "Mario Rossi")
    invoke("compute")
    before = store.snapshot()
    with pytest.raises(InputError) as refusal:
        plan_erasure(store, "Mario Rossi")
    assert refusal.value.fields["ids"] == ["1", "11"]
    assert plan_erasure(store, "1").person.namesakes == ("11",)
    erase("1")
    after = store.snapshot()
    assert after.researchers == {key: it for key, it in before.researchers.items() if key != "1"}
    assert after.publications == before.publications
    assert after.office.decisions == before.office.decisions
    assert {(it.subject, it.candidate) for it in after.office.matches} == {
        (it.subject, it.candidate) for it in before.office.matches if it.candidate != "1"
    }
    pin = History(after.office).entry(3)
    assert (pin.by, pin.note, pin.researcher_id) == ("Mario Rossi", note, "11")
    assert store.results().departments.keys() == {"1", "Law"}
    invoke("undo", 2)
    assert not store.snapshot().office.matches


def test_nothing_is_erased_unconfirmed_during_a_run_or_without_the_role(location, store):
    rich_store(location)
    before = store.snapshot()
    code, said = attempt("person", "erase", ID)
    assert code == 2
    assert NAME in said
    with open_store(location) as other, other.computing(), pytest.raises(StoreBusyError):
        erasure.erase(store, Editor("Anna"), ID)
    with pytest.raises(NotPermittedError):
        erasure.erase(store, Editor("Bruno", login="bb@uni.example"), ID)
    with pytest.raises(InputError) as refusal:
        erasure.erase(store, Editor(NAME, login=LOGIN), ID)
    assert refusal.value.code == "personal.oneself"
    assert store.snapshot() == before


@pytest.mark.parametrize("command", [("decide", "exclude", "P6"), ("select", "--out", "out")])
def test_a_selection_that_was_being_made_meanwhile_does_not_bring_them_back(
    location, everything, monkeypatch, command
):
    bring(staff=STAFF, papers=PAPERS)
    select, waiting = selection.select, [ID]

    def overtaken(*arguments):
        made = select(*arguments)
        if waiting and (command[0] == "select" or made.dataset.office.decisions):
            with open_store(location) as other:
                erasure.erase(other, Editor("Anna"), waiting.pop())
        return made

    monkeypatch.setattr(selection, "select", overtaken)
    invoke(*command)
    assert not waiting
    assert left_in(everything()) == {}


def test_a_failure_at_the_last_step_leaves_everything_as_it_was(location, store, monkeypatch):
    rich_store(location)

    def state():
        kept = {name: store.archive(name) for name in store.archive_names()}
        return store.snapshot(), store.entries(), store.selection(), kept

    def failing(*arguments):
        yield from naming(*arguments)
        raise OSError

    before, naming = state(), erasure._runs_naming
    monkeypatch.setattr(erasure, "_runs_naming", failing)
    with pytest.raises(OSError):  # noqa: PT011
        erasure.erase(store, Editor("Anna"), ID)
    assert state() == before


@pytest.mark.parametrize("sample", ["release_1", "release_2"])
def test_a_store_of_an_earlier_release_is_erased_from_as_it_is_migrated(
    location, everything, request, sample
):
    neo4j = None if location.endswith(".db") else request.getfixturevalue("neo4j")
    Frozen(location, neo4j).restore(sample)
    with open_store(location, create=False) as store:
        before = all_results(store)
        person = min(before[0].dataset.researchers.values(), key=lambda it: it.id)
        traces = [f'id":"{person.id}"', f'["{person.id}",', person.name or "", "alfani"]
        traces = list(filter(None, traces))
        assert left_in(everything(), traces)
        invoke("person", "export", person.id, "--out", "copy.xlsx")
        erase(person.id)
        assert left_in(everything(), traces) == {}
        assert [it.departments for it in all_results(store)] == [it.departments for it in before]
        invoke("report", "--out", "out")
        if sample == "release_2":
            invoke("undo", 6)
        invoke("compute")
        assert person.id not in store.results().researchers


def test_a_warehouse_follows_at_its_next_export(embedded_location, monkeypatch):
    monkeypatch.setenv("COSHARE_STORE", embedded_location)
    rich_store(embedded_location)

    said = []

    def exported():
        with open_store(embedded_location) as store:
            url = "sqlite:///warehouse.sqlite"
            export_to_warehouse(store, store.results(), url, WarehouseConfig(), said.append)
        connection = sqlite3.connect("warehouse.sqlite", isolation_level=None)
        connection.execute("VACUUM")
        totals = "SELECT run_id, count(*), round(sum(shapley), 6) FROM coshare_shapley_history"
        found = connection.execute(f"{totals} GROUP BY run_id ORDER BY run_id").fetchall()
        connection.close()
        return found

    before = exported()
    assert left_in(bytes_of_sqlite("warehouse.sqlite"))
    erase()
    assert exported() == before
    assert [it.code for it in said] == ["warehouse.appended", "warehouse.after_erasure"]
    assert left_in(bytes_of_sqlite("warehouse.sqlite")) == {}
