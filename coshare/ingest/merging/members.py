"""Lay what a list of committees says of its people: external members, roles and coordinators."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from coshare.assessment.committees.requirements import requirements_of
from coshare.assessment.committees.roles import role_of
from coshare.graph_store.model import Authorship, Dataset, Researcher
from coshare.graph_store.office import Coordinator, Decision, Filed, Office
from coshare.ingest.merging.draft import Draft, updated
from coshare.ingest.merging.same_person import by_name_words, name_words
from coshare.ingest.problems import Note
from coshare.ingest.records.members import are_strangers
from coshare.ingest.records.rows import Record
from coshare.ingest.topics import with_rows
from coshare.ingest.wording import named


def with_outsiders(listed: Mapping[str, Record]) -> dict[str, Record]:
    """The people of a staff list, among whom the external ones have no department."""
    return {
        key: Record(it.place, it.values | {"department": None}) if it.values.get("external") else it
        for key, it in listed.items()
    }


def find_externals(draft: Draft, listed: Mapping[str, Record]) -> None:
    """Take an external member without an id for the one known person whose name has the same words.

    Otherwise "SMITH John" would take a second seat beside "John Smith".
    """
    members = draft.records.members
    if not (nameless := [key for key, it in members.items() if key == it.values.get("name")]):
        return
    given = {key: it for key, it in {**members, **listed}.items() if key not in nameless}
    known = {key: Researcher(key, **it.values) for key, it in given.items()} | dict(draft.staff)
    namesakes = by_name_words(it for it in known.values() if it.external)
    for key in (it for it in nameless if it not in known):
        person = Researcher(key, key)
        for words in name_words(person):
            if not namesakes[words]:
                namesakes[words].append(person)
            elif len(namesakes[words]) == 1:
                draft.staff_ids[key] = namesakes[words][0].id


def lay_members(draft: Draft, listed: Collection[str]) -> None:
    """Add the external members, and the roles that the delivery's staff list leaves open.

    `listed` are the people whom that list has. A list of committees puts nobody off the staff,
    since it may call a colleague of another department external.
    """
    staff, insiders, reranked = draft.staff, [], []
    for given, (_, values) in draft.records.members.items():
        known = staff.get(key := draft.researcher_id(given))
        person, role = draft.researchers.get(key), values.get("role")
        if known.external if known else values.get("external"):
            # One who was found by their name keeps its first spelling.
            said = values | {"name": person.name} if person and key != given else values
            if person or not known:
                draft.researchers[key] = updated(person or Researcher(key), said)
        elif known:
            insiders += [named(known)] if values.get("external") else []
            if not (person and role) or are_strangers(known.name, values.get("name")):
                continue
            if not person.role or (role_of(role) and key not in listed):
                draft.researchers[key] = replace(person, role=role)
                if role_of(person.role) not in (None, role_of(role)):
                    reranked.append(f"{named(known)}: {person.role} → {role}")
    if insiders:
        draft.findings.note("", "externals_on_staff", people=sorted(insiders))
    if reranked:
        draft.findings.note("", "roles_overwritten", people=sorted(reranked))


def keep_roles(draft: Draft, replaced: Iterable[Researcher]) -> None:
    """Give people the roles that they had before a replacement whose staff list has no roles."""
    if any("role" in it.values for it in draft.records.researchers.values()):
        return
    for old in replaced:
        new = draft.researchers.get(draft.renumbered.get(old.id, old.id))
        if old.role and new and not new.role:
            draft.researchers[new.id] = replace(new, role=old.role)


def with_coordinators(draft: Draft, office: Office, *, replacing: bool) -> Office:
    """The office's tables with the delivered coordinators. One who has lost the seat goes."""
    said = {
        Coordinator(it["committee"], draft.researcher_id(it["researcher_id"])): it["leads"]
        for _, it in draft.records.office.get("coordinators", ())
    }
    rows = with_rows(office.coordinators - said.keys(), filter(said.get, said))
    if replacing or "committees" in draft.options.whole:
        rows = frozenset(it for it in rows if (it.committee, it.researcher_id) in draft.seats)
    return replace(office, coordinators=rows)


def on_externals(before: Dataset, after: Dataset, renumbered: Mapping[str, str]) -> Iterator[Note]:
    """Name the external members who come and go, and what is newly said of them in vain."""
    old, new = (_externals(graph) for graph in (before, after))
    came = new.keys() - old.keys() - {*renumbered.values()}
    if people := sorted(named(new[key]) for key in came):
        yield Note.coded("", "externals_joined", count=len(people), people=people)
    gone = old.keys() - after.researchers.keys() - renumbered.keys()
    if people := sorted(named(old[key]) for key in gone):
        yield Note.coded("", "externals_left", count=len(people), people=people)
    if not new:
        return
    if idle := _products_of(new, after) - _products_of(old, before):
        people = sorted({named(new[key]) for _, key, _ in idle})
        yield Note.coded("", "externals_idle", people=people, ids=sorted({it[2] for it in idle}))
    if pairs := _namesakes(new, after) - _namesakes(old, before):
        people = [" = ".join(named(after.researchers[it]) for it in two) for two in sorted(pairs)]
        yield Note.coded("", "external_namesakes", people=people)


def on_members(draft: Draft, before: Dataset, after: Dataset) -> Iterator[Note]:
    """Tell what a delivery has done to the external members, and which of its roles are unknown."""
    yield from on_externals(before, after, draft.renumbered)
    listed, new = draft.records.researchers, _externals(after)
    unsaid = (key for key in new.keys() & listed.keys() if "external" not in listed[key].values)
    if draft.records.staff_list and (people := sorted(named(new[key]) for key in unsaid)):
        yield Note.coded("", "still_external", people=people)
    delivered = (*listed.values(), *draft.records.members.values())
    words = {role for _, values in delivered if (role := values.get("role"))}
    own = requirements_of(after.office, draft.options.rules).roles if words else {}
    if texts := sorted(word for word in words if not role_of(word, own)):
        yield Note.coded("", "roles_unrecognised", texts=texts)


def _externals(graph: Dataset) -> dict[str, Researcher]:
    return {key: it for key, it in graph.researchers.items() if it.external}


def _products_of(externals: Collection[str], graph: Dataset) -> set[tuple[str, str, str]]:
    """The table, the person and the product of each row that ties one of them to a product."""
    office = graph.office
    tables: Mapping[str, Iterable[Authorship | Filed | Decision]] = {
        "authorships": graph.authorships,
        "filed": office.filed,
        "decisions": office.decisions,
    }
    return {
        (name, row.researcher_id, row.publication_id)
        for name, rows in tables.items()
        for row in (rows if externals else ())
        if row.researcher_id and row.researcher_id in externals
    }


def _namesakes(externals: Mapping[str, Researcher], graph: Dataset) -> set[tuple[str, str]]:
    """Each external member who is known only by a name, with each other person who bears it."""
    nameless = [it for it in externals.values() if it.id == it.name]
    bearers = by_name_words(graph.researchers.values() if nameless else ())
    return {
        (person.id, other.id)
        for person in nameless
        for words in name_words(person)
        for other in bearers[words]
        if other.id != person.id
    }
