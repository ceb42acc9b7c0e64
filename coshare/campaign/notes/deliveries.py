"""Warnings of where a delivery meets the office's own work: it overwrites that, or gives way."""

import json
from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import chain

from coshare.campaign.core.demo_guard import on_demo
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.log import entries, rows_of, undone
from coshare.campaign.notes.side_effects import on_changed_logins, on_pins
from coshare.errors import RefusalError
from coshare.graph_store.changes import Changes
from coshare.graph_store.office import BY_PRODUCT, Chances, Office, Review
from coshare.graph_store.protocol import OFFICE_ONLY
from coshare.ingest.basis import UNSCORED, Basis, Delivered
from coshare.ingest.delivery import Delivery, Merged
from coshare.ingest.derivation.corrections import departed
from coshare.ingest.derivation.following import unmoved
from coshare.ingest.merging.plausibility import on_years
from coshare.ingest.problems import WHOLE_INPUT, Note
from coshare.ingest.records.gathering import Records
from coshare.ingest.topics import topic

_BY_HAND = ("review", "withdraw_review", "chances")


def on_delivery(
    edit: Edit, delivery: Delivery, earlier: Merged, basis: Basis, changes: Changes
) -> Iterator[Note]:
    """The warnings for a delivery that has turned `earlier` into `basis` and the edit's graph."""
    before, after = earlier.dataset, edit.graph
    yield from _on_overruled(earlier.basis.delivered, basis)
    yield from on_demo(edit, changes)
    yield from _on_departed(delivery.records, basis.office)
    yield from on_years(before, changes, delivery.options.rules)
    yield from on_changed_logins(before, changes, after)
    yield from _on_overwritten(edit, changes, is_post=not delivery.sources)
    unsettles = changes.publications and after.office.approvals
    if edit.scope is None and (changes.researchers or changes.authorships.removed or unsettles):
        with suppress(RefusalError):  # no selection can be made from such data, as a run will say
            yield from tuple(on_pins(before, after))


def _on_overruled(before: Delivered, after: Basis) -> Iterator[Note]:
    """Warn of the records whose newly delivered values a correction or a grade stands over."""
    delivered, office = after
    own = [
        (it.researcher_id, it.publication_id, it.column, json.loads(it.value))
        for it in office.corrections
    ]
    own += [(None, it.publication_id, "score", it.score) for it in office.grades]
    ids = set()
    for person, product, column, value in own:
        table, key = ("publications", product) if product else ("researchers", person)
        old, new = (
            getattr(getattr(it, table).get(key), column, None) for it in (before, delivered)
        )
        if not (person and product) and new not in (None, UNSCORED, old, value):
            ids.add(str(key))
    if ids:
        yield Note.coded("", "overruled", count=len(ids), ids=sorted(ids))


def _on_departed(records: Records, office: Office) -> Iterator[Note]:
    """Warn of the people whom a delivery lists, though the office has taken them off the staff."""
    # A scenario repeats the stored seats, which come from no file.
    seated = (seat.researcher_id for seat, at in records.seats.items() if at != WHOLE_INPUT)
    named = chain(records.researchers, (it.researcher_id for it in records.authorships), seated)
    if (gone := departed(office)) and (ids := sorted(gone.intersection(named))):
        yield Note.coded("", "departed_listed", count=len(ids), ids=ids)


def _on_overwritten(edit: Edit, changes: Changes, *, is_post: bool) -> Iterator[Note]:
    """Warn of the reviews and chances that were set by an action, and that a delivery changes.

    A withdrawal is overwritten too, by a file that still has the row. A post that only adds rows is
    spared the reading of the log.
    """
    tables = [changes.office[name] for name in BY_PRODUCT if name in changes.office]
    old = {topic(it): it for table in tables for it in map(unmoved, table.removed)}
    new = {topic(it): it for table in tables for it in map(unmoved, table.added)}
    if not (old or (new and not is_post)):
        return
    by_hand = _last_by_hand(
        (edit.source.snapshot(OFFICE_ONLY) if edit.scope else edit.graph).office
    )
    reviews, chances = list[str](), list[str]()
    for about in by_hand.keys() & {*old, *new}:
        was, now = _value(old.get(about)), _value(new.get(about))
        if by_hand[about] == was != now:
            row = old.get(about) or new[about]
            if isinstance(row, Review):
                reviews.append(f"{row.publication_id} ({row.reviewer or '?'}: {was} → {now})")
            else:
                chances.append(row.publication_id)
    for code, rows in (("reviews_overwritten", reviews), ("chances_overwritten", chances)):
        if rows:
            yield Note.coded("", code, count=len(rows), rows=sorted(rows))


def _last_by_hand(office: Office) -> dict[Hashable, str]:
    """By topic, the review or chances that the newest standing action on it has left."""
    values, taken_back = dict[Hashable, str](), undone(office)
    for entry in reversed(entries(office)):
        if entry.action in _BY_HAND and entry.number not in taken_back:
            for added, removed in filter(None, map(rows_of(entry).get, BY_PRODUCT)):
                values |= {topic(row): _value(None) for row in removed}
                values |= {topic(row): _value(row) for row in added}
    return values


def _value(row: Review | Chances | None) -> str:
    return "–" if row is None else row.grade if isinstance(row, Review) else row.chances
