"""Name the grades that a delivery or a verdict takes away, or puts out of effect."""

from collections.abc import Iterator
from dataclasses import replace

from coshare.assessment.grades.scale import means_ungraded
from coshare.graph_store.model import Dataset
from coshare.ingest.basis import Basis, Delivered, absorbed_ids
from coshare.ingest.combining import is_given
from coshare.ingest.derivation import corrections
from coshare.ingest.problems import Note
from coshare.ingest.topics import topic


def on_cleared(before: Delivered, after: Delivered) -> Iterator[Note]:
    """Name the records that stay, but lose the score or the award that was delivered for them."""
    scores, awards = list[str](), list[str]()
    for key, old in before.publications.items():
        if (new := after.publications.get(key, old)) is old:
            continue
        if is_given(old) and not (is_given(new) or means_ungraded(new.merit_class or "")):
            scores.append(key)
        if old.awarded and not new.awarded:
            awards.append(key)
    for code, ids in (("scores_cleared", scores), ("awards_cleared", awards)):
        if ids:
            yield Note.coded("", code, count=len(ids), ids=sorted(ids))


def on_merged_away(old: Basis, before: Dataset, new: Basis, after: Dataset) -> Iterator[Note]:
    """Name the reviews, chances and awards that newly give way to those of a main record."""
    clashes = _clashes(new, after)
    known = _clashes(old, before) if any(clashes.values()) else clashes
    for code, found in clashes.items():
        if pairs := sorted(found - known[code]):
            yield Note.coded("", code, pairs=pairs)


def on_old_estimates(before: Dataset, after: Dataset) -> Iterator[Note]:
    """Say when release 2's estimates, which were single classes, are replaced or doubted."""
    old = (it for it in before.publications.values() if it.score_estimated)
    sources = [
        new.grade_source
        for it in old
        if it.grade_source != "estimate" and (new := after.publications.get(it.id))
        if new.grade_source != it.grade_source and (new.score_estimated or new.awarded)
    ]
    if count := sources.count("estimate"):
        yield Note.coded("", "estimates_renewed", count=count)
    elif count := sources.count("grade"):
        yield Note.coded("", "estimates_doubted", count=count)


def _clashes(basis: Basis, graph: Dataset) -> dict[str, set[str]]:
    """By code: each value of a merged record that differs from the one that counts, beside it."""
    merged, office = absorbed_ids(graph.publications), graph.office
    records = corrections.products(basis.delivered.publications, basis.office) if merged else {}
    marks = {topic(it): it.grade for it in office.reviews} if merged else {}
    stated = {it.publication_id: it.chances for it in office.chances}
    return {
        "reviews_merged_away": {
            f"{it.reviewer}: {it.publication_id} {it.grade} → {kept} {mark}"
            for it in office.reviews
            if (kept := merged.get(it.publication_id))
            and (mark := marks.get(topic(replace(it, publication_id=kept)), it.grade)) != it.grade
        },
        "chances_merged_away": {
            f"{key} → {merged[key]}"
            for key in stated.keys() & merged.keys()
            if stated[key] != stated.get(merged[key])
        },
        "awards_merged_away": {
            f"{key} {own} → {merged[key]} {award}"
            for key in records.keys() & merged.keys()
            if (own := records[key].awarded)
            and own != (award := graph.publications[merged[key]].awarded or "–")
        },
    }
