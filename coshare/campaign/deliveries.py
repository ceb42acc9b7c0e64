"""Bring a delivery into a store, all or nothing, or tell what that would do.

A delivery that changes something is logged and kept, so that it can be undone. One that changes
nothing leaves no trace.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from coshare.campaign.core.demo_guard import refuse_beside_demo
from coshare.campaign.core.edit import Edit, Effect, Result, apply_and_write, commit
from coshare.campaign.core.log import Action, Editor, detail_of
from coshare.campaign.core.partial_edit import PartEdit
from coshare.campaign.notes.deliveries import on_delivery
from coshare.campaign.scenarios import files as scenario_files
from coshare.campaign.storage import archives
from coshare.campaign.storage.archives import ArchivedRecords, KeptDelivery
from coshare.errors import InputError
from coshare.graph_store.changes import Changes
from coshare.graph_store.model import Dataset, Publication, merged_ids
from coshare.graph_store.protocol import OFFICE_ONLY, Store
from coshare.graph_store.writing import Transaction, writable
from coshare.ingest.config import ReadOptions
from coshare.ingest.delivery import Delivery, Merged
from coshare.ingest.merging.draft import NeedsWholeGraphError
from coshare.ingest.problems import WHOLE_INPUT, BadDataError, Note, Problem, TableReport
from coshare.ingest.reading import read

_IMPORT = Action("import")


@dataclass(frozen=True)
class Preview:
    """What some files were taken for, and then either their problems or what they would change."""

    tables: Sequence[TableReport]
    problems: Sequence[Problem]
    notes: Sequence[Note]
    changes: Changes | None = None
    refusal: Note | None = None
    delivery: Delivery | None = None
    proposed: int = 0
    """How many matches would await review."""
    is_news: bool = False
    """Whether anything would be stored. The graph may stay as it is, as with an early grade."""
    unscored: Sequence[Publication] = ()
    """The publications that are problems for want of a score."""


def import_delivery(
    store: Store,
    delivery: Delivery,
    editor: Editor,
    *,
    replace: bool = False,
    force: bool = False,
    dry_run: bool = False,
    check: Callable[[Dataset, Changes], object] | None = None,
) -> Effect:
    """Add and update, or with `replace` let the delivery stand in place of all earlier ones.

    Bad data raises `InputError`, and leaves the store unchanged. So does a replacement or a whole
    list that would delete over a tenth of the researchers or publications, or every authorship,
    unless `force` is set. `check` is shown the whole graph and the changes to it, and may raise.
    """

    def action(edit: Edit) -> Effect:
        before = edit.graph
        effect = lay_delivery(edit, delivery, editor, replace=replace, keep=not dry_run)
        refusal = None if force else effect.refusal
        if refusal and not dry_run:
            raise InputError(refusal)
        if check:
            check(before, effect.changes)
        return effect._replace(refusal=refusal)

    if dry_run:
        return action(Edit(store))
    return commit(store, action) if replace or check else _commit_posts(store, [delivery], action)


def import_each(
    store: Store, deliveries: Sequence[tuple[Delivery, Editor]]
) -> list[Effect | Exception]:
    """Import posts in one commit. Each sees those before it, and a bad one fails alone."""

    def action(edit: Edit) -> list[Effect | Exception]:
        outcomes: list[Effect | Exception] = []
        for delivery, editor in deliveries:
            try:
                outcomes.append(lay_delivery(edit, delivery, editor))
            except NeedsWholeGraphError:
                raise
            except Exception as error:
                outcomes.append(error)
        return outcomes

    return _commit_posts(store, [delivery for delivery, _ in deliveries], action)


def preview_files(
    store: Store,
    inputs: Sequence[str | Path],
    options: ReadOptions,
    *,
    root: Path | None = None,
    replace: bool = False,
    reader: Callable[..., Delivery] = read,
) -> Preview:
    """Read files and try them on the store. Bad data gives problems, and raises nothing.

    `reader` stands in for `read`, as where the files are to be read in another process.
    """
    edit, delivery = Edit(store), None
    before = edit.basis.delivered
    try:
        delivery = reader(inputs, options, root=root)
        effect = lay_delivery(edit, delivery, Editor(""), replace=replace, keep=False)
    except BadDataError as error:
        found = error.findings
        return Preview(found.tables, error.problems, found.notes, unscored=found.unscored)
    except InputError as error:
        problem = Problem.coded(WHOLE_INPUT, "unusable", reason=error)
        return Preview(delivery.findings.tables if delivery else (), [problem], ())
    proposed = sum(match.status == "proposed" for match in edit.graph.office.matches)
    tables, is_news = delivery.findings.tables, before != edit.basis.delivered
    changes, notes, _, refusal = effect
    return Preview(tables, (), notes, changes, refusal, delivery, proposed, is_news)


def purge(store: Store, editor: Editor, days: int) -> int:
    """Delete the copies of deliveries that are over `days` old. Returns how many.

    The data and the log stay, but those deliveries cannot be undone any more. An import that is
    stored, and that has read the whole graph, purges too: by `warehouse.keep_delivery_days`.
    """

    def action(edit: Edit) -> int:
        if count := _purge_archives(edit, days):
            edit.log(editor, Action("purge", detail={"count": count}))
        return count

    return commit(store, action, OFFICE_ONLY)


def lay_delivery(
    edit: Edit,
    delivery: Delivery,
    editor: Editor,
    *,
    replace: bool = False,
    keep: bool = True,
    logged_as: Action = _IMPORT,
) -> Effect:
    """Lay a delivery over an edit, which stays as it was if the delivery is refused.

    With `keep`, a delivery that changes something is logged, and archived for its undo.
    """
    earlier, whole = Merged(edit.basis, edit.graph), edit.scope is None
    options, records = delivery.options, delivery.records
    if records.researchers or records.publications:
        refuse_beside_demo(edit)
    merged = delivery.whole(earlier) if replace else delivery.onto(earlier, whole=whole)
    before, after = earlier.basis.delivered, merged.basis.delivered
    edit.set_derived(after, merged.dataset)
    changes = edit.changes_since(earlier.dataset)
    notes = (*merged.notes, *on_delivery(edit, delivery, earlier, merged.basis, changes))
    refusal = _mass_deletion(earlier.dataset, merged, replace) if replace or options.whole else None
    if not keep or (not changes and before == after):
        return Effect(changes, notes, None, refusal)
    if ids := merged.renumbered:
        rows = edit.source.selection()
        edit.selection = tuple(it._replace(researcher_id=ids.get(it[1], it[1])) for it in rows)
    detail = {"files": delivery.sources, "replace": replace, "tables": sorted(records.office)}
    detail |= {"renumbered": merged.renumbered} if merged.renumbered else {}
    how = options.window, options.matching_names, tuple(sorted(options.whole))
    kept = KeptDelivery(ArchivedRecords.of(records), replace, *how, merged.renumbered)
    if whole:
        _purge_archives(edit, options.warehouse.keep_delivery_days)
    step = archives.pack_step(before, after, whole=whole)
    entry = edit.log(editor, logged_as._replace(detail={**logged_as.detail, **detail}))
    edit.archives[archives.delivery_name(entry.number)] = archives.pack_delivery(kept)
    edit.archives[archives.patch_name(entry.number)] = step
    return Effect(changes, notes, entry, refusal)


def _commit_posts(
    store: Store, deliveries: Sequence[Delivery], action: Callable[[Edit], Result]
) -> Result:
    """Commit an action on just the records that the deliveries name, or else on the whole graph."""

    def work(tx: Transaction) -> Result:
        with suppress(NeedsWholeGraphError):
            return apply_and_write(tx, PartEdit(tx, deliveries), action)
        return apply_and_write(tx, Edit(tx), action)

    return writable(store).transact(work)


def _purge_archives(edit: Edit, days: int) -> int:
    """Delete the archives of the entries that are over `days` old. Returns how many deliveries.

    Only the oldest may go, since undoing a delivery means laying all the later ones again.
    """
    log, limit = edit.stored.office.log, datetime.now(UTC) - timedelta(days=days)
    last = max((it.number for it in log if datetime.fromisoformat(it.at) <= limit), default=0)
    if not last:
        return 0
    numbers = [number for number in archives.kept_numbers(edit.source) if number <= last]
    names = {name(it) for it in numbers for name in (archives.delivery_name, archives.patch_name)}
    names |= {name for name in edit.source.archive_names() if name.startswith(archives.SELECTION)}
    names -= {detail_of(entry).get("selection") for entry in log if entry.number > last}
    names |= scenario_files.unused_archives(edit, last)
    edit.archives = dict.fromkeys(names) | edit.archives
    return len(numbers)


def _mass_deletion(old: Dataset, merged: Merged, replacing: bool) -> Note | None:
    """The refusal for a delivery that deletes so much that it looks cut off, or None.

    Records that were merged or renumbered do not count as deleted. A whole list may lack a single
    record, however few there are.
    """
    old, new = old.staff_only(), merged.dataset.staff_only()
    absorbed = merged_ids(new.publications.values())
    for name, staying in (("researchers", merged.renumbered), ("publications", absorbed)):
        stored = getattr(old, name).keys()
        lost = len(stored - getattr(new, name).keys() - staying.keys())
        if 10 * lost > len(stored) and (replacing or lost > 1):
            return Note.coded("", f"would_delete_{name}", lost=lost, stored=len(stored))
    if old.authorships and not new.authorships:
        return Note.coded("", "would_delete_authorships")
    return None
