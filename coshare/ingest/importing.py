"""Bring a delivery into a store, all or nothing."""

from dataclasses import dataclass

from coshare.errors import InputError
from coshare.graph_store.changes import Changes, compare
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Store
from coshare.ingest.delivery import Delivery, Outcome


@dataclass(frozen=True)
class ImportReport:
    changes: Changes
    notes: tuple[str, ...]
    refusal: str | None = None
    """After a dry run, why the import itself would need `force`."""


def import_delivery(
    store: Store,
    delivery: Delivery,
    *,
    replace: bool = False,
    force: bool = False,
    dry_run: bool = False,
) -> ImportReport:
    """Add and update, or with `replace` make the store mirror the delivery.

    Raises `InputError`, with the store unchanged, for bad data, and unless `force` is set
    for a replacement that would delete over a tenth of the researchers or publications,
    or every authorship.
    """
    if dry_run:
        return preview(store.snapshot(), delivery, replace=replace, force=force)
    notes: tuple[str, ...] = ()

    def edit(stored: Dataset) -> Dataset:
        nonlocal notes
        outcome = _outcome(stored, delivery, replace)
        if not force and (refusal := _mass_deletion(stored, outcome.dataset)):
            raise InputError(refusal)
        notes = outcome.notes
        return outcome.dataset

    changes = store.update(edit, None if replace else delivery.scope())
    return ImportReport(changes, notes)


def preview(
    stored: Dataset, delivery: Delivery, *, replace: bool = False, force: bool = False
) -> ImportReport:
    """What an import would do to this graph."""
    outcome = _outcome(stored, delivery, replace)
    refusal = None if force else _mass_deletion(stored, outcome.dataset)
    return ImportReport(compare(stored, outcome.dataset), outcome.notes, refusal)


def _outcome(stored: Dataset, delivery: Delivery, replace: bool) -> Outcome:
    return delivery.whole() if replace else delivery.onto(stored)


def _mass_deletion(old: Dataset, new: Dataset) -> str | None:
    losses = [
        f"{len(before - after):,} of the {len(before):,} stored {noun}"
        for noun, before, after in (
            ("researchers", old.researchers.keys(), new.researchers.keys()),
            ("publications", old.publications.keys(), new.publications.keys()),
        )
        if 10 * len(before - after) > len(before)
    ]
    if old.authorships and not new.authorships:
        losses.append("every stored authorship")
    if not losses:
        return None
    return (
        f"This would delete {' and '.join(losses)}, which is usually a cut-off export or "
        "the wrong store. Check the input and --store, or add --force to go ahead."
    )
