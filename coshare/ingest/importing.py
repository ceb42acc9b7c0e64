"""Bring a delivery into a store, all or nothing, or tell what that would do."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from coshare.assessment.profile import profile_of, under_rules
from coshare.errors import InputError
from coshare.graph_store.changes import Changes, compare
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import OFFICE_ONLY, Scope, Store
from coshare.ingest.config import ReadOptions
from coshare.ingest.delivery import Delivery, Merged
from coshare.ingest.problems import WHOLE_INPUT, BadDataError, Note, Problem, TableReport
from coshare.ingest.reading import read


@dataclass(frozen=True)
class ImportReport:
    changes: Changes
    notes: tuple[Note, ...]
    refusal: Note | None = None
    """After a dry run, why the import itself would need `force`."""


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
    """The matches that would await review."""


def import_delivery(
    store: Store,
    delivery: Delivery,
    *,
    replace: bool = False,
    force: bool = False,
    dry_run: bool = False,
    finish: Callable[[Dataset, Dataset], Dataset] | None = None,
) -> ImportReport:
    """Add and update, or with `replace` make the store's graph mirror the delivery.

    Raises `InputError`, with the store unchanged, for bad data, and unless `force` is set
    for a replacement that would delete over a tenth of the researchers or publications,
    or every authorship. Within the same update, `finish` is given the whole dataset before and
    after, and returns what to store.
    """
    if dry_run:
        return preview(store.snapshot(), delivery, replace=replace, force=force)
    notes: tuple[Note, ...] = ()
    scope = None if replace or finish else _joint_scope(store, [delivery])

    def edit(stored: Dataset) -> Dataset:
        nonlocal notes
        dataset, notes = _merged(stored, delivery, replace=replace, whole=scope is None)
        if replace and not force and (refusal := _mass_deletion(stored, dataset)):
            raise InputError(refusal)
        return finish(stored, dataset) if finish else dataset

    changes = store.update(edit, scope)
    return ImportReport(changes, notes)


def import_each(store: Store, deliveries: Sequence[Delivery]) -> list[ImportReport | Exception]:
    """In one update, but as if in turn: each sees those before it, and a bad one fails alone."""
    outcomes: list[ImportReport | Exception] = []
    scope = _joint_scope(store, deliveries)

    def edit(graph: Dataset) -> Dataset:
        outcomes.clear()  # of an attempt that the store gave up
        for delivery in deliveries:
            try:
                dataset, notes = _merged(graph, delivery, whole=scope is None)
            except Exception as error:
                outcomes.append(error)
            else:
                outcomes.append(ImportReport(compare(graph, dataset), notes))
                graph = dataset
        return graph

    store.update(edit, scope)
    return outcomes


def preview(
    stored: Dataset, delivery: Delivery, *, replace: bool = False, force: bool = False
) -> ImportReport:
    """What an import would do to this graph."""
    dataset, notes = _merged(stored, delivery, replace=replace)
    refusal = _mass_deletion(stored, dataset) if replace and not force else None
    return ImportReport(compare(stored, dataset), notes, refusal)


def preview_files(
    stored: Dataset,
    inputs: Sequence[str | Path],
    options: ReadOptions,
    *,
    root: Path | None = None,
    replace: bool = False,
) -> Preview:
    """Read files and try them on this graph. Bad data gives problems, and raises nothing."""
    delivery = None
    try:
        delivery = read(inputs, options, root=root)
        dataset, notes = _merged(stored, delivery, replace=replace)
    except BadDataError as error:
        return Preview(error.findings.tables, error.problems, error.findings.notes)
    except InputError as error:
        problem = Problem.coded(WHOLE_INPUT, "unusable", reason=str(error).rstrip("."))
        return Preview(delivery.findings.tables if delivery else (), [problem], ())
    refusal = _mass_deletion(stored, dataset) if replace else None
    proposed = sum(match.status == "proposed" for match in dataset.office.matches)
    changes = compare(stored, dataset)
    return Preview(delivery.findings.tables, (), notes, changes, refusal, delivery, proposed)


def _merged(
    stored: Dataset, delivery: Delivery, *, replace: bool = False, whole: bool = True
) -> Merged:
    dataset, notes = delivery.whole(stored) if replace else delivery.onto(stored, whole=whole)
    return Merged(under_rules(dataset, delivery.options.rules), notes)


def _joint_scope(store: Store, deliveries: Sequence[Delivery]) -> Scope | None:
    """None where the whole graph is needed, as it is to weigh its classes by other rules."""
    departments = store.departments() if any(it.departments for it in deliveries) else set()
    scopes = [scope for delivery in deliveries if (scope := delivery.scope(departments))]
    if len(scopes) < len(deliveries):
        return None
    rules = profile_of(store.snapshot(OFFICE_ONLY).office).rules
    if any(rules not in (None, delivery.options.rules) for delivery in deliveries):
        return None
    return Scope(*({key for keys in field for key in keys} for field in zip(*scopes, strict=True)))


def _mass_deletion(old: Dataset, new: Dataset) -> Note | None:
    """Records that were merged into others are not lost."""
    merged = {
        key for it in new.publications.values() if it.other_ids for key in it.other_ids.split(";")
    }
    for code, before, after in (
        ("would_delete_researchers", old.researchers.keys(), new.researchers.keys()),
        ("would_delete_publications", old.publications.keys(), new.publications.keys() | merged),
    ):
        if 10 * len(before - after) > len(before):
            return Note.coded("", code, lost=len(before - after), stored=len(before))
    if old.authorships and not new.authorships:
        return Note.coded("", "would_delete_authorships")
    return None
