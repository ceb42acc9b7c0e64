"""Moves and amended rules, as Cypher, a later import and a later command meet them."""

from pathlib import Path

from coshare.assessment.settings import Settings
from coshare.campaign import decisions
from coshare.campaign.settings import amend_rules
from coshare.graph_store.opening import open_store
from coshare.scheduler.recompute import recompute
from tests.coshare.ingest.samples import OFFICER, bring, deliver, save
from tests.coshare.selection.test_moves import REF, files, imported  # noqa: F401
from tests.support.commands import attempt, invoke

FILED_BY = """MATCH (d:Department)<-[:MEMBER_OF]-(:Researcher)-[s:SUBMITS]->(p:Publication)
WHERE coalesce(s.moved_to, d.name) = 'Law' RETURN p.id ORDER BY p.id"""


def test_cypher_knows_which_unit_files_a_moved_output(store, files):  # noqa: F811
    def filed_by_law():
        recompute(store, Settings(REF))
        return [key for (key,) in store.query(FILED_BY).rows]

    bring(store, deliver(files, rules="ref-2029"))
    assert filed_by_law() == ["L1", "L2"]
    decisions.move(store, REF, OFFICER, "A1", "Law")
    assert filed_by_law() == ["A1", "L1"]
    decisions.lift(store, REF, OFFICER, "A1")
    assert filed_by_law() == ["L1", "L2"]


def test_an_import_that_suspends_a_move_says_so(store, files):  # noqa: F811
    bring(store, deliver(files, rules="ref-2029"))
    decisions.move(store, REF, OFFICER, "A3", "Law")
    renamed = save("staff.csv", "id,department\nlee,Justice\n")
    notes = bring(store, deliver(renamed, rules="ref-2029")).notes
    assert [note.fields["ids"] for note in notes if note.code == "moves_stopped"] == [["A3"]]


def test_amended_rules_make_a_run_stale_and_can_be_named(imported):  # noqa: F811
    invoke("compute")
    with open_store("coshare.db") as store:
        amend_rules(store, REF, OFFICER, {"classes.4*": "5"})
    assert "coshare compute" in attempt("export", "--out", "old")[1]
    invoke("run", "data", "--out", "out", "--rules", "ref-2029-amended")
    assert '"total": 13' in Path("out/run.json").read_text()
