"""The difference between two states of what was delivered, and how to take it back."""

from collections.abc import Mapping
from dataclasses import fields, replace
from operator import attrgetter
from typing import Any, NamedTuple

from coshare.graph_store.model import Dataset, Publication, Researcher
from coshare.graph_store.values import Fault
from coshare.ingest.basis import UNSCORED, Delivered
from coshare.ingest.derivation.corrections import Stored

_KEYED = ("researchers", "publications")
_SETS = tuple(field.name for field in fields(Delivered) if field.name not in _KEYED)


class Patch(NamedTuple):
    """The rows in which two states differ, as they were and as they became."""

    before: Delivered = Delivered()
    after: Delivered = Delivered()


def at_face_value(graph: Dataset) -> Delivered:
    """The graph as a `Delivered`, as if every row of it had been delivered just so."""
    people, products = graph.researchers, graph.publications
    return Delivered(people, products, graph.authorships, graph.seats, graph.office.preferences)


def difference(before: Delivered, after: Delivered) -> Patch:
    return Patch(_only_in(before, after), _only_in(after, before))


def reverted(now: Delivered, patch: Patch) -> Delivered:
    """A state with a patch taken back. Whatever has changed since stays, column by column.

    >>> from coshare.graph_store.model import Publication
    >>> old, new = (Delivered(publications={"P": Publication("P", score)}) for score in (0.4, 1.0))
    >>> retitled = Delivered(publications={"P": Publication("P", 1.0, title="Tides")})
    >>> product = reverted(retitled, difference(old, new)).publications["P"]
    >>> product.score, product.title
    (0.4, 'Tides')
    """
    tables: dict[str, Any] = {}
    for name in (*_KEYED, *_SETS):
        rows, before, after = (getattr(state, name) for state in (now, *patch))
        if before or after:
            keyed = name in _KEYED
            tables[name] = _restored(rows, before, after) if keyed else rows - after | before
    return replace(now, **tables)


def reverted_columns(now: Stored, old: Stored, new: Stored) -> Stored:
    """The record with the `old` value in each column that still has the `new` one."""
    names = (it.name for it in fields(now) if getattr(now, it.name) == getattr(new, it.name))
    return replace(now, **{name: getattr(old, name) for name in names})


def mended(patch: Patch) -> Patch:
    """The patch without the bad values of edits in Cypher, which no undo should bring back.

    Each gives way to the value on the patch's other side, or else to none.
    """
    before, after = patch
    return Patch(_without_faults(before, after), _without_faults(after, before))


def _without_faults(state: Delivered, other: Delivered) -> Delivered:
    return replace(
        state,
        researchers=_sound(state.researchers, other.researchers, Researcher("")),
        publications=_sound(state.publications, other.publications, Publication("", UNSCORED)),
        seats=frozenset(it for it in state.seats if not isinstance(it.committee, Fault)),
    )


def _sound(
    records: Mapping[str, Stored], spares: Mapping[str, Stored], blank: Stored
) -> dict[str, Stored]:
    """The records that have a sound id, with each bad value taken from a spare or from `blank`."""
    values_of = attrgetter(*(column.name for column in fields(blank)))
    sound = {key: record for key, record in records.items() if not isinstance(key, Fault)}
    for key, record in sound.items():
        if Fault in map(type, values_of(record)):
            columns = zip(*map(values_of, (record, spares.get(key, blank), blank)), strict=True)
            values = (next(it for it in choices if type(it) is not Fault) for choices in columns)
            sound[key] = type(record)(*values)
    return sound


def _only_in(one: Delivered, other: Delivered) -> Delivered:
    """The rows of one state that the other lacks, or has with other values."""
    tables: dict[str, Any] = {}
    for name in (*_KEYED, *_SETS):
        rows, others = getattr(one, name), getattr(other, name)
        if rows is others:
            continue
        if name in _SETS:
            tables[name] = rows - others
        else:
            differing = (key for key, it in rows.items() if others.get(key) is not it)
            tables[name] = {key: rows[key] for key in differing if others.get(key) != rows[key]}
    return Delivered(**tables)


def _restored(
    records: Mapping[str, Any], before: Mapping[str, Any], after: Mapping[str, Any]
) -> dict[str, Any]:
    """A table's records with a patch taken back, except where they have changed since."""
    restored = dict(records)
    for key in (*before, *(after.keys() - before.keys())):
        now, old, new = records.get(key), before.get(key), after.get(key)
        if now == new and old:
            restored[key] = old
        elif now == new:
            del restored[key]
        elif now and old and new:
            restored[key] = reverted_columns(now, old, new)
    return restored
