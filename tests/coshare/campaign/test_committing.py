"""A decision is solved outside the write lock, and committed with its selection or not at all."""

import resource

import pytest

from coshare.assessment.selection.conflicts import ConflictError
from coshare.campaign.core import selection
from coshare.campaign.core.log import Editor, StaleEditError
from coshare.campaign.decisions import decide
from coshare.graph_store.errors import StoreError
from coshare.graph_store.opening import open_store
from tests.coshare.campaign.support import (
    ANNA,
    PAPERS,
    RULES,
    STAFF,
    during_the_solve,
    load,
    logged,
)
from tests.graph_store import processes


def test_a_submission_lands_while_a_pin_is_being_solved(store, store_location, monkeypatch):
    load(store, staff=STAFF, papers=PAPERS)
    with open_store(store_location) as other:
        more = "researcher_id,publication_id,score\nC,P6,1\n"
        during_the_solve(monkeypatch, lambda: load(other, more=more))
        assert decide(store, RULES, ANNA, "P3", "pin", "A").entry.number == 3
    assert [action for _, action in logged(store)] == ["import", "import", "pin"]
    filed = {row.publication_id for row in selection.standing_selection(store, RULES).submissions}
    assert filed >= {"P3", "P6"}


def test_two_pins_for_the_last_slot_cannot_both_land(store, monkeypatch):
    load(store, staff=STAFF, papers=PAPERS)
    decide(store, RULES, ANNA, "P1", "pin", "A")
    during_the_solve(monkeypatch, lambda: decide(store, RULES, ANNA, "P4", "pin", "A"))
    with pytest.raises(ConflictError):
        decide(store, RULES, ANNA, "P3", "pin", "A")
    assert {it.publication_id for it in store.snapshot().office.decisions} == {"P1", "P4"}


def pin_on_a_filling_disk(store, pipe):
    """Raise the limit on a file's size page by page, so that each write in turn is the last."""
    _, unlimited = resource.getrlimit(resource.RLIMIT_FSIZE)
    decide(store, RULES, ANNA, "P5", "pin")  # compiles what the limit would keep from being cached
    before, outcomes = (store.snapshot(), store.selection()), []
    for limit in range(0, 10**7, 4096):
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, unlimited))
        try:
            after = decide(store, RULES, ANNA, "P3", "pin", "A").after
        except StoreError:
            resource.setrlimit(resource.RLIMIT_FSIZE, (unlimited, unlimited))
            outcomes.append((store.snapshot(), store.selection()) == before)
        else:
            pipe.send((set(outcomes), store.selection() == after.submissions))
            return


def test_on_a_full_disk_a_decision_that_fails_is_not_stored(embedded_location):
    with open_store(embedded_location) as store:
        load(store, staff=STAFF, papers=PAPERS)
    with processes.other_process(pin_on_a_filling_disk, embedded_location) as other:
        assert other.hear() == ({True}, True)


def test_a_decision_that_came_in_a_table_is_not_overwritten_from_a_stale_page(store):
    load(store, staff=STAFF, papers=PAPERS)
    load(store, decisions="id,decision\nP3,exclude\n")
    with pytest.raises(StaleEditError):
        decide(store, RULES, Editor("Bo", seen=1), "P3", "pin")
    assert decide(store, RULES, Editor("Bo", seen=1), "P4", "pin").entry.number == 3
