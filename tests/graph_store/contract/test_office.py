"""The office's tables, small scopes, and what is kept from one run to the next."""

from dataclasses import fields, replace

import pytest

from coshare.graph_store.changes import fingerprint
from coshare.graph_store.columns import columns_of
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.office import SHOWN_RUN, TABLES, Decision, Office, Review
from coshare.graph_store.protocol import OFFICE_ONLY, Scope
from coshare.graph_store.selection import SelectedProduct
from tests.graph_store.samples import (
    UNIVERSITY,
    failed_run,
    filled,
    load,
    publish,
    results,
    run,
    with_records,
    without,
)
from tests.support.writing import update

EVERY_TABLE = Office(**{name: frozenset([filled(record)]) for name, record in TABLES.items()})
PIN = Decision("p1", "pin", note="=1+1")


def decided(data, *decisions):
    return replace(data, office=replace(data.office, decisions=frozenset(decisions)))


def test_every_declared_column_is_stored_and_can_be_queried(store):
    person, paper = filled(Researcher), filled(Publication)
    data = replace(with_records(UNIVERSITY, person, paper), office=EVERY_TABLE)
    load(store, data)
    assert store.snapshot() == data
    for record in (person, paper):
        label = type(record).__name__
        ((node,),) = store.query(f"MATCH (n:{label} {{id: $id}}) RETURN n", {"id": record.id}).rows
        expected = {column.name: column.of(record) for column in columns_of(type(record))}
        expected.pop("department", None)
        assert node == expected


def test_a_row_of_the_office_outlives_its_record(store):
    load(store, decided(UNIVERSITY, PIN))
    update(store, lambda old: replace(without(old, "p1"), office=old.office))
    assert store.snapshot(OFFICE_ONLY).office.decisions == {PIN}
    answer = store.query("MATCH (d:CoshareDecision) RETURN d.publication_id, d.note")
    assert answer.rows == [("p1", "=1+1")]


def test_the_office_can_be_changed_without_the_graph(store):
    load(store, decided(UNIVERSITY, PIN))
    publish(store, 1)
    exclusion, before = Decision("p2", "exclude"), store.revision()
    changes = update(store, lambda old: decided(old, exclusion), OFFICE_ONLY)
    assert changes.by_table()["decisions"].removed == (PIN,)
    assert store.snapshot() == decided(UNIVERSITY, exclusion)
    assert store.revision() != before


def test_a_part_has_only_its_share_of_the_large_tables_and_its_write_loses_nothing(store):
    reviews = frozenset(Review(key, "1", number=at) for key in ("p1", "p2", "p3") for at in (1, 2))
    whole = replace(EVERY_TABLE, reviews=reviews)
    load(store, replace(UNIVERSITY, office=whole))
    part, bare = (store.snapshot(it).office for it in (Scope([], ["p2"]), OFFICE_ONLY))
    own = {it for it in reviews if it.publication_id == "p2"}
    assert (part.reviews >= own, len(part.reviews - own) <= 1) == (True, True)
    assert (len(bare.reviews), len(bare.chances), bare.journals) == (1, 1, set())
    assert [entry.bulk for entry in bare.log] == [None]
    assert whole.refreshed(bare) == whole
    update(store, lambda old: decided(old, PIN), OFFICE_ONLY)
    assert store.snapshot().office == replace(whole, decisions={PIN})


def test_a_row_that_breaks_its_declaration_is_refused(store):
    with pytest.raises(StoreInputError, match="must be one of pin, exclude"):
        load(store, decided(UNIVERSITY, Decision("p1", "maybe")))


def test_only_the_tables_that_decide_results_count_for_a_run(store):
    for table in fields(Office):
        office = Office(**{table.name: getattr(EVERY_TABLE, table.name)})
        differs = fingerprint(replace(UNIVERSITY, office=office)) != fingerprint(UNIVERSITY)
        steering = "preferences", "decisions", "rankings", "approvals"
        assert differs == (table.name in (*steering, "filed", "means", "assumptions"))
    publish(store, 1, replace(UNIVERSITY, office=EVERY_TABLE))
    kept = store.results().dataset.office
    assert (kept.decisions, kept.links, kept.log) == (EVERY_TABLE.decisions, set(), set())


def test_a_scope_finds_publications_by_doi_and_departments_are_listed(store):
    load(store, with_records(UNIVERSITY, Publication("p6", 1.0, doi="https://doi.org/10.1000/AB")))
    assert store.snapshot(Scope([], ["p2"], ["10.1000/ab"])).publications.keys() == {"p2", "p6"}
    assert store.departments() == {"Physics", "Biology", "Law"}


def test_a_scope_finds_a_publication_by_its_other_ids(store):
    load(store, with_records(UNIVERSITY, Publication("p6", 1.0, other_ids="W1;W12")))
    assert store.snapshot(Scope([], ["W12"])).publications.keys() == {"p6"}
    assert store.snapshot(Scope([], ["W"])).publications == {}


def test_a_selection_and_solutions_are_kept_between_runs(store):
    assert store.selection() == ()
    publish(store, 1)
    assert store.selection() == results(1).selection
    before, chosen = store.revision(), (SelectedProduct("p1", "r2", 2.0, 2),)
    store.keep_selection(chosen)
    store.keep_solutions({"half": b"done"})
    assert (store.selection(), store.solutions()) == (chosen, {"half": b"done"})
    assert store.revision() == before


def test_one_product_can_be_submitted_by_two(store):
    load(store, UNIVERSITY)
    both = (SelectedProduct("p2", "r2", 0.7), SelectedProduct("p2", "r3", 0.7))
    for number, selection in enumerate([both[:1], both, both[1:]], start=1):
        store.publish(replace(results(number), selection=selection), {}, 10)
        rows = store.query("MATCH (r)-[:SUBMITS]->(:Publication) RETURN r.id ORDER BY r.id").rows
        assert rows == [(item.researcher_id,) for item in selection]


def test_failures_push_no_finished_run_out_of_the_history(store):
    for number in (1, 2):
        publish(store, number, keep_runs=2)
    for number in (3, 4, 5):
        store.record_failure(failed_run(number), keep_runs=2)
    assert [entry.number for entry in store.runs()] == [5, 4, 2, 1]


def test_the_run_on_show_never_expires(store):
    load(store, replace(UNIVERSITY, office=Office().with_setting(SHOWN_RUN, run(1).id)))
    for number in (1, 2, 3):
        publish(store, number, keep_runs=1)
    assert [entry.number for entry in store.runs()] == [3, 1]
