"""Lay the delivery's publications over the stored ones."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from coshare.graph_store.model import Dataset, Publication
from coshare.ingest.basis import UNSCORED
from coshare.ingest.combining import combined, is_given
from coshare.ingest.folding import fold
from coshare.ingest.matching.duplicates import id_rank, is_doi, titles_differ
from coshare.ingest.merging.draft import AS_GIVEN, Draft, updated
from coshare.ingest.records.exports import reconciled
from coshare.ingest.records.keys import as_written
from coshare.ingest.records.notices import is_notice, notice_type, unmarked
from coshare.ingest.records.rows import CITATION_COLUMNS, joined_ids

_SCORE = ("score", "merit_class")


def lay_publications(draft: Draft) -> None:
    """Add and update the publications, leaving out those outside the window of years.

    An absent column keeps its values. An empty cell clears one, unless it is an export's. A record
    that was merged earlier only fills the gaps of the one that it is part of.
    """
    records, window = draft.records, draft.options.window
    unheeded, retitled = [], []
    for key, (_, values) in records.publications.items():
        own_id = key if key in draft.publications else draft.other_ids.get(key, key)
        known = draft.publications.get(own_id)
        year = values.get("year", known and known.year)
        if window and year is not None and not window[0] <= year <= window[1]:
            draft.outside.add(key)
            continue
        if known and own_id != key:
            other = _laid(key, values, None, exported=False)
            known = replace(known, awarded=other.awarded or known.awarded)
            draft.publications[own_id] = merged = combined(known, other)
            if is_given(other) and other.score != merged.score:
                unheeded.append(key)
        else:
            if known and is_doi(key) and titles_differ(known.title, values.get("title")):
                retitled.append(key)
            draft.publications[key] = _laid(key, values, known, exported=key in records.exported)
        draft.delivered[key] = own_id
        if key not in records.exported:
            draft.unlisted.discard(own_id)
        elif known is None:
            draft.unlisted.add(own_id)
    if unheeded:
        draft.findings.note("", "scores_of_merged", count=len(unheeded), ids=unheeded)
    if retitled:
        draft.findings.note("", "doi_retitled", count=len(retitled), ids=retitled)


def point_out_notices(draft: Draft) -> None:
    """Warn of what a title suggests, where no export has marked the record as a notice.

    The office's own list is taken at its word. A retraction is a record apart from its paper.
    """
    delivered = [it for key in draft.delivered_ids() if (it := draft.publications[key]).title]
    open_ones = (it for it in delivered if it.eligible is None)
    if ids := sorted(it.id for it in open_ones if notice_type(it.title)):
        draft.findings.note("", "notices_listed", count=len(ids), ids=ids)
    retractions = (it.title for it in delivered if it.title and is_notice(it.type))
    if titles := {fold(bare) for it in retractions if (bare := unmarked(it)) != it}:
        works = (it for it in draft.publications.values() if it.eligible is None and it.title)
        if ids := sorted(it.id for it in works if fold(it.title or "") in titles):
            draft.findings.note("", "retracted_works", ids=ids)


def check_window(draft: Draft, graph: Dataset) -> None:
    """Report on the window of years, once it is known which records are the institution's.

    One without a year is a problem, unless the options keep it.
    """
    records = draft.records
    if draft.options.window is None or not records.publications:
        return
    years = "{}-{}".format(*draft.options.window)
    arrived = ((key, graph.publications.get(draft.publication_id(key))) for key in draft.delivered)
    undated = [key for key, product in arrived if product and product.year is None]
    if undated and draft.options.keep_undated:
        draft.findings.note("", "undated", count=len(undated), ids=undated, years=years)
    for key in () if draft.options.keep_undated else undated:
        place, values = records.publications[key]
        if place not in records.faulty:
            draft.findings.problem(place, "no_year", id=as_written(key, values), years=years)
    if draft.outside:
        code = "outside_window" if draft.delivered else "all_outside_window"
        draft.findings.note("", code, count=len(draft.outside), years=years)


def _laid(
    key: str, given: Mapping[str, Any], known: Publication | None, *, exported: bool
) -> Publication:
    """The publication with the given values over the `known` ones.

    A notice is ineligible unless its row says otherwise.
    """
    if known is None and given.get("score") is not None and not is_notice(given.get("type")):
        return Publication(key, **given)
    values = _over_stored(given, known) if known and exported else dict(given)
    if "score" in values:
        values |= AS_GIVEN
    if values.get("score") is None and ("score" in values or known is None):
        values["score"] = UNSCORED
    if known and known.other_ids and "other_ids" in values:
        values["other_ids"] = joined_ids(known.other_ids, values["other_ids"])
    publication = updated(known, values) if known else Publication(key, **values)
    if publication.type is None or values.get("eligible") is not None:
        return publication
    if is_notice(publication.type):
        return replace(publication, eligible=bool(publication.eligible))
    if known and known.eligible is False and is_notice(known.type):
        return replace(publication, eligible=None)  # its type has been corrected
    return publication


def _over_stored(given: Mapping[str, Any], known: Publication) -> dict[str, Any]:
    """The values by which an export changes a stored publication.

    The figures behind an estimate are reconciled, so that they do not depend on which export came
    last.
    """
    values = {name: value for name, value in given.items() if value is not None or name in _SCORE}
    settled = {*CITATION_COLUMNS, "issn", *(["year"] if id_rank(known.id) else [])}
    if known.other_ids:
        settled.add("author_count")
    if is_notice(known.type) and id_rank(known.id):
        settled.add("type")
    for name in settled & values.keys():
        values[name] = reconciled(name, getattr(known, name), values[name])
    return values
