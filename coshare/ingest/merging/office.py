"""The office's own tables: they outlive a replacement of the graph, unless it brings its own."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from coshare.graph_store.matches import Match
from coshare.graph_store.model import Authorship, Dataset
from coshare.graph_store.office import Preference
from coshare.ingest.columns import OFFICE_TABLES
from coshare.ingest.matching.by_name import subject_of
from coshare.ingest.matching.duplicates import bare_doi, by_doi
from coshare.ingest.merging.draft import Draft, MatchKey, match_key
from coshare.ingest.merging.lookalikes import report_unknown
from coshare.ingest.problems import WHOLE_INPUT, Place
from coshare.ingest.records.bylines import Author
from coshare.ingest.records.gathering import Records
from coshare.text import spelling

_SUBJECT = re.compile(r"(name|id|orcid|scopus_id|openalex_id):.*")
_OPPOSITES = {"exclude": "pin", "ineligible": "eligible"}

# What a row of each table is about. A delivered row replaces the stored one about the same.
_TOPICS: Mapping[str, Callable[[Any], Hashable]] = {
    "decisions": lambda it: (
        it.publication_id,
        it.researcher_id,
        _OPPOSITES.get(it.decision, it.decision),
    ),
    "filed": lambda it: (it.publication_id, it.researcher_id),
    "means": lambda it: (spelling(it.sector or ""), "" if it.sector else spelling(it.area or "")),
    "grades": lambda it: it.publication_id,
}


def without_graph(stored: Dataset, records: Records) -> Dataset:
    """What a replacement starts from: the office's decisions, and nothing that deliveries gave."""
    reviewed = (
        ("accepted",) if "matches" in records.office else ("accepted", "confirmed", "rejected")
    )
    matches = frozenset(
        replace(match, publications=None, undo=None)
        for match in stored.office.matches
        if match.status in reviewed
    )
    nothing: frozenset[Any] = frozenset()
    return Dataset(
        office=replace(stored.office, matches=matches, held=nothing, preferences=nothing)
    )


def lay_verdicts(draft: Draft, verdicts: Iterable[Match]) -> None:
    """Those of a matches table, whose open rows decide nothing, and those given directly."""
    rows = [(place, Match(**values)) for place, values in draft.records.office.get("matches", ())]
    rows = [(place, match) for place, match in rows if match.status != "proposed"]
    confirmed: dict[str, MatchKey] = {}
    for place, verdict in (*rows, *((WHOLE_INPUT, verdict) for verdict in verdicts)):
        key = _stored_key(draft, verdict)
        kind, subject, candidate = key
        status = (
            "confirmed" if (kind, verdict.status) == ("duplicate", "accepted") else verdict.status
        )
        known = draft.matches.get(key)
        if known is None and kind == "author" and draft.base.researchers:
            report_unknown(
                "unknown_researcher", [(candidate, place)], draft.researchers, draft.findings
            )
        if kind == "author" and status == "confirmed" and confirmed.setdefault(subject, key) != key:
            people = sorted((candidate, confirmed[subject][2]))
            draft.findings.problem(
                place, "author_of_two", author=(known and known.name) or subject, ids=people
            )
        draft.matches[key] = replace(known or replace(verdict, subject=subject), status=status)
    for key, match in draft.matches.items() if confirmed else ():
        if match.kind == "author" and confirmed.get(match.subject, key) != key:
            draft.matches[key] = replace(match, status="rejected")


def lay_office_tables(draft: Draft, *, replacing: bool) -> None:
    """Rows follow a publication that was merged into another. Those left without one stay."""
    tables = {}
    for name, topic in _TOPICS.items() if draft.whole else ():
        rows = getattr(draft.office, name)
        moved = sorted(
            ((_moved(draft, row), row) for row in rows), key=lambda it: (it[0] == it[1], repr(it))
        )
        stored = {topic(row): row for row, _ in moved}
        delivered = _delivered(draft, name, stored)
        tables[name] = frozenset(
            (
                delivered if replacing and name in draft.records.office else stored | delivered
            ).values()
        )
    draft.office = replace(draft.office, preferences=_preferences(draft), **tables)
    if draft.whole:
        _report_orphans(draft)


def office_rows(draft: Draft, name: str) -> Iterator[tuple[Place, Any]]:
    """The delivered rows of a table, with each publication under its present id."""
    records = draft.records.office.get(name, [])
    record_types: Mapping[Any, type] = OFFICE_TABLES
    dois = by_doi(draft.publications.values()) if records and name == "filed" else {}
    for place, given in records:
        values = {column: value for column, value in given.items() if column != "doi"}
        if name == "filed":
            key = values.get("publication_id") or given.get("doi") or ""
            found = [] if key in draft.publications else dois.get(bare_doi(key), [])
            values["publication_id"] = found[0].id if len(found) == 1 else key
        if name == "means" and not (values.get("sector") or values.get("area")):
            draft.findings.problem(place, "mean_without_field")
        elif values.get("publication_id") == "":
            draft.findings.problem(place, "publication_without_id")
        else:
            yield place, _moved(draft, record_types[name](**values))


def _stored_key(draft: Draft, verdict: Match) -> MatchKey:
    kind, subject, candidate = match_key(verdict)
    if kind == "duplicate":
        return (
            (kind, candidate, subject)
            if (kind, candidate, subject) in draft.matches
            else match_key(verdict)
        )
    return kind, subject if _SUBJECT.fullmatch(subject) else subject_of(Author(subject)), candidate


def _moved(draft: Draft, row: Any) -> Any:
    """An office often rules out the second copy of a paper. That must not rule out the first."""
    key = getattr(row, "publication_id", None)
    if key is None or (own_id := draft.publication_id(key)) == key:
        return row
    against = getattr(row, "decision", None) in _OPPOSITES
    if against and ("duplicate", key, own_id) in draft.matches:
        return row
    return replace(row, publication_id=own_id)


def _delivered(draft: Draft, name: str, stored: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
    """An unknown id is a problem, unless its row is stored and the record has gone since."""
    rows: dict[Hashable, Any] = {}
    places: dict[Hashable, Place] = {}
    findings = draft.findings
    for place, row in office_rows(draft, name):
        topic = _TOPICS[name](row)
        if _verdict(rows.setdefault(topic, row)) != _verdict(row):
            findings.problem(place, "office_rows_differ", at=places[topic])
        places.setdefault(topic, place)
    new = [(row, places[topic]) for topic, row in rows.items() if topic not in stored]
    for code, column, known in (
        ("unknown_researcher", "researcher_id", draft.researchers.keys()),
        (
            "unknown_publication",
            "publication_id",
            {*draft.publications, *draft.outside, *draft.other_ids} if new else (),
        ),
    ):
        cited = [
            (key, place) for row, place in new if (key := getattr(row, column, None)) is not None
        ]
        report_unknown(code, cited, known, findings)
    return rows


def _verdict(row: Any) -> Any:
    return replace(row, note=None) if hasattr(row, "note") else row


def _preferences(draft: Draft) -> frozenset[Preference]:
    ranks: dict[Authorship, int | None] = {
        draft.link(Authorship(it.researcher_id, it.publication_id)): it.preference
        for it in sorted(draft.office.preferences, key=lambda it: -it.preference)
    }
    delivered = ((draft.link(link), rank) for link, rank in draft.records.preferences.items())
    ranks |= {link: rank for link, rank in delivered if link in draft.authorships}
    return frozenset(Preference(*link, rank) for link, rank in ranks.items() if rank)


def _report_orphans(draft: Draft) -> None:
    gone = defaultdict(set)
    for name in ("decisions", "filed", "grades"):
        for row in getattr(draft.office, name):
            if row.publication_id not in draft.kept:
                gone[name].add(row.publication_id)
            if (person := getattr(row, "researcher_id", None)) and person not in draft.researchers:
                gone[name].add(person)
    for match in draft.matches.values():
        if match.status != "confirmed":
            continue
        if match.kind == "author" and match.candidate not in draft.researchers:
            gone["matches"].add(match.candidate)
        elif match.kind == "duplicate":
            ids = (match.subject, match.candidate)
            gone["matches"].update(it for it in ids if draft.publication_id(it) not in draft.kept)
    for name, missing in gone.items():
        if missing:
            draft.findings.note("", "office_rows_orphaned", table=name, ids=sorted(missing))
