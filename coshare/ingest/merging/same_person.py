"""Tell which stored researcher is meant by a name or an author id."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from coshare.graph_store.model import Researcher, split_ids
from coshare.ingest.columns import AUTHOR_ID_COLUMNS
from coshare.ingest.matching.by_id import as_author_id, id_owners
from coshare.ingest.matching.words import plain_words
from coshare.ingest.merging.draft import Draft
from coshare.ingest.records.rows import Record
from coshare.text import spelling


def find_stored(draft: Draft) -> None:
    """Find the stored id of each person whom a list knows only by a name or an author id."""
    listed = draft.records.researchers
    people = {**draft.staff, **draft.researchers} if draft.records.without_ids else {}
    new = sorted(draft.records.without_ids - people.keys())
    delivered = [Researcher(key, **listed[key].values) for key in new]
    stored = [person for key, person in people.items() if not (key in listed or person.external)]
    for key, ids in same_people(delivered, stored).items():
        if len(ids) > 1:
            draft.findings.problem(listed[key].place, "several_stored", name=key, ids=ids)
        else:
            draft.staff_ids[key] = ids[0]


def same_people(
    delivered: Sequence[Researcher], stored: Sequence[Researcher]
) -> dict[str, list[str]]:
    """By delivered id, the stored people whom each may be. One whom two claim goes to neither.

    An author id goes before a name as it is written, and that before its words in any order.
    """
    meant: dict[str, list[str]] = {}
    for forms_of in (_author_ids, _name, name_words) if delivered and stored else ():
        taken = {ids[0] for ids in meant.values() if len(ids) == 1}
        index = _indexed((it for it in stored if it.id not in taken), forms_of)
        claimants = defaultdict(list)
        for person in (it for it in delivered if it.id not in meant):
            found = {it.id: it for form in forms_of(person) for it in index.get(form, ())}
            ids = sorted(it.id for it in found.values() if not _have_other_ids(person, it))
            if len(ids) > 1:
                meant[person.id] = ids
            elif ids:
                claimants[ids[0]].append(person.id)
        meant |= {key: [stored_id] for stored_id, (key, *rivals) in claimants.items() if not rivals}
    return meant


def namesakes(person: Researcher, staff: Iterable[Researcher]) -> list[Researcher]:
    """The others whose name has the same words, in any order."""
    words = name_words(person)
    return [it for it in staff if words and it.id != person.id and name_words(it) == words]


def has_stand_in_id(person: Researcher) -> bool:
    """Whether a person's id is just their name or one of their author ids."""
    is_name = name_words(person) == {" ".join(sorted(plain_words(person.id)))}
    return is_name or person.id in (person.name, *_author_ids(person))


def name_words(person: Researcher) -> set[str]:
    """The words of a person's name in a fixed order, as one text. Empty if they have no name."""
    return {" ".join(sorted(plain_words(person.name or "")))} - {""}


def by_name_words(people: Iterable[Researcher]) -> dict[str, list[Researcher]]:
    """Who bears each name, by its `name_words`. One that nobody bears gives an empty list."""
    return _indexed(people, name_words)


def _author_ids(person: Researcher) -> set[str]:
    return {key for scheme in AUTHOR_ID_COLUMNS for key in split_ids(getattr(person, scheme))}


def _name(person: Researcher) -> set[str]:
    return {spelling(person.name)} if person.name else set()


def _indexed(
    people: Iterable[Researcher], forms_of: Callable[[Researcher], set[str]]
) -> dict[str, list[Researcher]]:
    index = defaultdict(list)
    for person in people:
        for form in forms_of(person):
            index[form].append(person)
    return index


def _have_other_ids(one: Researcher, other: Researcher) -> bool:
    """Whether they share no author id, though both have one of some scheme."""
    both = any(getattr(one, scheme) and getattr(other, scheme) for scheme in AUTHOR_ID_COLUMNS)
    return both and _author_ids(one).isdisjoint(_author_ids(other))


def note_namesakes(draft: Draft, staff: Mapping[str, Record]) -> None:
    """Warn of a new id under a stored name where either list had no ids: it may be one person."""
    stored = draft.base.researchers
    new = [draft.researchers[key] for key in sorted(staff.keys() - stored.keys())]
    staying = (it for key, it in stored.items() if key in draft.researchers and not it.external)
    if not (by_name := by_name_words(staying if new else ())):
        return
    pairs = {
        person.id: other.id
        for person in new
        for words in name_words(person)
        for other in by_name.get(words, ())
        if person.id in draft.records.without_ids or has_stand_in_id(other)
    }
    if pairs:
        draft.findings.note("", "namesakes_added", count=len(pairs), pair=min(pairs.items()))


def find_cited_by_author_id(draft: Draft) -> None:
    """Find the people whom authorships cite by an author id, or its URL, in place of their own."""
    cited = {person for person, _ in draft.records.authorships}
    unknown = cited - draft.staff.keys() - draft.staff_ids.keys()
    owners = id_owners(draft.staff.values()) if unknown and draft.whole else {}
    for key in unknown if owners else ():
        for scheme in AUTHOR_ID_COLUMNS:
            if len(people := owners.get((scheme, as_author_id(scheme, key) or ""), [])) == 1:
                draft.staff_ids[key] = people[0]
