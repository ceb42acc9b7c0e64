"""The selection to return to after an undo.

Many selections are equally good, and each new one stays near the one before. So an undo must move
the selection back too, or it would leave another product filed. A decision's entry has the rows
that it filed and withdrew. Any other entry names an archive of the whole selection from before it.
"""

from collections.abc import Collection

from coshare.assessment.selection.comparison import without
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.history import History
from coshare.campaign.core.log import detail_of, undone
from coshare.graph_store.archive import unpack_selection
from coshare.graph_store.office import LogEntry
from coshare.graph_store.selection import SelectedProduct

Rows = Collection[SelectedProduct]


def selection_without(entry: LogEntry, edit: Edit, selection: Rows) -> Rows:
    """Rewind a selection to before an entry, and repeat the moves of the decisions that stand.

    So once several entries are undone, in whatever order, it is the very one from before them.
    """
    since, standing = _span(entry, edit)
    archives_fit = not any(map(_archive_name, standing))
    for other in reversed(since):
        earlier = _archived(other, edit) if archives_fit else None
        selection = _moved(selection, other, "filed", "withdrawn") if earlier is None else earlier
    for other in standing:
        selection = _moved(selection, other, "withdrawn", "filed")
    return selection


def selection_after_undo(entry: LogEntry, edit: Edit) -> tuple[SelectedProduct, ...] | None:
    """The selection to keep when an entry that is no decision is undone.

    None leaves it as it is, since a later import or correction that stands has shaped it.
    """
    if entry.undoes and not History(edit.stored.office).standing_after(entry.number):
        return _archived(entry, edit)
    _, standing = _span(entry, edit)
    if not _archive_name(entry) or any(map(_archive_name, standing)):
        return None
    return tuple(selection_without(entry, edit, edit.source.selection()))


def _span(entry: LogEntry, edit: Edit) -> tuple[list[LogEntry], list[LogEntry]]:
    """The entries to rewind, oldest first, and those of them that stand once this one is undone.

    They begin with this entry, or with an earlier one that has been undone since.
    """
    office = edit.stored.office
    history, first, gone = History(office), entry.number, undone(office, entry.number)
    for other in history.later(0):
        if other.undoes and other.number >= first:
            first = min(first, other.undoes)
    since = history.later(first - 1)[::-1]
    return since, [it for it in since if not it.undoes and it.number not in gone]


def _archive_name(entry: LogEntry) -> str:
    """The name of the archive of the selection from before an entry. Empty if it names none."""
    return str(detail_of(entry).get("selection", ""))


def _archived(entry: LogEntry, edit: Edit) -> tuple[SelectedProduct, ...] | None:
    packed = (name := _archive_name(entry)) and edit.source.archive(name)
    return unpack_selection(packed) if packed else None


def _moved(selection: Rows, entry: LogEntry, leaving: str, arriving: str) -> Rows:
    """A selection with a decision's rows swapped, by the two keys of its entry's detail."""
    detail = detail_of(entry)
    old, new = ([SelectedProduct(*row) for row in detail.get(it, ())] for it in (leaving, arriving))
    return *without(selection, [*old, *new]), *new
