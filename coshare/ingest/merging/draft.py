"""The graph while a delivery is being laid over it."""

import json
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from coshare.graph_store.columns import flatten
from coshare.graph_store.matches import HeldPublication, Match
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.ingest.config import ReadOptions
from coshare.ingest.problems import Findings
from coshare.ingest.records.exports import bare_publication_id
from coshare.ingest.records.gathering import Records
from coshare.ingest.records.rows import split_ids

Stored = TypeVar("Stored", Researcher, Publication)
MatchKey = tuple[str, str, str]

UNSCORED = math.nan
"""Stands in until a score is found. No publication enters the graph with it."""

AS_GIVEN = {"score_estimated": False, "score_missing": False}
"""What goes with a score from the institution."""


class Draft:
    def __init__(
        self, records: Records, base: Dataset, options: ReadOptions, findings: Findings, whole: bool
    ) -> None:
        self.records, self.base, self.options, self.findings = records, base, options, findings
        self.whole = whole
        """Otherwise `base` is only the part of the graph that the records name."""
        self.researchers = dict(base.researchers)
        self.publications = known_publications(base) if whole else dict(base.publications)
        """Every known publication, also those that are held back or have none of the staff."""
        self.kept = set(base.publications)
        """Those that belong in the graph, with or without authors."""
        self.delivered: dict[str, str] = {}
        """For each id in the delivery, the id that its publication had on arrival."""
        self.outside: set[str] = set()
        """The delivery's ids that lie outside the window of years."""
        self.links: set[Authorship] = set()
        """The authorships that the delivery gives by id."""
        self.authorships = set(base.authorships)
        self.seats = set(base.seats)
        self.office = base.office
        self.matches = {match_key(match): match for match in base.office.matches}
        self.staff_ids: dict[str, str] = {}
        """The stored id of each person whom the delivery knows by something else."""
        self.other_ids: dict[str, str] = {}
        """The publication that each id of a merged record now stands for."""
        self.index_other_ids()

    def index_other_ids(self) -> None:
        claims = [
            (other, it.id)
            for it in self.publications.values()
            if it.other_ids
            for other in split_ids(it.other_ids)
        ]
        counts = Counter(other for other, _ in claims)
        self.other_ids = {other: key for other, key in claims if counts[other] == 1}

    def publication_id(self, key: str) -> str:
        """The id under which the publication with this id is known now."""
        if key in self.publications:
            return key
        key = bare_publication_id(key)
        return key if key in self.publications else self.other_ids.get(key, key)

    def researcher_id(self, key: str) -> str:
        return self.staff_ids.get(key, key)

    def link(self, link: Authorship) -> Authorship:
        return Authorship(self.researcher_id(link[0]), self.publication_id(link[1]))

    def delivered_ids(self) -> set[str]:
        ids = self.delivered.values()
        return set(map(self.publication_id, ids) if self.other_ids else ids)


def match_key(match: Match) -> MatchKey:
    return match.kind, match.subject, match.candidate


def credited(match: Match) -> list[str]:
    return match.publications.split("\n") if match.publications else []


def updated(record: Stored, values: Mapping[str, Any]) -> Stored:
    """Most of a nightly delivery is stored already, and looking is cheaper than copying."""
    for name, value in values.items():
        if getattr(record, name) != value:
            return replace(record, **values)
    return record


def as_json(publication: Publication) -> dict[str, Any]:
    values = flatten(publication) | ({"score": None} if math.isnan(publication.score) else {})
    return {name: value for name, value in values.items() if value is not None}


def from_json(values: Mapping[str, Any]) -> Publication:
    return Publication(**{"score": UNSCORED, **values})


def held_back(publication: Publication) -> HeldPublication:
    return HeldPublication(publication.id, json.dumps(as_json(publication), separators=(",", ":")))


def known_publications(dataset: Dataset) -> dict[str, Publication]:
    """Those of the graph, and those that are held back for a match."""
    held = sorted(dataset.office.held, key=lambda row: row.id)
    return {row.id: from_json(json.loads(row.record)) for row in held} | dict(dataset.publications)
