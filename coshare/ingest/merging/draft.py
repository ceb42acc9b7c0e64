"""The working copy of what has been delivered, while one more delivery is laid over it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from coshare.graph_store.model import Authorship, Publication, Researcher, merged_ids
from coshare.ingest.basis import Basis, Delivered, Signers, credited, match_key
from coshare.ingest.config import ReadOptions
from coshare.ingest.derivation import corrections
from coshare.ingest.derivation.corrections import Stored
from coshare.ingest.matching.duplicates import by_doi
from coshare.ingest.problems import Findings
from coshare.ingest.records.gathering import Records
from coshare.ingest.records.keys import bare_publication_id

AS_GIVEN = {"score_estimated": False, "score_missing": False} | dict.fromkeys(
    ("chances", "grade_source", "grade_std")
)
"""The values of the columns about a score's origin, for a score from the institution."""


class NeedsWholeGraphError(Exception):
    """A delivery that was laid over a part of the graph turns out to bear on the rest."""


class Draft:
    """A mutable copy of `Delivered`, with the delivery's records and what is known of its ids.

    `base` is what was delivered before, and does not change. `result` is what the steps have made
    of it.
    """

    def __init__(
        self, records: Records, basis: Basis, options: ReadOptions, findings: Findings, whole: bool
    ) -> None:
        self.records, self.options, self.findings = records, options, findings
        self.base, self.office = base, _ = basis
        self.whole = whole
        """Whether `base` is all that was delivered, or only the part that the records name."""
        self.researchers = dict(base.researchers)
        self.publications = dict(base.publications)
        self.unlisted = set(base.unlisted)
        self.authorships = set(base.authorships)
        self.seats = set(base.seats)
        self.preferences = base.preferences
        self.matches = {match_key(match): match for match in base.matches}
        self.signers = dict(base.signers)
        self.delivered: dict[str, str] = {}
        """For each id in the delivery, the id that its publication had on arrival."""
        self.outside: set[str] = set()
        """The delivery's ids that lie outside the window of years."""
        self.links: set[Authorship] = set()
        """The authorships that the delivery gives by id."""
        self.staff_ids: dict[str, str] = {}
        """The stored id of each person whom the delivery knows by something else."""
        self.renumbered: Mapping[str, str] = {}
        """The real id that the delivery gives to each person who had a stand-in for one."""
        self.unplaced = base.unplaced
        self.other_ids = merged_ids(self.publications.values())
        """The publication that each id of a merged record, or each cited DOI, now stands for."""

    @property
    def staff(self) -> Mapping[str, Researcher]:
        """The researchers so far, with those whom the office has added or corrected."""
        return corrections.staff(self.researchers, self.office)

    @property
    def insiders(self) -> Mapping[str, Researcher]:
        """`staff` without the external members: those whom an author of an export may be."""
        return {key: person for key, person in self.staff.items() if not person.external}

    @cached_property
    def claimed(self) -> set[str]:
        """The earlier publications that have an author on the staff, or may have one."""
        by_name = (key for match in self.base.matches for key in credited(match))
        return {*(link.publication_id for link in self.base.authorships), *by_name}

    def result(self) -> Delivered:
        return Delivered(
            self.researchers,
            self.publications,
            frozenset(self.authorships),
            frozenset(self.seats),
            self.preferences,
            frozenset(self.unlisted),
            frozenset(self.matches.values()),
            frozenset(map(Signers._make, self.signers.items())),
            self.unplaced,
        )

    def publication_id(self, key: str) -> str:
        """The id under which the publication with this id is known now."""
        if key in self.publications:
            return key
        key = bare_publication_id(key)
        return key if key in self.publications else self.other_ids.get(key, key)

    def publications_by_doi(self) -> dict[str, list[Publication]]:
        """The publications so far that each bare DOI stands for, the office's own included.

        A DOI that the office has corrected still finds its record, unless another has it now.
        """
        found = by_doi(self.publications.values())
        if self.office.corrections:
            found |= by_doi(corrections.products(self.publications, self.office).values())
        return found

    def researcher_id(self, key: str) -> str:
        """The stored id of the person whom the delivery knows by this key."""
        return self.staff_ids.get(key, key)

    def link(self, link: Authorship) -> Authorship:
        """An authorship of the delivery, with both ends under their present ids."""
        return Authorship(self.researcher_id(link[0]), self.publication_id(link[1]))

    def delivered_ids(self) -> set[str]:
        """The present ids of the publications that the delivery holds."""
        ids = self.delivered.values()
        return set(map(self.publication_id, ids) if self.other_ids else ids)


def updated(record: Stored, values: Mapping[str, Any]) -> Stored:
    """The record with these values: the same object if they change nothing, as is usual."""
    for name, value in values.items():
        if getattr(record, name) != value:
            return replace(record, **values)
    return record
