"""Lay a delivery over a graph. Nothing is removed, and an absent column keeps its values."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from coshare.graph_store.model import Dataset, Publication, Researcher
from coshare.ingest.config import ReadOptions
from coshare.ingest.content import Content
from coshare.ingest.dois import note_duplicates
from coshare.ingest.entries import CITATION_COLUMNS, Entry, enter
from coshare.ingest.joining import join
from coshare.ingest.lookalikes import bare_id, check_spellings, note_similar_ids
from coshare.ingest.problems import Findings, Place
from coshare.ingest.scoring import estimated_scores, table_scores
from coshare.text import counted, quoted

Record = TypeVar("Record", Researcher, Publication)

_UNSCORED = math.nan
"""Stands in until a score is found. One that stays is a problem, so none reaches a store."""


def merge(content: Content, base: Dataset, options: ReadOptions, findings: Findings) -> Dataset:
    """The graph after the import. It is sound only if `findings` has no problem."""
    researchers = dict(base.researchers)
    staff = _staff(content, base, findings)
    _check_groups(staff, content, base, findings)
    for key, (_, values) in staff.items():
        known = researchers.get(key)
        researchers[key] = _updated(known, values) if known else Researcher(key, **values)
    links = content.authorships.keys() | join(content.bylines, researchers, findings)

    delivered = {
        key: _publication(key, entry, base.publications.get(key))
        for key, entry in content.publications.items()
    }
    _check_links(content, researchers, delivered.keys() | base.publications.keys(), findings)

    not_ours = {byline.publication_id for byline in content.bylines} - base.publications.keys()
    not_ours -= {link.publication_id for link in links}
    left_out = not_ours | _outside_window(content, delivered, not_ours, options, findings)
    kept = {key: publication for key, publication in delivered.items() if key not in left_out}

    publications = {**base.publications, **kept}
    _settle_scores(content, publications, options, findings)
    _check_scores(content, [key for key in kept if math.isnan(publications[key].score)], findings)
    note_duplicates(publications.values(), kept, findings)
    note_similar_ids("researcher", researchers, staff, findings)
    note_similar_ids("publication", publications, kept, findings)
    return Dataset(
        researchers,
        publications,
        base.authorships.union(link for link in links if link.publication_id not in left_out),
        base.seats.union(content.seats),
    )


def _staff(content: Content, base: Dataset, findings: Findings) -> Mapping[str, Entry]:
    if content.researchers or base.researchers or not content.iris_authors:
        return content.researchers
    staff: dict[str, Entry] = {}
    for key, (place, values) in content.iris_authors:
        enter(staff, key, Entry(place, dict(values)), findings)
    findings.note(
        f"There is no staff list, so the {counted(len(staff), 'author')} that IRIS recognises "
        "stand for it. Staff without publications are missing."
    )
    return staff


def _publication(key: str, entry: Entry, known: Publication | None) -> Publication:
    values = dict(entry.values)
    for column in CITATION_COLUMNS:
        values.pop(column, None)
    if "score" in values:
        values["score_estimated"] = False
    if values.get("score") is None and ("score" in values or known is None):
        values["score"] = _UNSCORED
    return _updated(known, values) if known else Publication(key, **values)


def _updated(record: Record, values: Mapping[str, Any]) -> Record:
    """Most of a nightly delivery is stored already, and looking is cheaper than copying."""
    for name, value in values.items():
        if getattr(record, name) != value:
            return replace(record, **values)
    return record


def _check_links(
    content: Content,
    researchers: Collection[str],
    publications: Collection[str],
    findings: Findings,
) -> None:
    people = (
        (link.researcher_id, place)
        for links in (content.authorships, content.seats)
        for link, place in links.items()
    )
    products = ((link.publication_id, place) for link, place in content.authorships.items())
    for noun, ends, known in (
        ("researcher", people, researchers),
        ("publication", products, publications),
    ):
        unknown = [(key, place) for key, place in ends if key not in known]
        similar = {bare_id(key): key for key in sorted(known)} if unknown else {}
        for key, place in unknown:
            remedy = f"Correct the id, or add it to the {noun}s table"
            if meant := similar.get(bare_id(key)):
                remedy = f"If {quoted(meant)} is meant, write it so, in a column formatted as text"
            findings.problem(place, f"there is no {noun} with the id {quoted(key)}", remedy)


def _check_groups(
    staff: Mapping[str, Entry], content: Content, base: Dataset, findings: Findings
) -> None:
    assigned = {key: entry for key, entry in staff.items() if "department" in entry.values}
    check_spellings(
        "department",
        ((values["department"], place) for place, values in assigned.values()),
        (person.department for key, person in base.researchers.items() if key not in assigned),
        findings,
    )
    check_spellings(
        "committee",
        ((seat.committee, place) for seat, place in content.seats.items()),
        (seat.committee for seat in base.seats),
        findings,
    )


def _outside_window(
    content: Content,
    delivered: Mapping[str, Publication],
    not_ours: Collection[str],
    options: ReadOptions,
    findings: Findings,
) -> set[str]:
    if options.window is None:
        return set()
    first, last = options.window
    outside = set()
    for key, publication in delivered.items():
        if key in not_ours or content.publications[key].place in content.faulty:
            continue
        if publication.year is None:
            findings.problem(
                content.publications[key].place,
                f"the publication {quoted(key)} has no year to compare with {first}-{last}",
                "Give its year, or import without --years",
            )
        elif not first <= publication.year <= last:
            outside.add(key)
    findings.note(f"Left out {counted(len(outside), 'publication')} outside {first}-{last}.")
    return outside


def _settle_scores(
    content: Content, publications: dict[str, Publication], options: ReadOptions, findings: Findings
) -> None:
    """A scores table overrides a publication's own score. An estimate overrides neither."""
    overridden = 0
    for key, score in table_scores(content.scores, publications, findings).items():
        own = content.publications[key].values.get("score") if key in content.publications else None
        overridden += own not in (None, score)
        publications[key] = replace(publications[key], score=score, score_estimated=False)
    if overridden:
        findings.note(f"The scores table overrides {counted(overridden, 'score')} given elsewhere.")
    if not options.estimating:
        return
    estimated = 0
    for key, score in estimated_scores(content.publications, options).items():
        known = publications.get(key)
        if known and (known.score_estimated or math.isnan(known.score)):
            publications[key] = replace(known, score=score, score_estimated=True)
            estimated += 1
    if estimated:
        findings.note(
            f"Estimated {counted(estimated, 'score')} from citations, as classes of the rules "
            f"{options.rules.name}: the results are estimates."
        )


def _check_scores(content: Content, unscored: list[str], findings: Findings) -> None:
    elsewhere = "a scores table by id or DOI, or ask for --estimate-scores from citations"
    without_column = defaultdict(list)
    for key in unscored:
        place, values = content.publications[key]
        if place in content.faulty:
            continue
        if "score" in values or content.scores:
            fault = f"the publication {quoted(key)} has no score"
            findings.problem(place, fault, f"Fill it in (0 if worthless), add {elsewhere}")
        else:
            without_column[place.source].append(key)
    for source, keys in without_column.items():
        findings.problem(
            Place(source),
            f"there is no column 'score' for {counted(len(keys), 'publication')}, "
            f"such as {quoted(keys[0])}",
            f"Add the column, name its header under [columns] in coshare.toml, add {elsewhere}",
        )
