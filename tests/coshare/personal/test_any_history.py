"""After any mix of actions, an erasure does to everybody else just what a departure does."""

import sqlite3
from contextlib import closing
from dataclasses import replace

from hypothesis import HealthCheck, settings
from hypothesis.stateful import run_state_machine_as_test

from coshare.campaign.core.edit import commit
from coshare.campaign.core.log import Action, last_number
from coshare.campaign.personal.erasure import erase
from coshare.campaign.undo import undo
from coshare.errors import InputError
from coshare.graph_store.office import EXISTS, Correction
from coshare.graph_store.opening import open_store
from coshare.ingest.basis import Basis
from coshare.ingest.derivation.graph import derive
from coshare.ingest.topics import with_rows
from tests.coshare.campaign.support import ANNA
from tests.coshare.campaign.test_stateful import NUMBERS, Campaign
from tests.coshare.personal.support import bytes_of_sqlite, left_in


def depart(edit):
    delivered, tables = edit.basis
    rows = with_rows(tables.corrections, [Correction(EXISTS, "false", "A")])
    edit.set_derived(delivered, derive(Basis(delivered, replace(tables, corrections=rows)))[0])
    edit.log(ANNA, Action("depart"))


def of_the_others(store):
    graph = store.snapshot()
    return graph.researchers, graph.publications, graph.authorships


def is_undone(store, number):
    try:
        undo(store, ANNA, number)
    except InputError:
        return False
    return True


class Erasing(Campaign):
    def equals_a_fresh_store(self):
        """That is for the campaign's own test to check."""

    def teardown(self):
        path, last = self.store.location, last_number(self.store.snapshot().office)
        with closing(sqlite3.connect(path)) as one, closing(sqlite3.connect(f"2{path}")) as other:
            one.backup(other)
        with self.opened, open_store(f"2{path}") as twin:
            if not last:
                return
            verdicts = self.store.snapshot().office.verdicts
            traces = ["alfani mario", 'researcher_id":"a"']
            if not any(it.candidate == "A" and it.status == "rejected" for it in verdicts):
                traces += "alfani, mario", "scopus_id:11"
            erase(self.store, ANNA, "A")
            for number in range(last, 0, -1):
                commit(twin, depart)  # again, as an undo may have brought them back
                assert of_the_others(self.store) == of_the_others(twin)
                if is_undone(twin, number):
                    assert is_undone(self.store, number)
            assert left_in(bytes_of_sqlite(path), traces) == {}


def test_the_log_can_be_walked_back_as_if_the_person_had_only_left():
    effort = settings(
        max_examples=40,
        stateful_step_count=15,
        deadline=None,
        derandomize=True,
        database=None,
        phases=["generate"],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: Erasing(f"store-{next(NUMBERS)}.db"), settings=effort)
