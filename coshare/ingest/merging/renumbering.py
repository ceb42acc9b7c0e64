"""Give real ids to the people whom an earlier staff list knew only by a name or an author id."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from coshare.graph_store.matches import Match, MatchVerdict
from coshare.graph_store.model import Researcher
from coshare.graph_store.sharing import Link
from coshare.ingest.basis import Basis
from coshare.ingest.derivation import corrections
from coshare.ingest.merging.same_person import has_stand_in_id, same_people
from coshare.ingest.records.gathering import Records

_OF_PEOPLE = "decisions", "filed", "verdicts", "corrections", "links", "indicators", "coordinators"


def new_ids(records: Records, basis: Basis) -> dict[str, str]:
    """For each stand-in id among the stored people, the real one that a staff list now gives."""
    people = basis.delivered.researchers
    stored = {**corrections.staff(people, basis.office), **people} if records.staff_list else {}
    new = records.researchers.keys() - stored.keys() - records.without_ids
    if not (new and stored):
        return {}
    unlisted = (it for key, it in stored.items() if not (key in records.researchers or it.external))
    delivered = [Researcher(key, **records.researchers[key].values) for key in sorted(new)]
    found = same_people(delivered, list(filter(has_stand_in_id, unlisted)))
    return {ids[0]: key for key, ids in found.items() if len(ids) == 1}


def renumbered(basis: Basis, ids: Mapping[str, str]) -> Basis:
    """What was delivered and the office's tables, with these ids in place of the old ones."""

    def moved(row: Any) -> Any:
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
