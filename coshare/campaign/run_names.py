"""Give a run a name, which keeps it for good, change that name, or take it away."""

import re

from coshare.assessment.history import find_run
from coshare.campaign.core.edit import Edit, commit
from coshare.campaign.core.log import Action, Editor, refuse_stale, settings_of
from coshare.errors import InputError
from coshare.graph_store.history import RUN_NAME, names_in
from coshare.graph_store.office import LogEntry
from coshare.graph_store.protocol import OFFICE_ONLY, Store
from coshare.text import spelling

LONGEST_NAME = 60
_NUMBER_OR_ID = re.compile(r"[0-9]+(-[0-9a-f]{8})?")


def keep_run(store: Store, editor: Editor, name: str, run: str | None = None) -> LogEntry | None:
    """Name a finished run, by default the current one, in place of any name that it has.

    Returns the entry of the log, or None if the run has that name already.
    """
    return _set_name(store, editor, run, _checked(name))


def release_run(store: Store, editor: Editor, run: str) -> LogEntry | None:
    """Take a run's name away, so that it expires as any other. None if it had no name."""
    return _set_name(store, editor, run, None)


def refuse_bad_names(edit: Edit) -> None:
    """Raise if an edit gives a name to a run that has expired, or a name that another run has."""
    old, new = (names_in(it.office.settings) for it in (edit.stored, edit.graph))
    for run_id, name in new.items() - old.items():
        if run_id not in {entry.id for entry in edit.source.entries()}:
            raise InputError.coded("history.expired", run=run_id, name=name)
        for other in new.keys() - {run_id}:
            if spelling(new[other]) == spelling(name):
                raise InputError.coded("history.name_taken", name=new[other], run=other)


def _set_name(store: Store, editor: Editor, run: str | None, name: str | None) -> LogEntry | None:
    def action(edit: Edit) -> LogEntry | None:
        entry, office = find_run(edit.source, run), edit.graph.office
        if entry.name == name:
            return None
        refuse_stale(office, editor, [RUN_NAME + entry.id], settings_of)
        edit.set_tables(office.with_setting(RUN_NAME + entry.id, name))
        refuse_bad_names(edit)
        detail = {"run": entry.id, "name": name or entry.name}
        return edit.log(editor, Action("keep_run" if name else "release_run", detail=detail))

    return commit(store, action, OFFICE_ONLY)


def _checked(typed: str) -> str:
    """A run's name with single spaces. One that reads as a run's number or id is refused."""
    name = " ".join(typed.split())
    if not (spelling(name) and name.isprintable() and len(name) <= LONGEST_NAME):
        raise InputError.coded("history.bad_name", name=typed, most=LONGEST_NAME)
    if _NUMBER_OR_ID.fullmatch(spelling(name)):
        raise InputError.coded("history.name_is_number", name=name)
    return name
