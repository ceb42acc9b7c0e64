"""Make one publication of the delivered records that are surely of one paper."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from coshare.graph_store.model import Publication, merged_ids, split_ids
from coshare.ingest.basis import signed_names
from coshare.ingest.combining import combined, scored_apart, sharing_doi
from coshare.ingest.matching import duplicates
from coshare.ingest.matching.words import plain_words
from coshare.ingest.merging.draft import Draft, NeedsWholeGraphError


def merge_sure_duplicates(draft: Draft) -> None:
    """Merge the records of which one gives the other's id, or that share a DOI and a title.

    Two records stay apart if the institution scores them differently, or has a verdict on them,
    or if their authors tell them apart.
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
    authors = _Authors(draft)
    sure = [it for it in by_doi if duplicates.surely_same(*it) and not authors.tell_apart(*it)]
    for one, other in (*by_id, *sure):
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


class _Authors:
    """The words of the authors' names on each record, as far as they are known."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft

    def tell_apart(self, one: Publication, other: Publication) -> bool:
        """Whether two records with one DOI have no name in common, where their titles prove little.

        A DOI may be mistyped, and two chapters may both be called "Introduction".
        """
        if duplicates.titles_differ(one.title, other.title):
            first, second = (self._delivered[it.id] or self._stored(it) for it in (one, other))
        elif duplicates.may_share_doi(one.type) and duplicates.may_share_doi(other.type):
            first, second = self._delivered[one.id], self._delivered[other.id]
        else:
            return False
        return bool(first and second) and first.isdisjoint(second)

    @cached_property
    def _delivered(self) -> dict[str, set[str]]:
        words: dict[str, set[str]] = defaultdict(set)
        for byline in self._draft.records.bylines:
            names = (author.name or "" for author in (*byline.authors, *byline.stray_names))
            words[self._draft.publication_id(byline.publication_id)] |= _long_words(names)
        return words

    def _stored(self, record: Publication) -> set[str]:
        draft = self._draft
        people = (draft.staff.get(person) for person, key in draft.authorships if key == record.id)
        names = signed_names(draft.signers.get(record.id, ""))
        return _long_words([*names, *(it.name or "" for it in people if it)])


def _long_words(names: Iterable[str]) -> set[str]:
    return {word for name in names for word in plain_words(name) if len(word) > 1}


def _precedence(draft: Draft, publication: Publication) -> tuple[bool, bool, int, str]:
    """The sort key that puts first the record whose id stays.

    That is an id which people have seen, as they may have written it down, then one from the
    office's own list, and then the best by `id_rank`.
    """
    key, base = publication.id, draft.base
    seen = key in base.publications and (key not in base.unlisted or key in draft.claimed)
    return not seen, key in draft.unlisted, duplicates.id_rank(key), key


def _merge(draft: Draft, kept: Publication, other: Publication) -> None:
    del draft.publications[other.id]
    draft.publications[kept.id] = combined(kept, other)
    draft.other_ids |= dict.fromkeys((other.id, *split_ids(other.other_ids)), kept.id)
    draft.unlisted.discard(other.id if other.id in draft.unlisted else kept.id)
