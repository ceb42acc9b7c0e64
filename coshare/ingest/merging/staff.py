"""Lay the delivery's people over the stored ones, and check what can be checked about them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from coshare.graph_store.model import Researcher, Seat
from coshare.ingest.columns import AUTHOR_ID_COLUMNS
from coshare.ingest.matching.by_id import as_author_id, id_owners
from coshare.ingest.matching.names import plain_words
from coshare.ingest.merging.draft import Draft, updated
from coshare.ingest.merging.lookalikes import check_spellings, note_similar_ids, report_unknown
from coshare.ingest.records.rows import Record, add_record, split_ids
from coshare.ingest.tables.cells import has_check_digit
from coshare.text import spelling


def lay_staff(draft: Draft) -> None:
    records, findings = draft.records, draft.findings
    _find_stored(draft)
    staff = {draft.researcher_id(key): record for key, record in _delivered(draft).items()}
    _check_groups(draft, staff)
    for key, (_, values) in staff.items():
        known = draft.researchers.get(key)
        draft.researchers[key] = updated(known, values) if known else Researcher(key, **values)
    _find_cited_by_author_id(draft)
    _check_author_ids(draft, staff)
    _note_namesakes(draft, staff)
    note_similar_ids("similar_researcher_ids", draft.researchers, staff, findings)

    seats = {Seat(it.committee, draft.researcher_id(it[1])): at for it, at in records.seats.items()}
    cited = ((seat.researcher_id, place) for seat, place in seats.items())
    report_unknown("unknown_researcher", cited, draft.researchers, findings)
    draft.seats.update(seats)


def _delivered(draft: Draft) -> Mapping[str, Record]:
    records = draft.records
    if records.researchers or draft.base.researchers or not records.exported_staff:
        return records.researchers
    staff: dict[str, Record] = {}
    for key, (place, values) in records.exported_staff:
        add_record(staff, key, Record(place, dict(values)), draft.findings, "person_differs")
    draft.findings.note("", "export_stands_for_staff", count=len(staff))
    return staff


def _find_stored(draft: Draft) -> None:
    """Somebody whom a list knows only by a name or an author id may be stored under an id.

    An author id goes before a name as it is written, and that before its words in any order.
    """
    new = draft.records.without_ids - draft.researchers.keys()
    delivered = {key: draft.records.researchers[key] for key in sorted(new)}
    for marks in (_author_ids, _name, _name_words) if new else ():
        taken = {*draft.records.researchers, *draft.staff_ids.values()}
        stored = _by_mark((it for key, it in draft.researchers.items() if key not in taken), marks)
        claimants = defaultdict(list)
        for key, (place, values) in list(delivered.items()):
            person = Researcher(key, **values)
            found = {it.id: it for mark in marks(person) for it in stored.get(mark, ())}
            ids = sorted(it.id for it in found.values() if not _have_other_ids(person, it))
            if len(ids) > 1:
                draft.findings.problem(place, "several_stored", name=key, ids=ids)
                del delivered[key]
            elif ids:
                claimants[ids[0]].append(key)
        for stored_id, (key, *rivals) in claimants.items():
            if not rivals:
                draft.staff_ids[key] = stored_id
                del delivered[key]


def _author_ids(person: Researcher) -> set[str]:
    return {key for scheme in AUTHOR_ID_COLUMNS for key in split_ids(getattr(person, scheme))}


def _name(person: Researcher) -> set[str]:
    return {spelling(person.name)} if person.name else set()


def _name_words(person: Researcher) -> set[str]:
    return {" ".join(sorted(plain_words(person.name or "")))} - {""}


def _by_mark(
    people: Iterable[Researcher], marks: Callable[[Researcher], set[str]]
) -> dict[str, list[Researcher]]:
    index = defaultdict(list)
    for person in people:
        for mark in marks(person):
            index[mark].append(person)
    return index


def _have_other_ids(one: Researcher, other: Researcher) -> bool:
    """Whether they share no author id, though both have one of some scheme."""
    both = any(getattr(one, scheme) and getattr(other, scheme) for scheme in AUTHOR_ID_COLUMNS)
    return both and _author_ids(one).isdisjoint(_author_ids(other))


def _note_namesakes(draft: Draft, staff: Mapping[str, Record]) -> None:
    """Where either list had no ids, a new id under a stored name may count one person twice."""
    stored = draft.base.researchers
    new = [draft.researchers[key] for key in sorted(staff.keys() - stored.keys())]
    by_name = _by_mark(stored.values() if new else (), _name_words)
    pairs = {
        person.id: other.id
        for person in new
        for words in _name_words(person)
        for other in by_name.get(words, ())
        if person.id in draft.records.without_ids or other.id in (other.name, *_author_ids(other))
    }
    if pairs:
        draft.findings.note("", "namesakes_added", count=len(pairs), pair=min(pairs.items()))


def _find_cited_by_author_id(draft: Draft) -> None:
    """A table of authorships may give an author id, or its URL, in place of a person's own."""
    cited = {person for person, _ in draft.records.authorships}
    unknown = cited - draft.researchers.keys() - draft.staff_ids.keys()
    owners = id_owners(draft.researchers.values()) if unknown and draft.whole else {}
    for key in unknown if owners else ():
        for scheme in AUTHOR_ID_COLUMNS:
            if len(people := owners.get((scheme, as_author_id(scheme, key) or ""), [])) == 1:
                draft.staff_ids[key] = people[0]


def _check_groups(draft: Draft, staff: Mapping[str, Record]) -> None:
    assigned = {key: record for key, record in staff.items() if "department" in record.values}
    check_spellings(
        "department",
        ((values["department"], place) for place, values in assigned.values()),
        (it.department for key, it in draft.base.researchers.items() if key not in assigned),
        draft.findings,
    )
    check_spellings(
        "committee",
        ((seat.committee, place) for seat, place in draft.records.seats.items()),
        (seat.committee for seat in draft.base.seats),
        draft.findings,
    )


def _check_author_ids(draft: Draft, staff: Mapping[str, Record]) -> None:
    """Such faults stop an import only once an export would credit the wrong person by them."""
    with_ids = {
        key for key, (_, values) in staff.items() if any(map(values.get, AUTHOR_ID_COLUMNS))
    }
    mistyped = sorted(
        key
        for key in with_ids
        if not all(map(has_check_digit, split_ids(draft.researchers[key].orcid)))
    )
    if mistyped:
        draft.findings.note("", "orcid_check_digit", count=len(mistyped), ids=mistyped)
    owners = id_owners(draft.researchers.values()) if with_ids else {}
    shared = sorted(
        (key, sorted(people))
        for key, people in owners.items()
        if len(people) > 1 and not with_ids.isdisjoint(people)
    )
    if shared:
        (scheme, key), people = shared[0]
        draft.findings.note(
            "", "shared_ids", count=len(shared), scheme=scheme, id=key, people=people
        )
