"""Erase a person from a store, all or nothing and for good, or tell what that would touch.

Nothing remembers whom it erased, so a later file that names them brings them back as a new person.
It does not reach backups, source files, exports, a SQL warehouse or Neo4j's own logs.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from coshare.campaign.core.access import OFFICE, permit
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.identities import release
from coshare.campaign.core.log import Action, Editor, new_entry
from coshare.campaign.notes.side_effects import on_pins
from coshare.campaign.personal.archive_kinds import kept_archives
from coshare.campaign.personal.entries import erased_entry
from coshare.campaign.personal.person import Person, find_person
from coshare.campaign.personal.stand_in import StandIn
from coshare.campaign.personal.survey import StoreContents
from coshare.campaign.scenarios import files as scenario_files
from coshare.campaign.storage import archives
from coshare.errors import InputError
from coshare.graph_store.errors import StoreError
from coshare.graph_store.office import EXISTS, LAST_ERASURE, Correction, LogEntry, Office
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import Run
from coshare.graph_store.writing import Transaction, writable
from coshare.ingest.basis import Basis
from coshare.ingest.derivation.graph import derive
from coshare.ingest.topics import OWN_TABLES, with_rows
from coshare.messages import Message

_OF_DELIVERIES = archives.DELIVERY, scenario_files.SCENARIO


class ErasurePlan(NamedTuple):
    """Whom an erasure would take for the person, and where it finds them."""

    person: Person
    places: dict[str, int]
    """How many `runs`, `deliveries`, `log` entries and rows of each table name the person."""
    warnings: tuple[Message, ...]


class Erased(NamedTuple):
    """An erasure's entry in the log, which names nobody but its author, and its notes."""

    entry: LogEntry
    notes: tuple[Message, ...]
    """What is left for the office to do."""


def plan_erasure(store: Store, called: str) -> ErasurePlan:
    """What erasing the one with this id, login or name would touch. It changes nothing."""
    survey = StoreContents(edit := Edit(store))
    stand_in = StandIn(person := find_person(survey, called))
    return ErasurePlan(person, _places(survey, stand_in), tuple(_warnings(edit, person)))


def _places(survey: StoreContents, stand_in: StandIn) -> dict[str, int]:
    """How often each kind of place names the person. Those that never do are left out."""
    office = survey.graph.office
    deliveries = (it for _, _, it in kept_archives(survey.source, *_OF_DELIVERIES))
    counts = {
        "runs": len(_runs_naming(survey, stand_in)),
        "deliveries": sum(stand_in.of(it) != it for it in deliveries),
        "identities": len(stand_in.person.accounts),
        "log": sum(erased_entry(it, stand_in) != it for it in office.log),
    }
    for name in (*OWN_TABLES, "preferences", "matches"):
        counts[name] = sum(stand_in.of(row) != row for row in getattr(office, name))
    return {place: count for place, count in counts.items() if count}


def erase(store: Store, editor: Editor, called: str) -> Erased:
    """Put a stand-in in the person's place everywhere, and take it off the staff.

    The store is then compacted, so that no free page of its file keeps them. Nobody who is signed
    in can erase themselves. Raises `StoreBusyError` during a run, which would publish the person
    again.
    """
    with store.computing():
        entry, notes = writable(store).transact(lambda tx: _erase(tx, editor, called))
    notes += (Message("personal.unreached"),)
    try:
        writable(store).compact()
    except StoreError as error:
        notes += (Message("personal.not_compacted", reason=error, store=store.location),)
    return Erased(entry, notes)


def _erase(tx: Transaction, editor: Editor, called: str) -> Erased:
    edit = Edit(tx)
    permit(editor.login, OFFICE, edit.stored)
    survey = StoreContents(edit)
    stand_in = StandIn(person := find_person(survey, called))
    if person.has_login(editor.login):
        raise InputError.coded("personal.oneself")
    notes = [*_on_approvals(edit, person), *_on_logins(person)]
    notes.append(Message("personal.stand_in", id=stand_in.id))
    _rewrite_archives(tx, stand_in)  # first, as the log and the scenarios have their names
    if (selection := stand_in.of(tx.selection())) != tx.selection():
        edit.selection = selection
    for login in person.accounts:
        release(edit, login)
    # `Edit.log` would note the rows that are being erased.
    entry = new_entry(edit.graph.office, editor, Action("erase"), Office(), Office())
    log = frozenset(erased_entry(it, stand_in) for it in (*edit.graph.office.log, entry))
    delivered, tables = map(stand_in.of, edit.basis)
    if person.ids:  # also if they have left, or an undo could put the stand-in on the staff
        departure = Correction(EXISTS, "false", stand_in.id)
        tables = replace(tables, corrections=tables.corrections | {departure})
    graph, _ = derive(Basis(delivered, tables.with_setting(LAST_ERASURE, str(entry.number))))
    edit.set_derived(delivered, graph)
    edit.graph = replace(edit.graph, office=replace(edit.graph.office, log=log))
    edit.write(tx)
    for run in _runs_naming(survey, stand_in):
        results = stand_in.of(tx.results(run.id))
        tx.rewrite_run(results.run if results else stand_in.of(run), results)
    return Erased(max(log, key=lambda it: it.number), tuple(notes))


def _rewrite_archives(tx: Transaction, stand_in: StandIn) -> None:
    """Rewrite each archive that names the person. One named after its content is renamed too."""
    for name, kind, content in kept_archives(tx):
        if (new := stand_in.of(content)) != content:
            packed = kind.pack(new)
            if kind.name_of:
                stand_in.renamed[name] = kind.name_of(packed)
                tx.keep_archive(name, None)
            tx.keep_archive(stand_in.renamed.get(name, name), packed)


def _runs_naming(survey: StoreContents, stand_in: StandIn) -> list[Run]:
    """The finished runs whose data name the person, and the failed ones whose error does."""

    def names(value: Any) -> bool:
        return bool(stand_in.of(value) != value)

    failed = survey.source.runs([it.id for it in survey.source.entries() if not it.finished])
    finished = [it.run for it in survey.runs if names(it.dataset)]
    return finished + [it for it in failed if names(it.error)]


def _on_approvals(edit: Edit, person: Person) -> Iterator[Message]:
    """Warn of each department whose approval does not hold without the person."""
    if not (edit.graph.office.approvals and person.ids & edit.graph.researchers.keys()):
        return
    delivered, tables = edit.basis
    rows = with_rows(tables.corrections, (Correction(EXISTS, "false", it) for it in person.ids))
    after, _ = derive(Basis(delivered, replace(tables, corrections=rows)))
    for note in on_pins(edit.graph, after):
        if note.code == "approval_lapsed":
            yield Message("personal.warning.approval_lapsed", **note.fields)
        elif note.code == "approval_void":
            yield Message("personal.warning.approval_void", **note.fields)


def _on_logins(person: Person) -> Iterator[Message]:
    if person.shared_logins:
        yield Message("personal.warning.logins", logins=sorted(person.shared_logins))


def _warnings(edit: Edit, person: Person) -> Iterator[Message]:
    """What the office should know before it erases this person."""
    graph = edit.graph
    if present := person.ids & graph.researchers.keys():
        own = {key for name, key in graph.authorships if name in present}
        alone = own - {key for name, key in graph.authorships if name not in present}
        yield Message("personal.warning.present", products=len(alone))
    yield from _on_approvals(edit, person)
    yield from _on_logins(person)
    if person.namesakes:
        yield Message("personal.warning.namesakes", others=person.namesakes)
    if person.ids:
        yield Message("personal.warning.products")
    if person.ids or person.signatures.found:
        yield Message("personal.warning.returns")
    yield Message("personal.unreached")
