"""The rows of a list of committees: seats, coordinators, and members from outside."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from coshare.assessment.committees.roles import role_of
from coshare.graph_store.model import Seat
from coshare.ingest.columns import NAME_COLUMNS
from coshare.ingest.matching.words import plain_words
from coshare.ingest.problems import Findings, Place
from coshare.ingest.records.rows import Record, Rows
from coshare.ingest.records.staff import named_people
from coshare.ingest.tables.cells import is_placeholder, yes_or_no
from coshare.ingest.tables.members import part_of
from coshare.ingest.tables.table import Table
from coshare.text import spelling


class Member(NamedTuple):
    """One row of a list of committees."""

    seat: Seat
    person: Record
    """What the list says of them: a role, and of an external member also a name and a sector."""
    leads: bool | None
    """Whether they coordinate the committee. None if the list names no coordinators."""


def members_in(table: Table, rows: Rows, findings: Findings) -> list[Member]:
    """A member for each row. An external one who has no id is known by their name."""
    members, marks = [], list[tuple[Seat, str]]()
    for place, values in named_people(table, rows.records()):
        key, name, part = values.get("researcher_id"), values.get("name"), table.parts.get(place)
        external = values["external"] = values.get("external") or part == "external"
        if external and name and _is_no_id(key):
            key = name
        if not key:
            if all(problem.place != place for problem in findings.problems):
                _report_keyless(table, place, name, findings)
            continue
        seat, mark = Seat(values["committee"], key), values.get("coordinator") or ""
        leads = part == "coordinator" or _marks(mark, key, name)
        marks += [(seat, mark)] if mark and not leads and yes_or_no(mark) is None else []
        columns = ("external", "name", "sector", "role") if external else ("role",)
        person = Record(place, {it: values[it] for it in columns if values.get(it)})
        members.append(Member(seat, person, leads or (False if "coordinator" in values else None)))
    led = {member.seat.committee for member in members if member.leads}
    if unread := sorted({mark for seat, mark in marks if seat.committee not in led}):
        findings.note(table.source, "coordinators_unread", texts=unread)
    return members


def people_among(members: Sequence[Member], findings: Findings) -> dict[str, Record]:
    """By id, what the rows say of each person. Where they disagree, the first one counts."""
    people, disputed = dict[str, Record](), set()
    for (_, key), (place, values), _ in members:
        if values:
            first = people.setdefault(key, Record(place, {})).values
            roles = {role_of(it.get("role")) for it in (first, values)} - {None}
            if len(roles) > 1 or are_strangers(first.get("name"), values.get("name")):
                disputed.add(key)
            first.update(values | first)
    if disputed:
        findings.note("", "members_differ", ids=sorted(disputed))
    return people


def are_strangers(name: str | None, other: str | None) -> bool:
    """Whether two names are both given, and have no word in common."""
    return bool(name and other and set(plain_words(name)).isdisjoint(plain_words(other)))


def coordinators_among(members: Sequence[Member], findings: Findings) -> Iterator[Record]:
    """A row for each member who is said to coordinate, or not to. None leads where several do."""
    leaders: dict[str, dict[str, Place]] = defaultdict(dict)
    for (committee, key), (place, _), leads in members:
        if leads:
            leaders[committee][key] = place
    for committee, ids in leaders.items():
        if len(ids) > 1:
            source = next(iter(ids.values())).source
            findings.note(source, "several_coordinators", name=committee, ids=sorted(ids))
    for seat, (place, _), leads in members:
        if leads is not None:
            alone = leaders[seat.committee].keys() == {seat.researcher_id}
            yield Record(place, seat._asdict() | {"leads": alone})


def _marks(cell: str, key: str, name: str | None) -> bool:
    """Whether a cell under "Coordinator" means its own row: by a yes, by the id or by the name."""
    words = sorted(spelling(cell).split())
    is_name = bool(name) and words == sorted(spelling(name or "").split())
    return bool(yes_or_no(cell)) or part_of(cell) == "coordinator" or cell == key or is_name


def _is_no_id(cell: str | None) -> bool:
    """Whether a cell under the ids holds only what an office types for somebody who has none."""
    return not cell or is_placeholder(cell) or not cell.strip("0–—/?") or bool(part_of(cell))


def _report_keyless(table: Table, place: Place, name: str | None, findings: Findings) -> None:
    if name:
        findings.problem(place, "member_without_id", name=name)
    else:
        column = next(it for it in ("researcher_id", *NAME_COLUMNS) if it in table.columns)
        findings.problem(place, "empty_cell", header=table.columns[column].header)
