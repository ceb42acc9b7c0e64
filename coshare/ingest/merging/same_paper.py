"""Make one product of the records of one paper, and propose those that may be one."""

import json
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import fields, replace

from coshare.graph_store.matches import Match
from coshare.graph_store.model import Authorship, Publication
from coshare.ingest.matching import duplicates
from coshare.ingest.merging.draft import Draft, as_json, from_json, match_key
from coshare.ingest.records.exports import is_notice, reconciled
from coshare.ingest.records.rows import CITATION_COLUMNS, joined_ids, split_ids

Pair = tuple[Publication, Publication]

_SCORE = ("score", "score_estimated", "score_missing", "merit_class")


def is_given(publication: Publication) -> bool:
    """Whether its score comes from the institution."""
    return not (
        math.isnan(publication.score) or publication.score_estimated or publication.unscored
    )


def combined(kept: Publication, other: Publication) -> Publication:
    """The first record, with both records' ids and with its gaps filled from the second."""
    values = {
        name: getattr(other, name)
        for name in (field.name for field in fields(kept))
        if getattr(kept, name) is None and name not in _SCORE
    }
    if math.isnan(kept.score) or (is_given(other) and not is_given(kept)):
        values |= {name: getattr(other, name) for name in _SCORE}
    for name in (*CITATION_COLUMNS, "author_count", *["year"] * bool(duplicates.id_rank(kept.id))):
        values[name] = reconciled(name, getattr(kept, name), getattr(other, name))
    if is_notice(other.type) and not is_notice(kept.type):
        values["type"] = other.type
    ids = split_ids(joined_ids(kept.other_ids, other.id, other.other_ids))
    values["other_ids"] = joined_ids(*(set(ids) - {kept.id}))
    return replace(kept, **values)


def merge_sure_duplicates(draft: Draft) -> None:
    """Those that share an id, or a DOI and a title, unless the office scores them differently."""
    draft.index_other_ids()
    by_id = [
        (draft.publications[key], draft.publications[other])
        for other, key in sorted(draft.other_ids.items())
        if other in draft.publications
    ]
    by_doi = _sharing_doi(draft, draft.delivered_ids())
    merged = 0
    for one, other in (*by_id, *(pair for pair in by_doi if duplicates.surely_same(*pair))):
        ids = {draft.publication_id(one.id), draft.publication_id(other.id)}
        pair = [draft.publications[key] for key in ids]
        if len(pair) == 2 and _may_merge(draft, *pair):
            _merge(draft, *sorted(pair, key=lambda it: _precedence(draft, it)))
            merged += 1
    if merged:
        draft.authorships = set(map(draft.link, draft.authorships))
        draft.findings.note("", "records_merged", count=merged)


def follow_verdicts(draft: Draft) -> None:
    """Merge the duplicates that the office has confirmed, and part those that it has reopened."""
    verdicts = [match for _, match in sorted(draft.matches.items()) if match.kind == "duplicate"]
    for match in verdicts:
        if match.undo and match.status != "confirmed":
            _part(draft, match)
    confirmed = [match for match in verdicts if match.status == "confirmed"]
    authors = _authors(draft.authorships) if confirmed else {}
    for match in confirmed:
        kept_id, other_id = map(draft.publication_id, (match.candidate, match.subject))
        if kept_id != other_id and {kept_id, other_id} <= draft.kept:
            kept, other = draft.publications[kept_id], draft.publications[other_id]
            undo = {
                "kept": as_json(kept),
                "other": as_json(other),
                "authors": sorted(authors[other_id]),
                "gained": sorted(authors[other_id] - authors[kept_id]),
            }
            draft.matches[match_key(match)] = replace(match, undo=json.dumps(undo))
            authors[kept_id] |= authors[other_id]
            _merge(draft, kept, other)
    if confirmed:
        draft.authorships = set(map(draft.link, draft.authorships))


def propose_duplicates(draft: Draft) -> None:
    """Those that count as separate products until somebody confirms them."""
    for key, match in list(draft.matches.items()) if draft.whole else ():
        stale = match.kind == "duplicate" and not {match.subject, match.candidate} <= draft.kept
        if stale and match.status == "proposed":
            del draft.matches[key]
    arrivals = (draft.delivered_ids() | (draft.kept - draft.base.publications.keys())) & draft.kept
    in_graph = (draft.publications[key] for key in draft.kept) if arrivals else ()
    pairs = [*_sharing_doi(draft, arrivals), *duplicates.same_titles(in_graph, arrivals)]
    authors, proposed = _authors(draft.authorships) if pairs else {}, set()
    for pair in pairs:
        kept, other = sorted(
            pair, key=lambda it: (not is_given(it), -it.score * is_given(it), it.id)
        )
        evidence = duplicates.likeness(kept, other, len(authors[kept.id] & authors[other.id]))
        known = _verdict(draft, kept, other)
        if evidence and {kept.id, other.id} <= draft.kept:
            match = known or Match("duplicate", other.id, kept.id, "proposed")
            draft.matches[match_key(match)] = replace(match, evidence=json.dumps(evidence))
            if match.status == "proposed":
                proposed.add(tuple(sorted((kept.id, other.id))))
    if proposed:
        draft.findings.note("", "likely_duplicates", count=len(proposed), pair=min(proposed))


def _sharing_doi(draft: Draft, among: Collection[str]) -> Iterator[Pair]:
    groups = duplicates.by_doi(draft.publications.values()) if among else {}
    for _, group in sorted(groups.items()):
        if len(group) > 1 and any(publication.id in among for publication in group):
            yield from ((work[0], other) for work in duplicates.works(group) for other in work[1:])


def _may_merge(draft: Draft, one: Publication, other: Publication) -> bool:
    verdict = _verdict(draft, one, other)
    scored_apart = is_given(one) and is_given(other) and one.score != other.score
    # Of a stored publication, a part of the graph may not show every author.
    unseen_authors = not draft.whole and {one.id, other.id} <= draft.base.publications.keys()
    return not (scored_apart or unseen_authors or (verdict and verdict.status != "proposed"))


def _verdict(draft: Draft, one: Publication, other: Publication) -> Match | None:
    find = draft.matches.get
    return find(("duplicate", one.id, other.id)) or find(("duplicate", other.id, one.id))


def _precedence(draft: Draft, publication: Publication) -> tuple[bool, bool, int, str]:
    """A stored id stays, as people may have written it down."""
    key = publication.id
    return key not in draft.base.publications, key not in draft.kept, duplicates.id_rank(key), key


def _merge(draft: Draft, kept: Publication, other: Publication) -> None:
    del draft.publications[other.id]
    draft.publications[kept.id] = combined(kept, other)
    draft.other_ids |= dict.fromkeys((other.id, *split_ids(other.other_ids)), kept.id)
    if other.id in draft.kept:
        draft.kept.remove(other.id)
        draft.kept.add(kept.id)


def _part(draft: Draft, match: Match) -> None:
    undo = json.loads(match.undo or "")
    draft.matches[match_key(match)] = replace(match, undo=None)
    before, other = from_json(undo["kept"]), from_json(undo["other"])
    kept = draft.publications.get(draft.publication_id(before.id))
    if kept is None or other.id in draft.publications:
        return
    merged = combined(before, other)
    # What a later import has changed stays as it is.
    restored = {
        name: getattr(before, name)
        for name in (field.name for field in fields(kept))
        if name != "id" and getattr(kept, name) == getattr(merged, name)
    }
    ids = set(split_ids(kept.other_ids)) - {other.id, *split_ids(other.other_ids)}
    restored["other_ids"] = joined_ids(*ids)
    draft.publications[kept.id] = replace(kept, **restored)
    draft.publications[other.id] = other
    draft.kept.add(other.id)
    draft.authorships -= {Authorship(person, kept.id) for person in undo["gained"]}
    draft.authorships |= {
        Authorship(it, other.id) for it in draft.researchers.keys() & undo["authors"]
    }
    draft.index_other_ids()


def _authors(authorships: Iterable[Authorship]) -> dict[str, set[str]]:
    authors = defaultdict(set)
    for person, key in authorships:
        authors[key].add(person)
    return authors
