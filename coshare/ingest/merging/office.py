"""Lay the office's own tables in a delivery: decisions, filed rows, means, indicators, verdicts.

They outlive a replacement that does not hold them. A new row with an unknown id is refused. A
stored row whose record has gone is kept, and takes effect if the record returns.

A file of filed rows may correct the stored list, by `_corrected_by`. Posted rows are always added.
"""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from coshare.graph_store.matches import MatchVerdict
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Decision, Filed, Indicator, Office
from coshare.ingest.basis import match_key
from coshare.ingest.columns import GUESS_TABLES, OFFICE_TABLES
from coshare.ingest.derivation.corrections import added_products
from coshare.ingest.matching.duplicates import bare_doi
from coshare.ingest.matching.evidence import subject_of
from coshare.ingest.merging.draft import Draft
from coshare.ingest.merging.lookalikes import report_unknown
from coshare.ingest.problems import Place
from coshare.ingest.records.bylines import Author
from coshare.ingest.topics import topic, with_rows
from coshare.ingest.verdicts import with_verdicts
from coshare.text import spelled_as_known, spelling

_SUBJECT = re.compile(r"(name|id|orcid|scopus_id|openalex_id):.*")


def lay_office_tables(draft: Draft, before: Dataset, *, replacing: bool) -> Office:
    """The office's tables with the delivered rows. A whole list stands in place of its table."""
    office, tables = draft.office, {}
    for name in draft.records.office.keys() - {"matches", "coordinators", *GUESS_TABLES}:
        stored = getattr(office, name)
        rows, is_whole = _delivered(draft, name, stored), replacing or name in draft.options.whole
        if name == "filed" and draft.records.filed_list and not is_whole:
            stored -= _corrected_by(rows, stored, draft)
        tables[name] = with_rows(() if is_whole else stored, rows)
    if "matches" in draft.records.office:
        if replacing:
            accepted = frozenset(it for it in office.verdicts if it.status == "accepted")
            office, before = replace(office, verdicts=accepted), Dataset()
        office = with_verdicts(office, _verdicts(draft, before), before, draft.findings)
    return replace(office, **tables)


def office_rows(draft: Draft, name: str) -> Iterator[tuple[Place, Any]]:
    """The delivered rows of a table, with each publication under its present id."""
    records = draft.records.office.get(name, [])
    record_types: Mapping[Any, type] = OFFICE_TABLES
    dois = draft.publications_by_doi() if records and name == "filed" else {}
    for place, given in records:
        values = {column: value for column, value in given.items() if column != "doi"}
        if name == "filed":
            key = values.get("publication_id") or given.get("doi") or ""
            found = [] if key in draft.publications else dois.get(bare_doi(key), [])
            values["publication_id"] = found[0].id if len(found) == 1 else key
        if values.get("publication_id"):
            values["publication_id"] = draft.publication_id(values["publication_id"])
        if name == "means" and not (values.get("sector") or values.get("area")):
            draft.findings.problem(place, "mean_without_field")
        elif values.get("publication_id") == "":
            draft.findings.problem(place, "publication_without_id")
        elif values.get("decision") == "move":
            yield from _move(place, Decision(**values), draft)
        elif name == "decisions":  # in decision_costs.csv, the department is only the author's
            yield place, replace(Decision(**values), department=None)
        else:
            yield place, record_types[name](**values)


def delivered_verdicts(draft: Draft) -> Iterator[tuple[Place, MatchVerdict]]:
    """The rows of a matches table, less the open ones, which decide nothing."""
    for place, values in draft.records.office.get("matches", ()):
        verdict = MatchVerdict(**values)
        if verdict.kind == "author" and not _SUBJECT.fullmatch(verdict.subject):
            verdict = replace(verdict, subject=subject_of(Author(verdict.subject)))
        if verdict.status != "proposed":
            yield place, verdict


def _move(place: Place, move: Decision, draft: Draft) -> Iterator[tuple[Place, Decision]]:
    """A delivered move, with its department as the staff list spells it, unless it is malformed."""
    if move.researcher_id or not move.department:
        draft.findings.problem(place, "bad_move")
    else:
        known = (person.department for person in draft.staff.values())
        yield place, replace(move, department=spelled_as_known(move.department, known))


def _indicators(draft: Draft, stored: frozenset[Indicator]) -> Iterator[tuple[Place, Indicator]]:
    """The delivered figures, with each indicator and department spelt as it is known.

    A row that names a person is about that person, and its department is only for the eye.

    An empty cell keeps the stored figure.
    """
    departments = (it.department for rows in (stored, draft.staff.values()) for it in rows)
    known = {spelling(name): name for name in departments if name}
    names = {spelling(row.indicator): row.indicator for row in stored}
    faults, awaited = dict[Place, str | None](), list[Place]()
    for place, values in draft.records.office["indicators"]:
        name = names.setdefault(spelling(values["indicator"]), values["indicator"])
        value, department = values["value"], values.get("department")
        if value is None:
            awaited.append(place)
        elif person := values.get("researcher_id"):
            yield place, Indicator(name, value, researcher_id=draft.researcher_id(person))
        elif meant := known.get(spelling(department or "")):
            yield place, Indicator(name, value, meant)
        else:
            faults[place] = department
    for place, department in faults.items():
        code = "unknown_department" if department else "indicator_about_nobody"
        draft.findings.problem(place, code, name=department, known=sorted(known.values()))
    if awaited:
        source, first, _ = awaited[0]
        draft.findings.note(source, "indicators_awaited", count=len(awaited), first=first)


def _corrected_by(rows: Sequence[Filed], stored: frozenset[Filed], draft: Draft) -> set[Filed]:
    """The stored rows that a filed list stands in place of. A warning says what goes and stays.

    They are those of the departments that it covers, if it repeats half of their products or more.
    """
    homes = {key: person.department for key, person in draft.staff.items()}
    covered = {homes.get(row.researcher_id) for row in rows}
    at_stake = {row for row in stored if homes.get(row.researcher_id) in covered}
    old, new = ({row.publication_id for row in table} for table in (at_stake, rows))
    replaced = at_stake if 2 * len(old & new) >= len(old) else set()
    topics = set(map(topic, rows))
    code, table = ("filed_corrected", replaced) if replaced else ("filed_extended", stored)
    if ids := sorted(row.publication_id for row in table if topic(row) not in topics):
        departments = sorted(name or "–" for name in covered)
        draft.findings.note("", code, count=len(ids), ids=ids, departments=departments)
    return replaced


def _verdicts(draft: Draft, before: Dataset) -> list[tuple[Place, MatchVerdict]]:
    """The delivered verdicts. One that answers no proposal must name somebody on the staff."""
    rows, known = list(delivered_verdicts(draft)), set(map(match_key, before.office.matches))
    cited = [
        (it.candidate, at) for at, it in rows if it.kind == "author" and match_key(it) not in known
    ]
    if draft.base.researchers:
        report_unknown("unknown_researcher", cited, draft.staff, draft.findings)
    return rows


def _delivered(draft: Draft, name: str, stored: frozenset[Any]) -> list[Any]:
    """The delivered rows of a table, one for each topic. Two that differ on one are a problem.

    So is an unknown id, unless its row is stored and the record has gone since.
    """
    rows: dict[Hashable, tuple[Place, Any]] = {}
    given = _indicators(draft, stored) if name == "indicators" else office_rows(draft, name)
    for place, row in given:
        first_place, first = rows.setdefault(topic(row), (place, row))
        if _without_note(first) != _without_note(row):
            draft.findings.problem(place, "office_rows_differ", at=first_place)
    standing = set(map(topic, stored))
    new = [placed for about, placed in rows.items() if about not in standing]
    products = {*draft.publications, *draft.outside, *added_products(draft.office)} if new else ()
    for code, column, known in (
        ("unknown_researcher", "researcher_id", draft.staff),
        ("unknown_publication", "publication_id", products),
    ):
        cited = [(key, at) for at, row in new if (key := getattr(row, column, None)) is not None]
        report_unknown(code, dict.fromkeys(cited), known, draft.findings)
    return [row for _, row in rows.values()]


def _without_note(row: Any) -> Any:
    return replace(row, note=None) if hasattr(row, "note") else row
