"""The rows of a list of committees: seats, coordinators, and members from outside."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from coshare.graph_store.model import Seat
from coshare.ingest.problems import Findings, Place
from coshare.ingest.records.rows import Record, Rows
from coshare.ingest.records.staff import named_people
from coshare.ingest.tables.cells import yes_or_no
from coshare.ingest.tables.table import Table
from coshare.text import spelling

_LEADING = {"coordinator", "coordinatore", "coordinatrice", "chair"}
_SITTING = {"member", "membro", "componente"}
"""A column of roles may give the part that somebody plays on the committee, and not their post."""


class Member(NamedTuple):
    seat: Seat
    person: Record
    """What the list says of them: a role, and of an external member also a name and a sector."""
    leads: bool | None
    """Whether they coordinate the committee. None if the list names no coordinators."""


def members_in(table: Table, rows: Rows, findings: Findings) -> list[Member]:
    """A member for each row. An external one who has no id is known by their name."""
    members, marks = [], list[tuple[Seat, str]]()
    for place, values in named_people(table, rows.records()):
        external = bool(values.get("external"))
        key = values["researcher_id"] or (external and values.get("name"))
        if not key:
            if all(problem.place != place for problem in findings.problems):
                findings.problem(place, "empty_cell", header=table.columns["researcher_id"].header)
            continue
        seat, mark = Seat(values["committee"], key), values.get("coordinator") or ""
        part = spelling(values.get("role") or "")
        if part in _LEADING | _SITTING:
            del values["role"]
        leads = part in _LEADING or _marks(mark, key, values.get("name"))
        marks += [(seat, mark)] if mark and not leads and yes_or_no(mark) is None else []
        names = ("external", "name", "sector", "role") if external else ("role",)
        person = Record(place, {name: values[name] for name in names if values.get(name)})
        members.append(Member(seat, person, leads or (False if "coordinator" in values else None)))
    led = {member.seat.committee for member in members if member.leads}
    if unread := sorted({mark for seat, mark in marks if seat.committee not in led}):
        findings.note(table.source, "coordinators_unread", texts=unread)
    return members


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
    return bool(yes_or_no(cell)) or spelling(cell) in _LEADING or cell == key or is_name
