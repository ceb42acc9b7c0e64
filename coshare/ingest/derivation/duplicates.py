"""Records that the office has confirmed as one paper, and those that may be one."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from coshare.graph_store.matches import Match
from coshare.graph_store.model import Authorship, Publication, merged_ids
from coshare.graph_store.office import Office
from coshare.ingest.basis import match_key
from coshare.ingest.combining import combined, has_score, is_given
from coshare.ingest.matching.duplicates import by_doi, likeness, maybe_same, same_titles


def without_copies(
    unauthored: frozenset[str], records: Collection[str], office: Office
) -> frozenset[str]:
    """The `unauthored` records, less those confirmed as one paper with a record that has authors.

    A merged paper thus keeps its id when it loses the authors that came with that id.
    """
    confirmed = (it for it in office.verdicts if (it.kind, it.status) == ("duplicate", "confirmed"))
    pairs = [{it.subject, it.candidate} for it in confirmed]
    pairs = [pair for pair in pairs if all(key in records for key in pair)]
    while mixed := [pair for pair in pairs if len(pair & unauthored) == 1]:
        unauthored = unauthored.difference(*mixed)
    return unauthored


def settled(
    products: Mapping[str, Publication], links: Iterable[Authorship], office: Office
) -> list[Match]:
    """A match for each verdict on two records, with its evidence while both are there."""
    verdicts = sorted((it for it in office.verdicts if it.kind == "duplicate"), key=match_key)
    authors = _authors(links, {key for it in verdicts for key in (it.subject, it.candidate)})
    found = []
    for verdict in verdicts:
        kept, other = products.get(verdict.candidate), products.get(verdict.subject)
        evidence = _evidence(kept, other, authors) if kept and other else None
        found.append(
            Match("duplicate", verdict.subject, verdict.candidate, verdict.status, evidence)
        )
    return found


def merge_confirmed(products: dict[str, Publication], matches: Sequence[Match]) -> dict[str, str]:
    """Merge each confirmed pair in place. Returns the new id of each record that has gone."""
    confirmed = [match for match in matches if match.status == "confirmed"]
    delivered_as = merged_ids(products.values()) if confirmed else {}
    moved: dict[str, str] = {}

    def present_id(key: str) -> str:
        key = key if key in products or key in moved else delivered_as.get(key, key)
        return moved.get(key, key)

    for match in confirmed:
        kept, other = present_id(match.candidate), present_id(match.subject)
        if kept != other and kept in products and other in products:
            products[kept] = combined(products[kept], products.pop(other))
            moved |= {key: kept for key, now in moved.items() if now == other} | {other: kept}
    return moved


def proposed(
    products: Mapping[str, Publication], links: Iterable[Authorship], matches: Iterable[Match]
) -> Iterator[Match]:
    """The likely pairs that have no verdict. They count as separate products until confirmed.

    The candidate, which would stay, is the record with the better given score.
    """
    records = products.values()
    known = {frozenset((match.subject, match.candidate)) for match in matches}
    groups = (group for _, group in sorted(by_doi(records).items()) if len(group) > 1)
    sharing = (pair for group in groups for pair in maybe_same(group))
    pairs = {
        ids: pair
        for pair in (*sharing, *same_titles(records))
        if (ids := frozenset(it.id for it in pair)) not in known
    }
    authors = _authors(links, {key for ids in pairs for key in ids})
    for pair in pairs.values():
        kept, other = sorted(
            pair, key=lambda it: (not is_given(it), -it.score * is_given(it), it.id)
        )
        if evidence := _evidence(kept, other, authors):
            yield Match("duplicate", other.id, kept.id, "proposed", evidence)


def _evidence(kept: Publication, other: Publication, authors: Mapping[str, set[str]]) -> str | None:
    """The reasons for and against two records being one, as JSON. None if there is no case."""
    reasons = likeness(kept, other, len(authors[kept.id] & authors[other.id]))
    scored = has_score(kept) and has_score(other)
    reasons = [reason for reason in reasons if scored or reason[0] != "other_score"]
    return json.dumps(reasons) if reasons else None


def _authors(links: Iterable[Authorship], ids: Collection[str]) -> dict[str, set[str]]:
    authors = defaultdict(set)
    for person, key in links if ids else ():
        if key in ids:
            authors[key].add(person)
    return authors
