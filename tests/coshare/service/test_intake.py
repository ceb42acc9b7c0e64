"""Submissions that share one transaction."""

from contextlib import closing

import pytest

from coshare.campaign.core.log import Editor
from coshare.config import Config
from coshare.graph_store.errors import StoreError
from coshare.ingest.problems import BadDataError
from coshare.ingest.reading import ReadOptions, read_records
from coshare.service.intake import Intake
from tests.coshare.service.support import UNIVERSITY, Gate, paper
from tests.support.writing import update


def queue_up(store, monkeypatch, *submissions):
    """Their futures, once they have all waited behind another and had their turn."""
    options = ReadOptions(Config().settings().rules)
    gate = Gate(monkeypatch, store, "transact")
    with closing(Intake(store)) as intake:
        intake.add(read_records(paper("ahead", 1, "p1"), options), Editor("api"))
        gate.reached()
        futures = [
            intake.add(read_records(tables, options), Editor("api")) for tables in submissions
        ]
        gate.open()
    assert gate.calls == 2
    return futures


@pytest.mark.parametrize("doi", [None, "10.5555/1"])
def test_submissions_that_share_a_transaction_end_as_they_would_in_turn(store, monkeypatch, doi):
    update(store, lambda _: UNIVERSITY)
    first, bad, second = queue_up(
        store,
        monkeypatch,
        paper("new", 1, "p2"),
        paper("bad", 1, "nobody"),
        {"publications": [{"id": "new", "score": 0.7, "doi": doi}]},
    )
    assert [item.score for item in first.result().changes.publications.added] == [1]
    assert isinstance(bad.exception(), BadDataError)
    assert [item.score for item in second.result().changes.publications.changed] == [0.7]
    stored = store.snapshot()
    assert stored.publications.keys() - UNIVERSITY.publications.keys() == {"ahead", "new"}
    assert (stored.publications["new"].score, ("p2", "new") in stored.authorships) == (0.7, True)


@pytest.mark.parametrize("store_location", ["embedded"], indirect=True)
def test_a_transaction_that_fails_in_the_end_acknowledges_none(store, monkeypatch):
    transact = store.transact

    def fail_to_commit(work):
        def work_then_fail(tx):
            work(tx)
            raise StoreError("the disk is full")

        transact(work_then_fail)

    monkeypatch.setattr(store, "transact", fail_to_commit)
    futures = queue_up(store, monkeypatch, paper("a", 1, "p1"), paper("b", 1, "p2"))
    assert [type(future.exception()) for future in futures] == [StoreError] * 2
