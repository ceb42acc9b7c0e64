"""Derive the graph for other tables of the office, or without one of the deliveries.

Laying a delivery heeds who is on the staff, which records are settled as two, and corrected DOIs.
When those change, or a delivery is taken back, the kept ones from that point on are laid again.
"""

import json
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from coshare.assessment.rules.model import Rules
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.history import History, InTheWayError
from coshare.campaign.core.log import undone
from coshare.campaign.storage import archives
from coshare.campaign.storage.archives import ArchivedRecords, KeptDelivery
from coshare.campaign.storage.patch import difference, reverted
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import EXISTS, Correction, Office
from coshare.ingest.basis import Basis, Delivered, match_key
from coshare.ingest.columns import AUTHOR_ID_COLUMNS
from coshare.ingest.config import ReadOptions
from coshare.ingest.derivation.graph import derive
from coshare.ingest.matching.duplicates import bare_doi
from coshare.ingest.merging.losses import on_merged_away, on_old_estimates
from coshare.ingest.merging.merge import lay
from coshare.ingest.merging.plausibility import on_duplicates, on_orphans
from coshare.ingest.merging.renumbering import renumbered
from coshare.ingest.merging.standing import on_not_yet_graded
from coshare.ingest.problems import BadDataError, Findings, Note, Problem

_IDENTIFYING = (EXISTS, "name", "department", "external", *AUTHOR_ID_COLUMNS)
"""The columns of a researcher by which an export's authors are matched with the staff."""
_NO_RULES = Rules("none", 1)
"""Scores were weighed when they were read, so laying them again needs no rules."""


class _Laid(NamedTuple):
    """What laying one kept delivery again gave."""

    step: bytes
    """The archive of the patch that it made."""
    problems: dict[str, Problem]
    """By their wording."""
    matched: Collection[str] | None
    """The staff with whom its authors were matched. None if it has no export."""


def rederive(edit: Edit, tables: Office, *, undoing: int | None = None) -> tuple[Note, ...]:
    """Give the office these tables, and derive the graph. Returns what to tell the user.

    `undoing` is the entry that is being reversed. Raises `InTheWayError` for a delivery that
    could no longer be laid.
    """
    old, before = edit.basis, edit.graph
    later: dict[int, KeptDelivery] = {}
    was_out, is_out = undone(before.office), undone(before.office, undoing)
    bears_on = _affected_by(old, tables)
    if bears_on or undoing:
        later = dict(_deliveries_from(edit, was_out.keys() ^ is_out.keys(), bears_on))
    delivered, laid = (
        _replayed(edit, tables, later, was_out, is_out) if later else (old.delivered, {})
    )
    graph, unscored = derive(Basis(delivered, tables))
    lost = {key for key in unscored & graph.publications.keys() if _was_scored(old, key)}
    for number in sorted(later.keys() - is_out.keys(), reverse=True) if lost else ():
        if not lost.isdisjoint(later[number].said.publications):
            raise InTheWayError(History(edit.graph.office).entry(number))
    _refuse_ungraded(old.office, Basis(delivered, tables), graph, unscored)
    edit.set_derived(delivered, graph)
    known = list(on_orphans(before))
    notes = [
        *on_duplicates(before, graph, set()),
        *(it for it in on_orphans(graph) if it not in known),
        *on_not_yet_graded(before, graph, ()),
        *on_merged_away(old, before, Basis(delivered, tables), graph),
        *on_old_estimates(before, graph),
        *_on_corrections(old.office.corrections, graph, laid),
    ]
    if waiting := sorted(unscored - graph.publications.keys()):
        notes.append(Note.coded("", "waiting_for_scores", count=len(waiting), ids=waiting))
    return tuple(notes)


def _refuse_ungraded(old: Office, new: Basis, graph: Dataset, unscored: Collection[str]) -> None:
    """Raise if a product has lost its grade, and has no delivered score to return to."""
    was, now = ({it.publication_id for it in office.grades} for office in (old, new.office))
    for key in sorted((was - now) & graph.publications.keys()):
        only_ours = key not in new.delivered.publications
        if key in unscored or (only_ours and graph.publications[key].unscored):
            raise InputError.coded("campaign.no_delivered_score", id=key)


def _on_corrections(
    old: frozenset[Correction], graph: Dataset, laid: Mapping[int, _Laid]
) -> Iterator[Note]:
    """Warn where a correction, or its lifting, has done less than the editor may expect."""
    new = graph.office.corrections
    lifted = {_added_id(it) for it in old - new if json.loads(it.value)}  # not a departure
    if ids := sorted(lifted & {*graph.researchers, *graph.publications}):
        yield Note.coded("", "delivered_since", count=len(ids), ids=ids)
    people = {it.researcher_id or "" for it in old ^ new if _identifies(it)}
    matched = [it.matched for it in laid.values() if it.matched is not None]
    staff = graph.staff_only().researchers
    if matched and (ids := sorted(people.difference(matched[-1]) & staff.keys())):
        yield Note.coded("", "joined_after_exports", count=len(ids), ids=ids)


def _identifies(row: Correction) -> bool:
    """Whether a correction bears on which authors of an export a researcher is matched with."""
    return not row.publication_id and row.column in _IDENTIFYING


def _added_id(row: Correction) -> str:
    """The id of the person or the product that a correction adds. Empty for any other."""
    adds = row.column == EXISTS and not (row.researcher_id and row.publication_id)
    return (adds and (row.researcher_id or row.publication_id)) or ""


def _affected_by(old: Basis, new: Office) -> Callable[[ArchivedRecords], bool] | None:
    """A test for the deliveries that the new tables would lay otherwise. None if none can be."""
    corrections = old.office.corrections ^ new.corrections
    of_staff = any(map(_identifies, corrections))
    ids = set(filter(None, map(_added_id, corrections)))
    for pair in _settled_pairs(old.office) ^ _settled_pairs(new):
        records = [old.delivered.publications.get(key) for key in pair]
        shared = [bare_doi(it.doi) for it in records if it and it.doi]
        if None in records or len(shared) > len(set(shared)):
            ids |= pair
    dois = _dois_at_stake(corrections, old.delivered)

    def bears_on(said: ArchivedRecords) -> bool:
        scored = (bare_doi(row["doi"]) for row in said.scores if row.get("doi"))
        by_name = of_staff and (said.bylines or said.without_ids)
        return bool(by_name or ids & said.ids() or dois.intersection(scored))

    return bears_on if of_staff or ids or dois else None


def _dois_at_stake(corrections: Collection[Correction], delivered: Delivered) -> set[str]:
    """The DOIs that these corrections give to records, and those that they take from them."""
    rows = [it for it in corrections if it.column == "doi"]
    records = filter(None, (delivered.publications.get(it.publication_id or "") for it in rows))
    dois = (*(json.loads(it.value) for it in rows), *(it.doi for it in records))
    return set(map(bare_doi, filter(None, dois)))


def _settled_pairs(office: Office) -> set[frozenset[str]]:
    """The pairs of records that have a verdict on whether they are duplicates."""
    return {
        frozenset((it.subject, it.candidate)) for it in office.verdicts if it.kind == "duplicate"
    }


def _deliveries_from(
    edit: Edit, toggled: Collection[int], bears_on: Callable[[ArchivedRecords], bool] | None
) -> Iterator[tuple[int, KeptDelivery]]:
    """The kept deliveries, from the first that must be laid again.

    That is the first which is `toggled` by an undo, or which the new tables bear on.
    """
    begun = False
    for number in archives.kept_numbers(edit.source):
        begun = begun or number in toggled
        if begun or bears_on:
            kept = archives.read_delivery(edit.source, number)
            if begun := begun or bool(bears_on and bears_on(kept.said)):
                yield number, kept


def _replayed(
    edit: Edit,
    tables: Office,
    deliveries: Mapping[int, KeptDelivery],
    was_out: Collection[int],
    is_out: Collection[int],
) -> tuple[Delivered, dict[int, _Laid]]:
    """Rewind to before these deliveries, and lay those that stand under the new tables.

    `was_out` and `is_out` are the entries that are undone, before this action and after it. The
    deliveries are first laid just as they stood: what that fails to give was edited in Cypher, and
    is carried over.
    """
    now, old_tables = edit.basis
    stood = {number: it for number, it in deliveries.items() if number not in was_out}
    start = now
    for number in reversed(stood):
        start = archives.rewound(edit.source, number, start)
    expected, as_before = _lay_each(Basis(start, old_tables), stood)
    stand = {number: it for number, it in deliveries.items() if number not in is_out}
    delivered, anew = _lay_each(Basis(start, tables), stand)
    for number in reversed(anew):
        if number not in as_before and anew[number].problems:
            raise InputError.coded("campaign.cannot_redo", number=number)
        known = as_before[number].problems if number in as_before else {}
        if new := [it for fault, it in anew[number].problems.items() if fault not in known]:
            if was_out != is_out or any(problem.code.startswith("unknown_") for problem in new):
                raise InTheWayError(History(edit.graph.office).entry(number))
            raise BadDataError(new, Findings())  # the fault is in the correction itself
    for number, laid in anew.items():
        edit.archives[archives.patch_name(number)] = laid.step
    result = reverted(delivered, difference(now, expected))
    # A match that was edited, or whose evidence named an erased namesake, goes with its delivery.
    gone = set(map(match_key, expected.matches)) - set(map(match_key, delivered.matches))
    matches = frozenset(it for it in result.matches if match_key(it) not in gone)
    return replace(result, matches=matches), anew


def _lay_each(
    basis: Basis, deliveries: Mapping[int, KeptDelivery]
) -> tuple[Delivered, dict[int, _Laid]]:
    """Lay kept deliveries in turn. Each meets the office's rows under the ids of its day."""
    (delivered, tables), each = basis, {}
    for number, kept in deliveries.items():
        options = ReadOptions(
            _NO_RULES, years=kept.years, match_names=kept.match_names, whole=frozenset(kept.whole)
        )
        later = (it.renumbered for key, it in deliveries.items() if key >= number)
        old_ids = {new: old for ids in later for old, new in ids.items()}
        then = renumbered(Basis(office=tables), old_ids).office if old_ids else tables
        earlier, findings = Basis(delivered, then), Findings()
        draft = lay(kept.said.records(), earlier, options, findings, replacing=kept.replacing)
        delivered = draft.result()
        problems = {problem.fault: problem for problem in findings.problems}
        step = archives.pack_step(earlier.delivered, delivered)
        staff = {*draft.staff, *(new for new, old in old_ids.items() if old in draft.staff)}
        each[number] = _Laid(step, problems, staff if kept.said.bylines else None)
    return delivered, each


def _was_scored(basis: Basis, publication_id: str) -> bool:
    product = basis.delivered.publications.get(publication_id)
    return product is not None and product.score >= 0
