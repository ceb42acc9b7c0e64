"""Name the reviews and chances that somebody has set by hand, and that a delivery changes."""

from collections.abc import Hashable, Iterator

from coshare.campaign.edit import Edit
from coshare.campaign.log import entries, rows_of, undone
from coshare.graph_store.changes import Changes
from coshare.graph_store.office import BY_PRODUCT, Chances, Office, Review
from coshare.graph_store.protocol import OFFICE_ONLY
from coshare.ingest.derivation.following import unmoved
from coshare.ingest.problems import Note
from coshare.ingest.topics import topic

_BY_HAND = ("review", "withdraw_review", "chances")


def on_overwritten(edit: Edit, changes: Changes, *, is_post: bool) -> Iterator[Note]:
    """A withdrawal is overwritten too, by a file that still has the row.

    A post that only adds rows is spared the reading of the log.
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
    """By topic, the value that the newest such action left, unless it was undone."""
    values, taken_back = dict[Hashable, str](), undone(office)
    for entry in reversed(entries(office)):
        if entry.action in _BY_HAND and entry.number not in taken_back:
            for added, removed in filter(None, map(rows_of(entry).get, BY_PRODUCT)):
                values |= {topic(row): _value(None) for row in removed}
                values |= {topic(row): _value(row) for row in added}
    return values


def _value(row: Review | Chances | None) -> str:
    return "–" if row is None else row.grade if isinstance(row, Review) else row.chances
