"""The checks between an edit and its write, which make both stores accept the same changes."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

from coshare.graph_store.changes import Changes, compare
from coshare.graph_store.columns import columns_of
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.model import Dataset, Publication, Researcher
from coshare.graph_store.protocol import Scope
from coshare.graph_store.schema import PUBLICATION, RESEARCHER, Label
from coshare.graph_store.values import KEY, describe, is_required, property_rule, rule_of


def checked_changes(old: Dataset, new: Dataset, scope: Scope | None) -> Changes:
    """The changes from `old` to `new`. Raises `StoreInputError` unless they can be stored."""
    _check_links(new)
    if scope is not None:
        _check_scope("researcher", new.researchers, scope.researcher_ids)
        _check_scope("publication", new.publications, {*scope.publication_ids, *old.publications})
    changes = compare(old, new)
    researchers = changes.researchers.added + changes.researchers.changed
    _check_records(RESEARCHER, researchers)
    _check_records(PUBLICATION, changes.publications.added + changes.publications.changed)
    for researcher in researchers:
        if researcher.department is not None:
            _check_group("department", researcher.department, researcher.id)
    for seat in changes.seats.added:
        _check_group("committee", seat.committee, seat.researcher_id)
    for table, rows in changes.office.items():
        for row in rows.added:
            _check_office_row(table, row)
    return changes


def _check_links(dataset: Dataset) -> None:
    linked = {link.researcher_id for link in dataset.authorships}
    linked.update(seat.researcher_id for seat in dataset.seats)
    authored = {link.publication_id for link in dataset.authorships}
    for kind, unknown in (
        ("researcher", linked - dataset.researchers.keys()),
        ("publication", authored - dataset.publications.keys()),
    ):
        if unknown:
            raise StoreInputError.coded("store.dangling_link", kind=kind, id=describe(min(unknown)))


def _check_scope(kind: str, present: Iterable[str], allowed: Iterable[str]) -> None:
    if outside := set(present).difference(allowed):
        raise StoreInputError.coded("store.out_of_scope", kind=kind, id=describe(min(outside)))


def _check_records(label: Label, records: Sequence[Researcher | Publication]) -> None:
    """Raise `StoreInputError` for the first value that its column does not accept.

    Each distinct object is checked once, since most cells are empty or repeat another.
    """
    for name in label.inputs:
        rule, required = property_rule(label, name), is_required(label, name)
        values = list(map(attrgetter(name), records))
        for value in dict(zip(map(id, values), values, strict=True)).values():
            if (value is not None or required) and not rule.accepts(value):
                record = next(it for it in records if getattr(it, name) is value)
                raise StoreInputError.coded(
                    "store.bad_value",
                    column=name,
                    kind=label.name.lower(),
                    id=describe(record.id),
                    value=describe(value),
                    wanted=rule.wanted,
                )


def _check_office_row(table: str, row: object) -> None:
    for column in columns_of(type(row)):
        value, rule = column.of(row), rule_of(column)
        if (value is not None or column.required) and not rule.accepts(value):
            raise StoreInputError.coded(
                "store.bad_office_value",
                column=column.name,
                table=table,
                value=describe(value),
                wanted=rule.wanted,
            )


def _check_group(kind: str, name: str, researcher_id: str) -> None:
    if not KEY.accepts(name):
        raise StoreInputError.coded(
            "store.bad_value",
            column=kind,
            kind="researcher",
            id=describe(researcher_id),
            value=describe(name),
            wanted=KEY.wanted,
        )
