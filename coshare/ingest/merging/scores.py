"""Scores that do not come with the publication: from a scores table, or from citations."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from coshare.errors import InputError
from coshare.graph_store.model import Publication
from coshare.ingest.config import ReadOptions
from coshare.ingest.matching.duplicates import bare_doi, by_doi, works
from coshare.ingest.merging.draft import AS_GIVEN, Draft, updated
from coshare.ingest.problems import Place
from coshare.ingest.records.rows import CITATION_COLUMNS, Record, add_record

# Where each class but the lowest begins, by the number of classes.
_CLASS_PERCENTILES = {4: (50.0, 60.0, 80.0), 5: (20.0, 50.0, 70.0, 90.0)}


def lay_scores(draft: Draft) -> None:
    """A scores table overrides a publication's own score. An estimate overrides neither."""
    overridden = 0
    for key, (_, values) in _table_scores(draft).items():
        own = draft.records.publications.get(key)
        overridden += bool(own and own.values.get("score") not in (None, values["score"]))
        draft.publications[key] = updated(draft.publications[key], values | AS_GIVEN)
    if overridden:
        draft.findings.note("", "scores_overridden", count=overridden)
    _mark_missing(draft)


def _mark_missing(draft: Draft) -> None:
    """Let in without a score those that are to be estimated, are ineligible, or have a grade."""
    graded = {grade.publication_id for grade in draft.office.grades}
    for key, arrival in draft.delivered.items():
        publication = draft.publications[draft.publication_id(arrival)]
        count_cleared = publication.score_estimated and not _is_counted(publication)
        if not (count_cleared or math.isnan(publication.score)):
            continue
        to_estimate = not draft.records.publications[key].values.keys().isdisjoint(CITATION_COLUMNS)
        excused = publication.eligible is False or publication.id in graded
        if to_estimate or (excused and not count_cleared):
            draft.publications[publication.id] = replace(
                publication, score=0.0, merit_class=None, score_estimated=False, score_missing=True
            )


def check_scores(draft: Draft) -> None:
    """A delivered publication needs a score. One that a match has released can wait for it."""
    records, unscored = (
        draft.records,
        {key for key in draft.kept if math.isnan(draft.publications[key].score)},
    )
    waiting = sorted(unscored - draft.delivered_ids()) if unscored else []
    if waiting:
        draft.kept.difference_update(waiting)
        draft.authorships -= {it for it in draft.authorships if it.publication_id not in draft.kept}
        draft.findings.note("", "waiting_for_scores", count=len(waiting), ids=waiting)
    if records.exported and all(math.isnan(it.score) for it in draft.publications.values()):
        unscored = draft.delivered_ids()  # no match could bring one of them in
    without_column = defaultdict(list)
    for key in draft.delivered if unscored else ():
        place, values = records.publications[key]
        if draft.publication_id(key) not in unscored or place in records.faulty:
            continue
        if "score" in values or records.scores:
            draft.findings.problem(place, "no_score", id=key)
        else:
            without_column[place.source].append(key)
    for source, keys in without_column.items():
        draft.findings.problem(Place(source), "no_score_column", count=len(keys), id=keys[0])


def estimate_scores(draft: Draft) -> None:
    """Give each estimate the class of its citation percentile.

    OpenAlex's percentile is used where there is one. Otherwise it is the share of the graph's
    eligible publications of the same year that are cited less. So the estimates follow from the
    graph alone, whatever the order in which it was imported.
    """
    in_graph = [draft.publications[key] for key in draft.kept] if draft.whole else []
    estimates = [it for it in in_graph if (it.score_estimated or it.unscored) and _is_counted(it)]
    if estimates or draft.options.estimating:
        classes, thresholds = _classes(draft.options)
        cohorts = _cohorts(in_graph)
        for publication in estimates:
            percentile = round(_percentile(publication, cohorts[publication.year]), 9)
            name, score = classes[bisect_right(thresholds, percentile)]
            values = {"score": score, "merit_class": name}
            draft.publications[publication.id] = updated(
                publication, values | {"score_estimated": True, "score_missing": False}
            )
    if draft.options.estimating and draft.delivered:
        _report_estimates(draft, len(estimates))


def _report_estimates(draft: Draft, count: int) -> None:
    if count:
        draft.findings.note("", "scores_estimated", count=count, rules=draft.options.rules.name)
    graded = {grade.publication_id for grade in draft.office.grades}
    delivered = (draft.publications[key] for key in (draft.delivered_ids() & draft.kept) - graded)
    if ids := sorted(it.id for it in delivered if it.unscored and it.eligible is not False):
        draft.findings.note("", "no_citation_count", count=len(ids), ids=ids)


def _is_counted(publication: Publication) -> bool:
    return publication.citations is not None or publication.openalex_percentile is not None


def _table_scores(draft: Draft) -> dict[str, Record]:
    """A row goes by its id, or else by its DOI. Those by a merged record's id give way."""
    rows, findings = draft.records.scores, draft.findings
    dois = by_doi(draft.publications.values()) if rows else {}
    given: dict[str, Record] = {}
    by_other_id: dict[str, Record] = {}
    unmatched = defaultdict(list)
    for place, values in rows:
        key, doi = values.get("publication_id"), values.get("doi")
        if values["score"] is None:
            continue
        if not key and not doi:
            findings.problem(place, "score_without_key")
            continue
        own = draft.publications.get(draft.publication_id(key or ""))
        matches = [own] if own else [] if key else dois.get(bare_doi(doi or ""), [])
        if len(matches) > 1 and len(works(matches)) > 1:
            findings.problem(place, "doi_of_several", doi=doi, ids=sorted(it.id for it in matches))
        for match in matches:
            score = Record(place, {name: values[name] for name in ("score", "merit_class")})
            if key and key in draft.other_ids:
                by_other_id[match.id] = score
            else:
                add_record(given, match.id, score, findings, "record_differs")
        if not matches:
            unmatched[place.source].append(key or doi)
    for source, keys in unmatched.items():
        findings.note(source, "scores_unplaced", count=len(keys), ids=keys)
    scores = {key: record.values["score"] for key, record in given.items()}
    if ids := [
        key for key, it in by_other_id.items() if scores.get(key) not in (None, it.values["score"])
    ]:
        findings.note("", "scores_of_merged", count=len(ids), ids=ids)
    return by_other_id | given


def _cohorts(publications: Sequence[Publication]) -> dict[int | None, list[int]]:
    cohorts = defaultdict(list)
    for publication in publications:
        if publication.citations is not None and publication.eligible is not False:
            cohorts[publication.year].append(publication.citations)
    for cohort in cohorts.values():
        cohort.sort()
    return cohorts


def _percentile(publication: Publication, cohort: Sequence[int]) -> float:
    if publication.openalex_percentile is not None:
        return 100 * publication.openalex_percentile
    return 100 * bisect_left(cohort, publication.citations or 0) / max(len(cohort), 1)


def _classes(options: ReadOptions) -> tuple[list[tuple[str | None, float]], list[float]]:
    """The name and score of each class from the lowest up, and where all but that one begin."""
    scores, named = options.rules.class_scores, list(options.rules.classes.items())
    thresholds = options.warehouse.class_percentiles or _CLASS_PERCENTILES.get(len(scores), ())
    if len(thresholds) != len(scores) - 1:
        raise InputError(
            f"Scores cannot be estimated: the rules {options.rules.name} have {len(scores)} "
            "classes. Give the rules their classes, and set warehouse.class_percentiles in "
            "coshare.toml to the percentile at which each but the lowest begins."
        )
    classes: list[tuple[str | None, float]] = []
    for score in reversed(scores):  # classes of equal weight are listed from the highest down
        taken = {name for name, _ in classes}
        free = (name for name, weight in named if weight == score and name not in taken)
        classes.insert(0, (next(free, None), score))
    return classes, sorted(thresholds)
