"""Delete what a whole list lacks, and name who joins, moves and leaves.

The authorships and seats of a deleted record are kept out of sight, and return with it.
"""

from collections.abc import Collection, Iterator, Mapping

from coshare.graph_store.model import Dataset, Researcher
from coshare.ingest.basis import credited, crediting
from coshare.ingest.columns import WHOLE_LISTS
from coshare.ingest.merging.draft import Draft
from coshare.ingest.problems import WHOLE_INPUT, Note
from coshare.ingest.wording import named


def check_whole_lists(draft: Draft) -> None:
    """Report a list that is said to be whole and is absent, as every row of it would go."""
    for table in sorted(draft.options.whole):
        if WHOLE_LISTS[table].isdisjoint(draft.records.kinds):
            draft.findings.problem(WHOLE_INPUT, "whole_list_missing", table=table)


def drop_unlisted_staff(draft: Draft, listed: Collection[str]) -> None:
    """Delete the people and the seats that whole lists lack, before the lists are laid.

    An external member is on no staff list, and goes with their last seat instead.
    """
    if not draft.options.whole:
        return
    external = draft.staff.keys() - draft.insiders.keys()
    gone = draft.researchers.keys() - external if "researchers" in draft.options.whole else set()
    if "committees" in draft.options.whole:
        staying = {draft.researcher_id(seat.researcher_id) for seat in draft.records.seats}
        gone |= {seat.researcher_id for seat in draft.seats} & external - staying
        draft.seats.clear()
    gone.difference_update(listed)
    draft.researchers = {key: it for key, it in draft.researchers.items() if key not in gone}


def drop_unlisted_publications(draft: Draft) -> None:
    """Delete the publications that a whole list lacks, once the list has been laid."""
    if "publications" not in draft.options.whole:
        return
    gone = draft.publications.keys() - draft.delivered_ids()
    for key, match in draft.matches.items():
        kept = [it for it in credited(match) if draft.publication_id(it) not in gone]
        draft.matches[key] = crediting(match, kept)
    for publication_id in gone:
        del draft.publications[publication_id]
        draft.signers.pop(publication_id, None)
    draft.unlisted -= gone


def on_turnover(draft: Draft, before: Dataset, after: Dataset) -> Iterator[Note]:
    """Name who joins, moves and leaves, and who stays although a list of most others omits them.

    `before` is the graph without the delivery.
    """
    if not draft.whole:
        return
    old, new, renumbered = before.researchers, after.researchers, draft.renumbered
    if renumbered:
        pair = min(renumbered.items())
        yield Note.coded("", "renumbered", count=len(renumbered), pair=pair, ids=renumbered)
    if old and draft.records.staff_list:
        yield from _naming("staff_joined", new, new.keys() - old.keys() - {*renumbered.values()})
    yield from _naming("staff_left", old, old.keys() - new.keys() - renumbered.keys())
    both = ((old[key], new.get(renumbered.get(key, key))) for key in sorted(old))
    if moves := [
        f"{named(was)} → {now.department or '–'}"
        for was, now in both
        if now and was.department not in (None, now.department)
    ]:
        yield Note.coded("", "staff_moved", count=len(moves), people=moves)
    known = {it.department for it in old.values()} - {None}
    if known and (names := sorted(filter(None, {it.department for it in new.values()} - known))):
        yield Note.coded("", "departments_new", count=len(names), names=names)
    listed = set(map(draft.researcher_id, draft.records.researchers))
    omitted = (draft.researchers.keys() & new.keys()) - listed
    if draft.records.staff_list and len(listed & draft.base.researchers.keys()) >= len(omitted):
        yield from _naming("staff_omitted", new, omitted)


def _naming(code: str, staff: Mapping[str, Researcher], ids: Collection[str]) -> Iterator[Note]:
    if ids:
        yield Note.coded("", code, count=len(ids), people=sorted(named(staff[key]) for key in ids))
