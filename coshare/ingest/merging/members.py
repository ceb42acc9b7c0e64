"""Lay what a list of committees says of its people: external members, roles and coordinators."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from coshare.assessment.committees.requirements import requirements_of
from coshare.assessment.committees.roles import role_of
from coshare.graph_store.model import Dataset, Researcher
from coshare.graph_store.office import Coordinator, Office
from coshare.ingest.merging.draft import Draft, updated
from coshare.ingest.problems import Note
from coshare.ingest.topics import with_rows
from coshare.ingest.wording import named


def lay_members(draft: Draft, listed: Collection[str]) -> None:
    """Add the external members, and the roles that the staff list leaves open.

    `listed` are the people whom the delivery's staff list has. A list of committees puts nobody
    off the staff, since it may call a colleague of another department external.
    """
    staff, insiders = draft.staff, []
    for key, (_, values) in draft.records.members.items():
        known = staff.get(key := draft.researcher_id(key))
        if known is None and values.get("external"):
            draft.researchers[key] = Researcher(key, **values)
        elif known and known.external and key in draft.researchers:
            draft.researchers[key] = updated(draft.researchers[key], values)
        elif known and (person := draft.researchers.get(key)):
            insiders += [named(person)] if values.get("external") else []
            role, is_open = values.get("role"), not (key in listed and person.role)
            if role and is_open and (role_of(role) or not person.role):
                draft.researchers[key] = replace(person, role=role)
    if insiders:
        draft.findings.note("", "externals_on_staff", people=sorted(insiders))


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


def on_members(draft: Draft, before: Dataset, after: Dataset) -> Iterator[Note]:
    """Name the external members who come and go, and the delivered roles that are not known."""
    old, new = (
        {key: named(it) for key, it in graph.researchers.items() if it.external}
        for graph in (before, after)
    )
    if people := sorted(new[key] for key in new.keys() - old.keys()):
        yield Note.coded("", "externals_joined", count=len(people), people=people)
    if people := sorted(old[key] for key in old.keys() - after.researchers.keys()):
        yield Note.coded("", "externals_left", count=len(people), people=people)
    listed = draft.records.researchers
    unsaid = (key for key in new.keys() & listed.keys() if "external" not in listed[key].values)
    if draft.records.staff_list and (people := sorted(map(new.__getitem__, unsaid))):
        yield Note.coded("", "still_external", people=people)
    delivered = (*listed.values(), *draft.records.members.values())
    words = {role for _, values in delivered if (role := values.get("role"))}
    own = requirements_of(after.office, draft.options.rules).roles if words else {}
    if texts := sorted(word for word in words if not role_of(word, own)):
        yield Note.coded("", "roles_unrecognised", texts=texts)
