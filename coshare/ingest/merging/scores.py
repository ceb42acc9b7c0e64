"""Lay the scores that come in a table of their own, and deal with publications that have none.

A publication needs no score if it has reviews, chances, an award or the office's grade, is
ineligible, or is to be estimated. Nor does any where the office treats grades as guesses. One that
only a match by name brings waits outside the graph. Any other without a score stops the import.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from coshare.assessment.grades.guesses import is_guessing
from coshare.graph_store.model import Publication, merged_ids
from coshare.ingest.basis import UNSCORED, UnplacedScore
from coshare.ingest.combining import is_given
from coshare.ingest.derivation.estimates import cuts_of, is_counted
from coshare.ingest.derivation.graph import Derivation
from coshare.ingest.matching.duplicates import bare_doi, works
from coshare.ingest.merging.by_doi import check_one_work
from coshare.ingest.merging.draft import AS_GIVEN, Draft, updated
from coshare.ingest.problems import Place
from coshare.ingest.records.keys import as_written, first_doi
from coshare.ingest.records.rows import CITATION_COLUMNS, Record, add_record
from coshare.ingest.review import ungraded


def lay_scores(draft: Draft) -> None:
    """Lay the scores and awards of the scores tables, which override the publications' own.

    A score whose publication has not been delivered is kept, and counts if that comes without one.
    """
    _place_earlier_scores(draft)
    overridden = 0
    for key, (_, values) in _table_scores(draft).items():
        if key not in draft.publications:
            continue  # only the office has this product, and its own grade stands
        own = draft.records.publications.get(key)
        overridden += bool(own and own.values.get("score") not in (None, values["score"]))
        draft.publications[key] = updated(draft.publications[key], values | AS_GIVEN)
    if overridden:
        draft.findings.note("", "scores_overridden", count=overridden)
    _lay_awards(draft)
    _mark_missing(draft)


def keep_awards(draft: Draft, replaced: Iterable[Publication]) -> None:
    """Restore the panel's grades after a replacement with no column for them, such as a pull."""
    awarded, records = [it for it in replaced if it.awarded], draft.records
    rows = (*records.publications.values(), *records.scores) if awarded else ()
    for old in () if any("awarded" in row.values for row in rows) else awarded:
        if new := draft.publications.get(draft.publication_id(old.id)):
            draft.publications[new.id] = updated(new, {"awarded": old.awarded})


def _lay_awards(draft: Draft) -> None:
    """Lay the panel's grades from the scores tables. An empty cell changes nothing."""
    rows = [row for row in draft.records.scores if row.values.get("awarded")]
    dois = draft.publications_by_doi() if rows else {}
    awards, unmatched = dict[str, Record](), defaultdict(list)
    for row in rows:
        place, values = row
        name, found = values.get("publication_id") or values.get("doi"), _named(draft, dois, row)
        if name and not found:
            unmatched[place.source].append(name)
        for key in (it.id for it in found if it.id in draft.publications):
            award = Record(place, {"awarded": values["awarded"]})
            add_record(awards, key, award, draft.findings, "record_differs", name)
    for key, (_, values) in awards.items():
        draft.publications[key] = updated(draft.publications[key], values)
    for source, ids in unmatched.items():
        draft.findings.note(source, "awards_unplaced", count=len(ids), ids=ids)


def _named(draft: Draft, dois: Mapping[str, list[Publication]], row: Record) -> list[Publication]:
    """The records that a delivered row is about. It is a problem if it names none, or two works."""
    key, doi = row.values.get("publication_id"), row.values.get("doi")
    if not (key or doi):
        draft.findings.problem(row.place, "score_without_key")
        return []
    found = _meant(draft, dois, key, doi)
    check_one_work(doi, found, row.place, draft.findings)
    return found


def _place_earlier_scores(draft: Draft) -> None:
    """Give the scores that were waiting to the publications that have come without one."""
    if not (draft.unplaced and draft.delivered):
        return
    arrived, dois, placed = draft.delivered_ids(), draft.publications_by_doi(), set()
    for row in sorted(draft.unplaced, key=lambda it: (not it.publication_id, repr(it))):
        found = _meant(draft, dois, row.publication_id, row.doi)
        ids = arrived.intersection(it.id for it in found)
        if not ids or len(works(found)) > 1:
            continue
        placed.add(row)
        score = {"score": row.score, "merit_class": row.merit_class, **AS_GIVEN}
        for key in ids:
            if not is_given(draft.publications[key]):
                draft.publications[key] = updated(draft.publications[key], score)
    draft.unplaced -= placed
    if placed:
        draft.findings.note("", "scores_placed", count=len(placed))


def _meant(
    draft: Draft, dois: Mapping[str, list[Publication]], key: str | None, doi: str | None
) -> list[Publication]:
    """The records that a row of scores is about: by its id, or if it has none by its DOI."""
    if not key:
        return dois.get(bare_doi(doi or "")) or dois.get(bare_doi(first_doi(doi or "")), [])
    own = draft.publications.get(draft.publication_id(key))
    return [own] if own else []


def _mark_missing(draft: Draft) -> None:
    """Let in without a score those that are to be estimated, and those that are ineligible."""
    evidence = {*CITATION_COLUMNS, "issn"} if draft.options.estimating else {*CITATION_COLUMNS}
    for key, arrival in draft.delivered.items():
        publication = draft.publications[draft.publication_id(arrival)]
        count_cleared = publication.score_estimated and not is_counted(publication)
        if not (count_cleared or publication.score == UNSCORED):
            continue
        to_estimate = not evidence.isdisjoint(draft.records.publications[key].values)
        if to_estimate or (publication.eligible is False and not count_cleared):
            missing = AS_GIVEN | {"score": 0.0, "merit_class": None, "score_missing": True}
            draft.publications[publication.id] = updated(publication, missing)


def check_scores(draft: Draft, derived: Derivation) -> None:
    """Report each delivered publication that lacks a grade. An earlier one can wait for it."""
    records, unscored, graph = draft.records, derived.unscored, derived.dataset.publications
    if waiting := sorted(unscored - graph.keys() - draft.delivered_ids()) if unscored else []:
        draft.findings.note("", "waiting_for_scores", count=len(waiting), ids=waiting)
    held = {it.id for it in ungraded(derived.dataset)} - unscored if records.bylines else set()
    if not is_guessing(derived.dataset.office) and (
        ids := sorted(held & draft.delivered_ids() - graph.keys())
    ):
        draft.findings.note("", "ungraded_proposed", count=len(ids), ids=ids)
    hopeless = not graph and all(it.score == UNSCORED for it in draft.publications.values())
    if records.exported and hopeless and not is_guessing(derived.dataset.office):
        unscored = frozenset(draft.delivered_ids())  # no match could bring one of them in
    if draft.options.estimating:
        _report_estimates(draft, derived)
    _report_outvoted(draft, derived)
    without_column = defaultdict(list)
    for key in draft.delivered if unscored else ():
        place, values = records.publications[key]
        if draft.publication_id(key) not in unscored or place in records.faulty:
            continue
        draft.findings.unscored.append(draft.publications[draft.publication_id(key)])
        if "score" in values or records.scores:
            draft.findings.problem(place, "no_score", id=as_written(key, values))
        else:
            without_column[place.source].append(as_written(key, values))
    for source, keys in without_column.items():
        draft.findings.problem(Place(source), "no_score_column", count=len(keys), id=keys[0])


def _report_outvoted(draft: Draft, derived: Derivation) -> None:
    """Warn of new scores for confirmed duplicates, where that of the record which stays counts."""
    graph, ids = derived.dataset, set()
    copies = (it.subject for it in graph.office.matches if it.status == "confirmed")
    records = [draft.publications[key] for key in copies if key in draft.publications]
    merged = merged_ids(graph.publications.values()) if records else {}
    for record in records:
        kept, old = (
            graph.publications.get(merged.get(record.id, "")),
            draft.base.publications.get(record.id),
        )
        if kept and (kept.chances or kept.awarded):  # its score is no longer the delivered one
            kept = own if is_given(own := draft.publications.get(kept.id, record)) else None
        if kept and is_given(record) and record.score not in (kept.score, old and old.score):
            ids.add(kept.id)
    if ids:
        draft.findings.note("", "scores_of_merged", count=len(ids), ids=sorted(ids))


def _report_estimates(draft: Draft, derived: Derivation) -> None:
    rules, graph = draft.options.rules, derived.dataset.publications
    cuts_of(rules, draft.options.warehouse.class_percentiles)  # refuses rules that lack cuts
    if draft.delivered and (count := sum(it.score_estimated for it in graph.values())):
        draft.findings.note("", "scores_estimated", count=count, rules=rules.name)
    delivered = (graph[key] for key in draft.delivered_ids() & graph.keys())
    if ids := sorted(it.id for it in delivered if it.unscored and it.eligible is not False):
        draft.findings.note("", "no_citation_count", count=len(ids), ids=ids)


def _table_scores(draft: Draft) -> dict[str, Record]:
    """The score that the scores tables give each publication. Rows that name none are kept waiting.

    A row goes by its id, or else by its DOI. One by a merged record's id gives way to one by the
    main record's.
    """
    rows, findings = draft.records.scores, draft.findings
    dois = draft.publications_by_doi() if rows else {}
    given: dict[str, Record] = {}
    by_other_id: dict[str, Record] = {}
    unmatched, waiting = defaultdict(list), {row[:2]: row for row in draft.unplaced if rows}
    for place, values in rows:
        key, doi = values.get("publication_id"), values.get("doi")
        if values.get("score") is None:
            continue
        matches = _named(draft, dois, Record(place, values))
        if not key and not doi:
            continue
        for match in matches:
            score = Record(place, {name: values[name] for name in ("score", "merit_class")})
            if key and key in draft.other_ids:
                by_other_id[match.id] = score
            else:
                add_record(given, match.id, score, findings, "record_differs", key or doi)
        about = (key, None if key else bare_doi(doi or ""))
        waiting.pop(about, None)
        if not matches:
            unmatched[place.source].append(key or doi)
            waiting[about] = UnplacedScore(*about, values["score"], values["merit_class"])
    if rows:
        draft.unplaced = frozenset(waiting.values())
    for source, keys in unmatched.items():
        findings.note(source, "scores_unplaced", count=len(keys), ids=keys)
    scores = {key: record.values["score"] for key, record in given.items()}
    if ids := [
        key for key, it in by_other_id.items() if scores.get(key) not in (None, it.values["score"])
    ]:
        findings.note("", "scores_of_merged", count=len(ids), ids=ids)
    return by_other_id | given
