"""Make one publication of the delivered records that are surely of one paper."""

from coshare.graph_store.model import Publication
from coshare.ingest.basis import merged_ids
from coshare.ingest.combining import combined, scored_apart, sharing_doi
from coshare.ingest.matching import duplicates
from coshare.ingest.merging.draft import Draft, NeedsWholeGraphError
from coshare.ingest.records.rows import split_ids


def merge_sure_duplicates(draft: Draft) -> None:
    """Merge those that share an id, or a DOI and a title.

    Two records stay apart if the institution scores them differently, or has a verdict on them.
    """
    draft.other_ids = merged_ids(draft.publications.values())
    by_id = [
        (draft.publications[key], draft.publications[other])
        for other, key in sorted(draft.other_ids.items())
        if other in draft.publications
    ]
    by_doi = sharing_doi(draft.publications.values(), draft.delivered_ids())
    settled = {frozenset((it.subject, it.candidate)) for it in draft.office.verdicts}
    merged = 0
    for one, other in (*by_id, *(pair for pair in by_doi if duplicates.surely_same(*pair))):
        ids = frozenset((draft.publication_id(one.id), draft.publication_id(other.id)))
        pair = [draft.publications[key] for key in ids]
        if len(pair) == 2 and ids not in settled and not scored_apart(*pair):
            if not draft.whole and ids <= draft.base.publications.keys():
                raise NeedsWholeGraphError  # a part of the graph may not show all their authors
            _merge(draft, *sorted(pair, key=lambda it: _precedence(draft, it)))
            merged += 1
    if merged:
        draft.authorships = set(map(draft.link, draft.authorships))
        draft.findings.note("", "records_merged", count=merged)


def _precedence(draft: Draft, publication: Publication) -> tuple[bool, bool, int, str]:
    """An id that people have seen stays, as they may have written it down."""
    key, base = publication.id, draft.base
    seen = key in base.publications and (key not in base.unlisted or key in draft.claimed)
    return not seen, key in draft.unlisted, duplicates.id_rank(key), key


def _merge(draft: Draft, kept: Publication, other: Publication) -> None:
    del draft.publications[other.id]
    draft.publications[kept.id] = combined(kept, other)
    draft.other_ids |= dict.fromkeys((other.id, *split_ids(other.other_ids)), kept.id)
    draft.unlisted.discard(other.id if other.id in draft.unlisted else kept.id)
