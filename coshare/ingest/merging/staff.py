"""Lay the delivery's people over the stored ones, and check what can be checked about them."""

import json
from collections.abc import Collection, Iterator, Mapping

from coshare.assessment.logins import by_login
from coshare.graph_store.model import Researcher, Seat, split_ids
from coshare.ingest.columns import AUTHOR_ID_COLUMNS
from coshare.ingest.matching.by_id import id_owners
from coshare.ingest.merging.draft import Draft, updated
from coshare.ingest.merging.lookalikes import check_spellings, note_similar_ids, report_unknown
from coshare.ingest.merging.members import find_externals, lay_members, with_outsiders
from coshare.ingest.merging.same_person import find_cited_by_author_id, find_stored, note_namesakes
from coshare.ingest.merging.turnover import drop_unlisted_staff
from coshare.ingest.problems import Note
from coshare.ingest.records.rows import Record, add_record
from coshare.ingest.tables.cells import has_check_digit


def lay_staff(draft: Draft) -> None:
    """Add and update the researchers, the external members and the seats on committees."""
    records, findings = draft.records, draft.findings
    find_stored(draft)
    staff = {draft.researcher_id(key): record for key, record in _delivered(draft).items()}
    staff = with_outsiders(staff)
    find_externals(draft, staff)
    drop_unlisted_staff(draft, staff)
    _check_groups(draft, staff)
    for key, (_, values) in staff.items():
        known = draft.researchers.get(key)
        draft.researchers[key] = updated(known, values) if known else Researcher(key, **values)
    lay_members(draft, staff)
    find_cited_by_author_id(draft)
    with_ids = {key for key, it in staff.items() if any(map(it.values.get, AUTHOR_ID_COLUMNS))}
    draft.findings.notes += on_author_ids(draft.researchers, with_ids)
    with_logins = {key for key, it in staff.items() if it.values.get("login")}
    draft.findings.notes += on_logins(draft.researchers, with_logins)
    note_namesakes(draft, staff)
    note_similar_ids("similar_researcher_ids", draft.staff, staff, findings)

    seats = {Seat(it.committee, draft.researcher_id(it[1])): at for it, at in records.seats.items()}
    cited = ((seat.researcher_id, place) for seat, place in seats.items())
    report_unknown("unknown_researcher", cited, draft.staff, findings)
    draft.seats.update(seats)


def _delivered(draft: Draft) -> Mapping[str, Record]:
    """The delivery's staff or, with no staff list anywhere, those that an export knows."""
    records = draft.records
    if records.researchers or draft.base.researchers or not records.exported_staff:
        return records.researchers
    staff: dict[str, Record] = {}
    for key, (place, values) in records.exported_staff:
        add_record(staff, key, Record(place, dict(values)), draft.findings, "person_differs")
    draft.findings.note("", "export_stands_for_staff", count=len(staff))
    return staff


def _check_groups(draft: Draft, staff: Mapping[str, Record]) -> None:
    """Refuse a department or a committee that is spelt in two ways."""
    assigned = {key: record for key, record in staff.items() if "department" in record.values}
    kept = [it.department for key, it in draft.researchers.items() if key not in assigned]
    kept += (json.loads(it.value) for it in draft.office.corrections if it.column == "department")
    check_spellings(
        "department",
        ((values["department"], place) for place, values in assigned.values()),
        kept,
        draft.findings,
    )
    check_spellings(
        "committee",
        ((seat.committee, place) for seat, place in draft.records.seats.items()),
        (seat.committee for seat in draft.seats),
        draft.findings,
    )


def on_author_ids(staff: Mapping[str, Researcher], given: Collection[str]) -> Iterator[Note]:
    """Warn of a mistyped or a shared author id among those of the people `given`.

    Such faults stop an import only once an export would credit the wrong person by them.
    """
    mistyped = [key for key in given if not all(map(has_check_digit, split_ids(staff[key].orcid)))]
    if mistyped:
        yield Note.coded("", "orcid_check_digit", count=len(mistyped), ids=sorted(mistyped))
    owners = id_owners(staff.values()) if given else {}
    shared = sorted(
        (key, sorted(people))
        for key, people in owners.items()
        if len(people) > 1 and any(person in given for person in people)
    )
    if shared:
        (scheme, key), people = shared[0]
        yield Note.coded("", "shared_ids", count=len(shared), scheme=scheme, id=key, people=people)


def on_logins(staff: Mapping[str, Researcher], given: Collection[str]) -> Iterator[Note]:
    """Warn of a login that one of the people `given` shares, as it then opens nobody's page."""
    bearers = by_login(staff.values()) if given else {}
    shared = [ids for ids in bearers.values() if len(ids) > 1 and any(it in given for it in ids)]
    if shared:
        yield Note.coded("", "shared_logins", ids=sorted(key for ids in shared for key in ids))
