"""The graph that follows from the deliveries and the office's tables."""

import json
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

from coshare.assessment.grades.guesses import graded_by_office, is_guessing, with_guesses
from coshare.assessment.grades.scale import means_ungraded
from coshare.assessment.profile import profile_of
from coshare.assessment.scoring import under_rules, with_grades
from coshare.graph_store.columns import flatten
from coshare.graph_store.matches import HeldPublication, Match
from coshare.graph_store.model import Authorship, Dataset, Publication, merged_ids
from coshare.graph_store.office import Preference
from coshare.ingest.basis import UNSCORED, Basis, absorbed_ids, as_publication, credited
from coshare.ingest.derivation import authors, corrections, duplicates
from coshare.ingest.derivation.estimates import estimates
from coshare.ingest.derivation.following import followed

_NO_SCORE = {"score": 0.0, "merit_class": None, "score_estimated": False, "score_missing": True}


class Derivation(NamedTuple):
    """The derived graph, and the products that it found no score for."""

    dataset: Dataset
    unscored: frozenset[str]
    """The products that have neither a score nor a grade, nor a count to estimate one from.

    One that only a match by name brings waits outside the graph. The others count as 0.
    There are none where the office treats grades as guesses, as theirs is then not yet given.
    """


def derive(basis: Basis) -> Derivation:
    """The graph, under the rules that the office's settings name, if they name any."""
    delivered, office = basis
    staff = corrections.staff(delivered.researchers, office)
    if gone := corrections.departed(office):
        staff = {key: it for key, it in staff.items() if key not in gone}
    if hosted := [it for it in staff.values() if it.external and it.department]:
        staff = {**staff, **{it.id: replace(it, department=None) for it in hosted}}
    records = corrections.products(delivered.publications, office)
    by_id = _between(delivered.authorships, staff, records)
    merged = absorbed_ids(records)
    author_matches = [
        match
        for match in authors.matches(basis, by_id, merged)
        if match.candidate in staff or match.status in ("confirmed", "rejected")
    ]
    by_name = _between(authors.authorships(author_matches), staff, records)
    links = corrections.authorships(by_id | by_name if by_name else by_id, staff, records, office)

    unauthored = delivered.unlisted - corrections.added_products(office)
    unauthored -= set(map(itemgetter(1), links)) if unauthored else set()
    unauthored = duplicates.without_copies(unauthored, records, office)
    products = {key: it for key, it in records.items() if key not in unauthored}
    settled = duplicates.settled(products, links, office)
    if now_merged := duplicates.merge_confirmed(products, settled):
        products = corrections.products(products, office)
        links = corrections.authorships(_moved(links, now_merged), staff, products, office)

    graph = Dataset(staff, products, links, office=replace(office, matches=frozenset(settled)))
    office = followed(graph).office
    blank = {key for key, it in products.items() if it.score == UNSCORED}
    lacking = set() if is_guessing(office) else blank - graded_by_office(office)
    unscored = {key for key in lacking if not products[key].awarded}
    waiting = unscored & delivered.unlisted
    waiting -= set(map(itemgetter(1), _moved(by_id, now_merged))) if waiting else set()
    for key in blank:
        products[key] = replace(products[key], **_NO_SCORE)  # type: ignore[arg-type]
    for key in waiting:
        del products[key]
    links = _between(links, staff, products) if waiting else links
    products |= estimates(Dataset(staff, _open_to_estimates(products), links, office=office))

    matches = {*author_matches, *settled, *duplicates.proposed(products, links, settled)}
    office = replace(
        office,
        matches=frozenset(matches),
        held=_held(matches, records, products),
        preferences=_preferences(delivered.preferences, merged_ids(products.values()), products),
    )
    seats = frozenset(seat for seat in delivered.seats if seat.researcher_id in staff)
    graph, rules = Dataset(staff, products, links, seats, office), profile_of(office).rules
    graph = with_grades(graph)
    return Derivation(
        under_rules(with_guesses(graph, rules), rules) if rules else graph, frozenset(unscored)
    )


def known_publications(dataset: Dataset) -> dict[str, Publication]:
    """The graph's publications, and those that only a match names, whose score may be NaN."""
    held = (json.loads(row.record) for row in dataset.office.held)
    records = {values["id"]: as_publication(values, no_score=math.nan) for values in held}
    return records | dict(dataset.publications)


def _open_to_estimates(products: Mapping[str, Publication]) -> dict[str, Publication]:
    """The products, with no score for those whose mark says that they are not yet graded."""
    marks = set(filter(means_ungraded, {it.merit_class or "" for it in products.values()}))
    return {
        key: replace(it, **_NO_SCORE) if it.merit_class in marks else it  # type: ignore[arg-type]
        for key, it in products.items()
    }


def _between(
    links: frozenset[Authorship], people: Mapping[str, object], products: Mapping[str, object]
) -> frozenset[Authorship]:
    """The links whose two ends are present. If all are, the same set, which is quick to compare."""
    loose = [link for link in links if link[0] not in people or link[1] not in products]
    return links.difference(loose) if loose else links


def _moved(links: frozenset[Authorship], new_ids: Mapping[str, str]) -> frozenset[Authorship]:
    """The authorships, with these new ids for their publications."""
    moving = {link for link in links if link.publication_id in new_ids}
    return links - moving | {Authorship(person, new_ids[key]) for person, key in moving}


def _held(
    matches: Iterable[Match], records: Mapping[str, Publication], in_graph: Collection[str]
) -> frozenset[HeldPublication]:
    """The records that matches name and the graph lacks, kept so that a person can judge them."""
    named = {key for it in matches for key in (*credited(it), it.subject)}
    rows = []
    for key in (named & records.keys()).difference(in_graph):
        values = flatten(records[key]) | ({"score": None} if records[key].score == UNSCORED else {})
        filled = {name: value for name, value in values.items() if value is not None}
        rows.append(HeldPublication(key, json.dumps(filled, separators=(",", ":"))))
    return frozenset(rows)


def _preferences(
    stated: frozenset[Preference], merged: Mapping[str, str], present: Collection[str]
) -> frozenset[Preference]:
    """The ranks on the present products. Of a person's two for one paper, the better counts."""
    if not any(it.publication_id in merged for it in stated):
        return stated
    ranks = {}
    for it in sorted(stated, key=lambda it: -it.preference):
        key = it.publication_id
        ranks[it.researcher_id, key if key in present else merged.get(key, key)] = it.preference
    return frozenset(Preference(*link, rank) for link, rank in ranks.items())
