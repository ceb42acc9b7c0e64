"""Writes go by Neo4j's own ids, in batches, at a cost that grows only with what is written."""

import subprocess
import sys
from dataclasses import replace

from neo4j import ManagedTransaction

from coshare.graph_store.model import Authorship, Publication, Researcher, Seat
from coshare.graph_store.neo4j import statements
from coshare.graph_store.opening import open_store
from tests.graph_store.samples import (
    UNIVERSITY,
    dataset,
    load,
    publish,
    results,
    with_records,
    without,
)
from tests.support.writing import update

SUBMITS = "MATCH (:Researcher)-[link:SUBMITS]->(item) RETURN item.id, [elementId(link), link.score]"

LATER = replace(
    with_records(UNIVERSITY, Researcher("r4", department="Physics"), Publication("p4", 0.7)),
    authorships=UNIVERSITY.authorships | {Authorship("r5", "p5")},
    seats=UNIVERSITY.seats | {Seat("Ethics", "r5")},
)


def scans_for_each_row(plan, repeated=False):
    """The scans in a plan that are on the right of an `Apply`, which runs once for each row."""
    operator = plan["operatorType"]
    if repeated and "Scan" in operator:
        yield operator
    for side, child in enumerate(plan.get("children", ())):
        yield from scans_for_each_row(child, repeated or (side == 1 and "Apply" in operator))


def test_no_write_scans_for_each_row_when_it_is_planned_on_an_empty_graph(
    neo4j_location, neo4j, monkeypatch
):
    sent, run = {}, ManagedTransaction.run

    def recording(tx, statement, parameters=None, **more):
        sent[statement] = {**(parameters or {}), **more}
        return run(tx, statement, parameters, **more)

    with open_store(neo4j_location) as store, monkeypatch.context() as patch:
        patch.setattr(ManagedTransaction, "run", recording)
        for number, data in enumerate((UNIVERSITY, LATER, without(LATER, "r3", "p1")), start=1):
            load(store, data)
            publish(store, number, data)
    neo4j.wipe()
    neo4j.run("CALL db.prepareForReplanning()")
    by_id = {text: given for text, given in sent.items() if "WHERE elementId(" in text}
    assert len(by_id) > 5
    with neo4j.driver() as driver:
        for statement, parameters in by_id.items():
            plan = driver.execute_query(f"EXPLAIN {statement}", parameters).summary.plan
            assert list(scans_for_each_row(plan)) == [], statement


def test_batches_of_any_size_write_the_same_graph(neo4j_location, neo4j, monkeypatch):
    monkeypatch.setattr(statements, "BATCH", 2)
    with open_store(neo4j_location) as store:
        for number, data in enumerate((UNIVERSITY, LATER), start=1):
            load(store, data)
            assert store.snapshot() == data
            publish(store, number, data)
    assert len(neo4j.run(SUBMITS)) == len(results(2, LATER).selection)
    assert neo4j.run("MATCH ()-[link:AUTHORED]->() RETURN count(link)") == [(7,)]
    assert neo4j.run("MATCH (r:Researcher) RETURN DISTINCT r.run_id") == [("0002-abcdef01",)]


def test_only_the_submissions_that_differ_are_written_again(neo4j_location, neo4j):
    with open_store(neo4j_location) as store:
        load(store, UNIVERSITY)
        publish(store, 1)
        before = dict(neo4j.run(SUBMITS))
        neo4j.run("MATCH ()-[link:SUBMITS]->({id: 'p1'}) SET link.score = 'high'")
        publish(store, 1)
    after = dict(neo4j.run(SUBMITS))
    assert after.pop("p1")[1] == before.pop("p1")[1]
    assert after == before


def test_a_key_names_an_integer_only_if_neo4j_would_print_it_so(neo4j_location, neo4j):
    integers = [0, -5, 2**63 - 1, -(2**63)]
    neo4j.run("UNWIND $keys AS key CREATE (:Researcher {id: key})", keys=integers)
    keys = [*map(str, integers), "-0", "+5", "-05", str(2**63), "9" * 30]
    data = dataset(map(Researcher, keys), [Publication("p", 1.0)], [(key, "p") for key in keys])
    with open_store(neo4j_location) as store:
        load(store, replace(data, authorships=frozenset()))
        load(store, data)
        assert store.snapshot() == data


def test_a_node_that_is_deleted_in_cypher_during_a_write_stays_deleted(neo4j_location, neo4j):
    def edit(_):
        neo4j.run("MATCH (node) WHERE node.id IN ['r5', 'p4'] DETACH DELETE node")
        return LATER

    with open_store(neo4j_location) as store:
        load(store, UNIVERSITY)
        update(store, edit)
        assert store.snapshot() == without(LATER, "r5", "p4")


def test_a_command_on_neo4j_loads_no_library_of_tables(neo4j_location):
    with open_store(neo4j_location) as store:
        load(store, UNIVERSITY)
    command = [sys.executable, "-X", "importtime", "-m", "coshare", "log"]
    done = subprocess.run([*command, "--store", neo4j_location], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert loaded & {"neo4j", "pandas", "pyarrow"} == {"neo4j"}
