"""Make one product of two records of the same paper, and tell whose score should count."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import fields, replace

from coshare.assessment.grades.scale import means_ungraded
from coshare.graph_store.model import Publication, split_ids
from coshare.ingest.basis import UNSCORED
from coshare.ingest.matching import duplicates
from coshare.ingest.records.exports import reconciled
from coshare.ingest.records.notices import is_notice
from coshare.ingest.records.rows import CITATION_COLUMNS, joined_ids

Pair = tuple[Publication, Publication]

_SCORE = ("score", "score_estimated", "score_missing", "merit_class")


def has_score(publication: Publication) -> bool:
    """Whether a publication has a grade or an estimate, and not just a stand-in for one."""
    awaited = publication.grade_source == "none" or means_ungraded(publication.merit_class or "")
    return not (publication.score == UNSCORED or publication.unscored or awaited)


def is_given(publication: Publication) -> bool:
    """Whether a publication's score comes from the institution, and is no estimate."""
    return has_score(publication) and not publication.score_estimated


def scored_apart(one: Publication, other: Publication) -> bool:
    """Whether the institution gave two records different grades, and so may take them for two."""
    if one.awarded and other.awarded and one.awarded != other.awarded:
        return True
    return is_given(one) and is_given(other) and one.score != other.score


def combined(kept: Publication, other: Publication) -> Publication:
    """The first record, with both records' ids and with its gaps filled from the second.

    The paper is ineligible if either record says so.

    The first record's score stays, unless it has none or only the second has a given one. Of two
    counts the larger is kept, and of two databases' years the later.
    """
    values = {
        name: getattr(other, name)
        for name in (field.name for field in fields(kept))
        if getattr(kept, name) is None and name not in _SCORE
    }
    if kept.score == UNSCORED or (is_given(other) and not is_given(kept)):
        values |= {name: getattr(other, name) for name in _SCORE}
    disputable = [*CITATION_COLUMNS, "author_count", "issn"]
    if duplicates.id_rank(kept.id):  # the year of the institution's own record stands
        disputable.append("year")
    for name in disputable:
        values[name] = reconciled(name, getattr(kept, name), getattr(other, name))
    if is_notice(other.type) and not is_notice(kept.type):
        values["type"] = other.type
    if other.eligible is False:
        values["eligible"] = False
    ids = split_ids(joined_ids(kept.other_ids, other.id, other.other_ids))
    values["other_ids"] = joined_ids(*(set(ids) - {kept.id}))
    return replace(kept, **values)


def sharing_doi(publications: Iterable[Publication], among: Collection[str]) -> Iterator[Pair]:
    """The pairs of records that are one work by their DOI, for the DOIs of the ids `among`."""
    groups = duplicates.by_doi(publications) if among else {}
    for _, group in sorted(item for item in groups.items() if len(item[1]) > 1):
        if any(publication.id in among for publication in group):
            yield from ((work[0], other) for work in duplicates.works(group) for other in work[1:])
