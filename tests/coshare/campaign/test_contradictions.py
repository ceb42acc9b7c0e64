"""Every door treats a decision that contradicts a standing one in the same way.

It replaces its opposite on the very same product or authorship. Otherwise it is refused if the two
cannot both hold, and nothing changes.
"""

from contextlib import suppress

import pytest

import coshare
from coshare.assessment.selection.conflicts import ConflictError
from coshare.graph_store.opening import open_store
from tests.coshare.campaign.support import load
from tests.coshare.desk.support import signed_in
from tests.coshare.ingest.samples import save
from tests.coshare.service.conftest import _templates_compiled_once  # noqa: F401
from tests.coshare.service.support import serve
from tests.support.commands import attempt

# By product: the standing decision, the new one, and those that then stand.
CASES = {
    "P1": ("exclude", "pin", {"pin"}),
    "P2": ("pin", "exclude", {"exclude"}),
    "P3": ("exclude A", "pin A", {"pin A"}),
    "P4": ("ineligible", "eligible", {"eligible"}),
    "P5": ("exclude", "pin A", {"exclude"}),
    "P6": ("pin A", "exclude", {"pin A"}),
    "P7": ("ineligible", "pin", {"ineligible"}),
    "P8": ("pin", "ineligible", {"pin"}),
    "P9": ("exclude A", "pin", {"exclude A", "pin"}),  # B can still file it
}
PAPERS = "researcher_id,publication_id,score\n" + "".join(
    f"{name},{key},1\n" for key in CASES for name in "AB"
)
STAFF = "id,quota\nA,9\nB,9\n"
HEADER = "publication_id,decision,researcher_id\n"


def assert_agrees(decide, standing):
    """`decide` takes a product, a decision and a researcher, and `standing` lists such rows."""
    for key, (*steps, _) in CASES.items():
        for step in steps:
            decision, _, name = step.partition(" ")
            decide(key, decision, name)
    found = {key: set() for key in CASES}
    for key, decision, name in standing():
        found[key].add(f"{decision} {name or ''}".strip())
    assert found == {key: expected for key, (*_, expected) in CASES.items()}


def rows_in(store):
    decisions = store.snapshot().office.decisions
    return [(it.publication_id, it.decision, it.researcher_id) for it in decisions]


@pytest.mark.parametrize("door", ["command", "file"])
def test_by_command(door):
    def decide(key, decision, name):
        if door == "file":
            words = "import", save("decisions.csv", f"{HEADER}{key},{decision},{name}\n")
        else:
            words = "decide", decision, key, *name.split()
        assert attempt(*words)[0] in (0, 2)

    with open_store("coshare.db") as store:
        load(store, staff=STAFF, papers=PAPERS)
        assert_agrees(decide, lambda: rows_in(store))


@pytest.mark.parametrize("door", ["http", "desk"])
def test_at_the_service(tmp_path, door):
    def decide(key, decision, name):
        if door == "desk":
            user.open("log")
            user.send("decide", publication=key, decision=decision, researcher=name)
        else:
            row = {"publication_id": key, "decision": decision, "researcher_id": name or None}
            assert http.post("/v1/submissions", json={"decisions": [row]}).status_code < 500

    with serve(tmp_path, data=None) as http, signed_in(http) as user:
        load(http.service.store, staff=STAFF, papers=PAPERS)
        assert_agrees(decide, lambda: rows_in(http.service.store))


def test_in_python():
    def decide(key, decision, name):
        nonlocal selection
        with suppress(ConflictError):
            selection = selection.decide(key, decision, name or None)

    def standing():
        return (
            selection.decisions[["publication_id", "decision", "researcher_id"]].fillna("").values
        )

    selection = coshare.select([save("staff.csv", STAFF), save("papers.csv", PAPERS)])
    assert_agrees(decide, standing)
    assert "P2" in set(selection.lift("P2").products["publication_id"])
