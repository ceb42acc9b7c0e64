"""What a person must settle: which authors are staff, which papers are one, and missing grades."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from coshare.assessment.grades.guesses import graded_by_office
from coshare.graph_store.matches import Match, MatchKind, MatchStatus
from coshare.graph_store.model import Dataset, Publication, Researcher, merged_ids
from coshare.ingest.basis import as_publication, credited, match_key, reasons_of
from coshare.ingest.combining import has_score
from coshare.ingest.derivation.estimates import is_counted
from coshare.ingest.derivation.graph import known_publications
from coshare.ingest.problems import Note
from coshare.ingest.wording import label


@dataclass(frozen=True)
class Proposal:
    """A match of any status, with the labels, products and evidence that it takes to judge it."""

    id: str
    kind: MatchKind
    status: MatchStatus
    subject: str
    candidate: str
    subject_label: str
    """The author's name as it is written, or the title of the record that would be merged."""
    candidate_label: str
    department: str | None
    publications: tuple[Publication, ...]
    """The products that an author would bring, or a duplicate's two. A missing score is NaN."""
    evidence: tuple[Note, ...]
    unambiguous: bool


def proposals(
    dataset: Dataset, status: MatchStatus | None = "proposed", kind: MatchKind | None = None
) -> list[Proposal]:
    """The matches with this status, or all: authors first, each with the likelier person first."""
    matches = [
        match
        for match in dataset.office.matches
        if status in (None, match.status) and kind in (None, match.kind)
    ]
    publications = known_publications(dataset) if matches else {}
    found = (_proposal(match, dataset.researchers, publications) for match in matches)
    return sorted(found, key=_order)


def staff_without_publications(dataset: Dataset) -> list[Researcher]:
    authors = {link.researcher_id for link in dataset.authorships}
    staff = dataset.staff_only().researchers
    return [person for key, person in sorted(staff.items()) if key not in authors]


def ungraded(dataset: Dataset) -> list[Publication]:
    """The publications that have no grade and will get no estimate, in the order of their ids.

    Some are in the graph, and count as 0 or as not yet graded. The others wait outside it, for a
    grade or for an author.
    """
    office, products = dataset.office, dataset.publications
    claimed = {key for it in office.matches if it.status != "rejected" for key in credited(it)}
    claimed -= {*products, *merged_ids(products.values()), *graded_by_office(office)}
    known = known_publications(dataset) if claimed else {}
    held = [known[key] for key in claimed & known.keys()]
    found = [it for it in held if math.isnan(it.score) or not (has_score(it) or is_counted(it))]
    found += [it for it in products.values() if it.unscored or it.grade_source == "none"]
    wanted = (it for it in found if it.eligible is not False and not it.awarded)
    return sorted(wanted, key=lambda it: it.id)


def scores_to_fill_in(products: Sequence[Publication]) -> list[Sequence[object]]:
    """A scores table with its header, in which only the scores are missing."""
    rows = ((it.id, None, it.title, it.year, it.doi) for it in products)
    return [("publication_id", "score", "title", "year", "doi"), *rows]


def as_table(found: Sequence[Proposal], language: str = "en") -> list[Sequence[object]]:
    """A matches table with its header, to fill in and import."""
    shown = ("subject_label", "candidate_label", "department", "publications", "evidence")
    header = [
        "status",
        *(label("columns", it, language) for it in shown),
        "kind",
        "subject",
        "candidate",
    ]
    return [
        header,
        *(
            (
                *(it.status, it.subject_label, it.candidate_label, it.department),
                len(it.publications),
                " ".join(reason.worded(language) for reason in it.evidence),
                *(it.kind, it.subject, it.candidate),
            )
            for it in found
        ),
    ]


def match_id(match: Match) -> str:
    """An id for a match that is short enough to type, and the same in every store."""
    return hashlib.sha256("\n".join(match_key(match)).encode()).hexdigest()[:10]


def _order(proposal: Proposal) -> tuple[str, str, str, int, str]:
    """The sort key that puts an author's best supported candidate first."""
    telling = ("coauthors", "in_department")
    support = sum(it.fields["count"] for it in proposal.evidence if it.code in telling)
    return proposal.kind, proposal.subject_label, proposal.subject, -support, proposal.candidate


def _proposal(
    match: Match, staff: Mapping[str, Researcher], publications: Mapping[str, Publication]
) -> Proposal:
    person = staff.get(match.candidate) if match.kind == "author" else None
    if match.kind == "author":
        records = [publications[key] for key in credited(match) if key in publications]
        labels = [match.name, person.name if person else None]
    else:
        pair = [publications.get(match.subject), publications.get(match.candidate)]
        if match.undo:
            pair[0] = as_publication(json.loads(match.undo)["other"], no_score=math.nan)
        records, labels = [it for it in pair if it], [it.title if it else None for it in pair]
    return Proposal(
        id=match_id(match),
        kind=match.kind,
        status=match.status,
        subject=match.subject,
        candidate=match.candidate,
        subject_label=labels[0] or match.subject,
        candidate_label=labels[1] or match.candidate,
        department=person.department if person else None,
        publications=tuple(records),
        evidence=tuple(Note.coded("", code, **fields) for code, fields in reasons_of(match)),
        unambiguous=match.unambiguous,
    )
