"""Give real ids to the people whom an earlier staff list knew only by a name or an author id."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from coshare.graph_store.answers import Approval
from coshare.graph_store.matches import Match, MatchVerdict
from coshare.graph_store.model import Researcher
from coshare.graph_store.sharing import Link
from coshare.ingest.basis import Basis
from coshare.ingest.derivation import corrections
from coshare.ingest.merging.same_person import has_stand_in_id, same_people
from coshare.ingest.records.gathering import Records

_OF_PEOPLE = (
    *("decisions", "filed", "verdicts", "corrections", "links", "indicators", "coordinators"),
    *("grants", "rankings", "claims", "approvals"),
)


def new_ids(records: Records, basis: Basis) -> dict[str, str]:
    """For each stand-in id among the stored people, the real one that the delivery now gives.

    A staff list gives those of the staff, and a list of committees those of external members.
    """
    if not (records.staff_list or records.members):
        return {}
    people = basis.delivered.researchers
    stored = {**corrections.staff(people, basis.office), **people}
    listed = records.researchers if records.staff_list else {}
    staff = {key: it for key, it in listed.items() if key not in records.without_ids}
    guests = {key: it for key, it in records.members.items() if it.values.get("name", key) != key}
    guests = {key: it for key, it in guests.items() if key not in listed}
    unlisted = [it for key, it in stored.items() if not (key in listed or key in records.members)]
    ids: dict[str, str] = {}
    for given, external in (staff, False), (guests, True):
        new = sorted(given.keys() - stored.keys())
        alike = (it for it in unlisted if bool(it.external) == external)
        if new and (stand_ins := list(filter(has_stand_in_id, alike))):
            found = same_people([Researcher(key, **given[key].values) for key in new], stand_ins)
            ids |= {old[0]: key for key, old in found.items() if len(old) == 1}
    return ids


def renumbered(basis: Basis, ids: Mapping[str, str]) -> Basis:
    """What was delivered and the office's tables, with these ids in place of the old ones."""

    def moved(row: Any) -> Any:
        if isinstance(row, Approval):
            rows = ((key, ids.get(name, name), weight) for key, name, weight in row.rows)
            return Approval.of(row.department, rows)
        column = _id_column(row)
        if (key := getattr(row, column, "")) not in ids:
            return row
        change = {column: ids[key]}
        return row._replace(**change) if hasattr(row, "_replace") else replace(row, **change)

    def with_moved(tables: Any, *names: str) -> Any:
        return replace(tables, **{it: frozenset(map(moved, getattr(tables, it))) for it in names})

    delivered = with_moved(basis.delivered, "authorships", "seats", "preferences", "matches")
    people = map(moved, delivered.researchers.values())
    return Basis(
        replace(delivered, researchers={person.id: person for person in people}),
        with_moved(basis.office, *_OF_PEOPLE),
    )


def _id_column(row: object) -> str:
    match row:
        case Researcher():
            return "id"
        case Match(kind="author") | MatchVerdict(kind="author"):
            return "candidate"
        case Link(kind="researcher"):
            return "subject"
    return "researcher_id"
