"""Load the made-up university into an empty store, and remove every trace of it."""

from dataclasses import replace

from coshare import demo
from coshare.assessment.rules.model import Rules
from coshare.campaign.core.demo_guard import is_demo
from coshare.campaign.core.edit import Edit, commit
from coshare.campaign.core.identities import IDENTITY
from coshare.campaign.core.log import (
    Action,
    Editor,
    entries,
    new_entry,
    rows_of,
    with_rows_reverted,
)
from coshare.campaign.deliveries import lay_delivery
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import DEMO, Office
from coshare.graph_store.protocol import Store
from coshare.graph_store.users import Grant
from coshare.graph_store.writing import Transaction, writable
from coshare.ingest.basis import Delivered
from coshare.ingest.config import ReadOptions
from coshare.ingest.reading import read_records


def load_demo(store: Store, editor: Editor, rules: Rules) -> None:
    """Import the demo, graded in the classes of these rules. Stored means and assumptions stay.

    Until it is removed, the store takes no other people or publications.
    """

    def action(edit: Edit) -> None:
        graph = edit.graph
        if graph.researchers or graph.publications or edit.basis.delivered != Delivered():
            raise InputError.coded("campaign.not_empty")
        tables = demo.as_rows(demo.demo_university(), rules)
        for name in ("means", "assumptions"):
            if getattr(graph.office, name):
                tables.pop(name, None)
        marked = graph.office.with_setting(DEMO, "yes")
        edit.set_tables(marked.with_setting("institution", demo.INSTITUTION))
        lay_delivery(
            edit, read_records(tables, ReadOptions(rules)), editor, logged_as=Action("demo")
        )

    if store.entries():
        raise InputError.coded("campaign.not_empty")
    commit(store, action)


def remove_demo(store: Store, editor: Editor) -> None:
    """Return the store to where it was before the demo, with one entry in the log to say so.

    Its runs, links, decisions and entries go too. Raises `StoreBusyError` during a run.
    """

    def work(tx: Transaction) -> None:
        edit = Edit(tx)
        if not is_demo(edit):
            raise InputError.coded("campaign.not_only_demo")
        office = replace(_before_the_demo(edit), grants=_lasting_grants(edit))
        entry = new_entry(edit.stored.office, editor, Action("demo_removed"), office, office)
        tx.write(edit.stored, Dataset(office=replace(office, log=office.log | {entry})))
        for name in tx.archive_names():
            if not name.startswith(IDENTITY):  # the grants stay too
                tx.keep_archive(name, None)
        tx.keep_selection(())
        tx.forget_runs()

    with store.computing():  # or a run that is under way would bring the demo's results back
        writable(store).transact(work)


def _lasting_grants(edit: Edit) -> frozenset[Grant]:
    """The roles that name nothing of the demo. Without them the office would lock itself out."""
    return frozenset(it for it in edit.tables.grants if it.role in ("office", "reader"))


def _before_the_demo(edit: Edit) -> Office:
    """The office's tables and log from before the demo. Empty if no setting marks the demo."""
    office, log = edit.tables, entries(edit.stored.office)
    if not office.setting(DEMO):
        return Office()
    while office.setting(DEMO) and log:
        office = with_rows_reverted(office, rows_of(log.pop(0)))
    return replace(office, log=frozenset(log))
