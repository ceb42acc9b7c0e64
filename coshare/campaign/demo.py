"""Load the made-up university into an empty store, and remove it again. Both are deliveries."""

from coshare import demo
from coshare.assessment.rules.model import Rules
from coshare.campaign.archives import KeptDelivery, Statement, pack_step
from coshare.campaign.deliveries import keep_delivery, lay_delivery
from coshare.campaign.edit import Edit, commit
from coshare.campaign.log import Action, Editor
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Store
from coshare.ingest.basis import Delivered
from coshare.ingest.config import ReadOptions
from coshare.ingest.reading import read_records
from coshare.ingest.records.gathering import Records


def load_demo(store: Store, editor: Editor, rules: Rules) -> None:
    """Import the demo, with plain numbers for scores under other rules. Stored means stay."""

    def action(edit: Edit) -> None:
        graph = edit.graph
        if graph.researchers or graph.publications:
            raise InputError.coded("campaign.not_empty")
        tables = demo.as_rows(demo.demo_university(), in_classes=rules.name == demo.RULES)
        if graph.office.means:
            del tables["means"]
        edit.set_tables(graph.office.with_setting("institution", demo.INSTITUTION))
        lay_delivery(edit, read_records(tables, ReadOptions(rules)), editor, name="demo")

    commit(store, action)


def remove_demo(store: Store, editor: Editor) -> None:
    """Remove the demo with its decisions, means and links, lest they pass to real people."""

    def action(edit: Edit) -> None:
        if not holds_only_the_demo(edit):
            raise InputError.coded("campaign.not_only_demo")
        step = pack_step(edit.basis.delivered, Delivered())
        nothing = KeptDelivery(Statement.of(Records()), replacing=True)
        edit.set_derived(Delivered(), Dataset())
        edit.selection = ()
        keep_delivery(edit, editor, Action("demo_removed", detail={"tables": []}), nothing, step)

    commit(store, action)


def holds_only_the_demo(edit: Edit) -> bool:
    """Whether just the demo was delivered, however it has been graded and corrected since."""
    delivered, university = edit.basis.delivered, demo.demo_university()
    return (delivered.researchers, delivered.publications.keys(), delivered.authorships) == (
        university.researchers,
        university.publications.keys(),
        university.authorships,
    )
