"""Tell whether a store holds the demo, and keep real data apart from it."""

from collections.abc import Iterator
from dataclasses import replace

from coshare import demo
from coshare.campaign.core.edit import Edit
from coshare.errors import InputError
from coshare.graph_store.changes import Changes
from coshare.graph_store.office import DEMO
from coshare.ingest.problems import Note


def is_demo(edit: Edit) -> bool:
    """Whether the store holds just the demo, however it has been graded and corrected since.

    One that `coshare demo` or release 2 filled has no mark, and is known by its content.
    """
    office = edit.stored.office
    if office.setting(DEMO):
        return True
    named = office.setting("institution") == demo.INSTITUTION
    if not (named or _was_loaded(edit)):
        return False
    delivered, university = edit.basis.delivered, demo.demo_university()
    people = {key: replace(it, role=None) for key, it in delivered.researchers.items()}
    return (people, delivered.publications.keys(), delivered.authorships) == (
        university.researchers,
        university.publications.keys(),
        university.authorships,
    )


def refuse_beside_demo(edit: Edit) -> None:
    """Raise `InputError` while a demo that was loaded at the desk is there."""
    if edit.stored.office.setting(DEMO) or (_was_loaded(edit) and is_demo(edit)):
        raise InputError.coded("campaign.demo_loaded")


def on_demo(edit: Edit, changes: Changes) -> Iterator[Note]:
    """Warn of people who join the store of `coshare demo`. Programs may rely on adding to it."""
    if changes.researchers.added and edit.stored.office.setting("institution") == demo.INSTITUTION:
        yield Note.coded("", "beside_demo")


def _was_loaded(edit: Edit) -> bool:
    return any(entry.action == "demo" for entry in edit.stored.office.log)
