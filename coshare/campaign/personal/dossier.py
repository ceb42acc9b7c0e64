"""Everything that a store holds about one person, as tables to hand to them.

Other people are left out: co-authors, the reviewers of their products, and whoever else wrote an
entry or a row. Only a note may still name somebody.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from coshare.assessment.logins import as_login
from coshare.assessment.scenarios.model import ScenarioChange, scenario_of_key
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.log import SIGNED_AS, detail_of, entries
from coshare.campaign.personal.entries import erased_entry, is_about, is_by
from coshare.campaign.personal.person import Person, find_person
from coshare.campaign.personal.sentences import sentence
from coshare.campaign.personal.stand_in import StandIn
from coshare.campaign.personal.survey import StoreContents
from coshare.campaign.storage.archives import Values
from coshare.export.workbook import sheets_bytes
from coshare.graph_store.answers import Approval
from coshare.graph_store.columns import flatten
from coshare.graph_store.history import RUN_NAME
from coshare.graph_store.model import Publication
from coshare.graph_store.office import TABLES
from coshare.graph_store.protocol import Store
from coshare.ingest.derivation.following import FOLLOWING, unmoved
from coshare.ingest.derivation.graph import known_publications
from coshare.messages import Message, catalogue, say

_OF_OTHERS = ("digest", "evidence", "undo", "component")
"""The columns that a dossier leaves out: they are a secret's digest, or may name a colleague."""
_OF_PRODUCTS = ("decisions", "grades", "reviews", "chances", "corrections")
"""The office's tables whose rows on a person's products belong in their dossier."""


class Dossier(NamedTuple):
    """The copy that a person is given of what a store holds about them."""

    person: Person
    tables: dict[str, list[Values]]
    """The tables that have rows, by name. A row has only the columns that are filled."""

    def worded(self, language: str) -> dict[str, list[Values]]:
        """The tables, with the log's sentences in a language."""
        log = [it | {"what": it["what"].worded(language)} for it in self.tables.get("log", ())]
        return self.tables | ({"log": log} if log else {})

    def workbook(self, language: str) -> bytes:
        """A sheet for each table, after two that say what each sheet and each column holds."""
        titles = {name: table_title(name).worded(language) for name in self.tables}
        contents: list[list[Any]] = [
            [say(language, f"personal.column.{it}") for it in ("sheet", "rows", "holds")]
        ]
        contents += (
            [titles[name], len(rows), Message("personal.holds_of", name=name).worded(language)]
            for name, rows in self.tables.items()
        )
        meanings: list[list[Any]] = [
            [say(language, f"personal.column.{it}") for it in ("sheet", "column", "holds")]
        ]
        sheets = {
            say(language, "personal.contents"): contents,
            say(language, "personal.columns"): meanings,
        }
        for name, rows in self.worded(language).items():
            header = list(dict.fromkeys(column for row in rows for column in row))
            meanings += ([titles[name], it, _meaning(name, it).worded(language)] for it in header)
            sheets[titles[name]] = [header, *([row.get(it) for it in header] for row in rows)]
        return sheets_bytes(sheets)


def table_title(name: str) -> Message:
    """What to call a table of a dossier, or a place of an erasure."""
    return Message("personal.title_of", name=name)


def _meaning(table: str, column: str) -> Message:
    """What a column holds. One that means something else in one table has a text of its own."""
    own = f"{table}_{column}"
    has_own = f"personal.means.{own}" in catalogue("en")
    return Message("personal.means_of", name=own if has_own else column)


def dossier_of(store: Store, called: str) -> Dossier:
    """The dossier of the person who has this id, login or name. Making it is not logged."""
    survey = StoreContents(Edit(store))
    stand_in = StandIn(person := find_person(survey, called))
    products = list(_products(survey, person))
    ids = {it["id"] for it in products}
    tables: dict[str, Iterable[Values]] = {
        "identifiers": _identifiers(person),
        "identities": (flatten(it) for it in survey.identities if it.login in person.accounts),
        "records": _records(survey, person),
        "products": products,
        "seats": _seats(survey, person),
        "bylines": _bylines(survey, person),
        "runs": _values(survey),
        "selections": _selections(survey, person),
        **{name: _rows(survey, stand_in, name, ids) for name in TABLES if name != "log"},
        "log": _log(survey, stand_in, ids),
    }
    used = {
        as_login(it.login or "") for it in survey.graph.office.log if it.number in person.entries
    }
    foreign = person.shared_logins - person.logins - used
    filled = {name: [_filled(it, foreign) for it in rows] for name, rows in tables.items()}
    return Dossier(person, {name: rows for name, rows in filled.items() if rows})


def _filled(row: Values, foreign: frozenset[str]) -> Values:
    """A row's columns that have a value, less the logins that may be somebody else's."""
    return {
        key: it
        for key, it in row.items()
        if it is not None and not (isinstance(it, str) and as_login(it.strip('"')) in foreign)
    }


def _identifiers(person: Person) -> Iterator[Values]:
    own = [*person.signatures.keys, *(("name", it) for it in person.names)]
    own += (("login", it) for it in person.logins)
    return ({"kind": kind, "value": value} for kind, value in sorted(own))


def _records(survey: StoreContents, person: Person) -> Iterator[Values]:
    """The present record, and then each other version that says something more."""
    present = set(map(survey.graph.researchers.get, person.ids))
    said = {
        it: {pair for pair in flatten(it).items() if pair[1] is not None} for it in person.records
    }
    for record in sorted(said, key=lambda it: (it not in present, repr(it))):
        is_supposed = record in survey.supposed
        rivals = (said[it] for it in said if is_supposed or it not in survey.supposed)
        if record in present or not any(said[record] < other for other in rivals):
            yield {"present": record in present, "supposed": is_supposed or None, **flatten(record)}


def _products(survey: StoreContents, person: Person) -> Iterator[Values]:
    """Each product that the person has been an author of, as it was last known."""
    known: dict[str, Publication] = {}
    for results in reversed(survey.runs):
        known |= results.dataset.publications
    known |= known_publications(survey.graph)
    present = {key for name, key in survey.graph.authorships if name in person.ids}
    keys = {key for name, key in survey.authorships if name in person.ids}
    if not person.ids:
        keys = {key for key, _ in person.signatures.found}
        present = keys & survey.graph.publications.keys()
    for key in sorted(keys):
        record = known.get(key) or survey.delivered.publications.get(key)
        values = flatten(record) if record else {"id": key}
        has_score = record is not None and record.score >= 0
        yield {"present": key in present, **values, "score": values["score"] if has_score else None}


def _seats(survey: StoreContents, person: Person) -> Iterator[Values]:
    seats = survey.delivered.seats.union(*(it.dataset.seats for it in survey.runs))
    for seat in sorted(it for it in seats if it.researcher_id in person.ids):
        yield {"present": seat in survey.graph.seats, "committee": seat.committee}


def _bylines(survey: StoreContents, person: Person) -> Iterator[Values]:
    """The person as each export named them. Where it is purged, its matches have a poorer copy."""
    given = {(it.publication_id, one) for it in survey.bylines for one in it.authors}
    named = {it for it in person.signatures.found if it[1].name}
    rows = named & given
    seen = {key for key, _ in rows}
    poorer = sorted(named - given, key=lambda it: (len(it[1].keys), repr(it)))
    rows.update({key: it for key, it in poorer if key not in seen}.items())
    for key, author in sorted(rows, key=repr):
        row = {"publication_id": key, "name": author.name}
        yield row | dict(author.keys) | {"affiliation": author.affiliation}


def _values(survey: StoreContents) -> Iterator[Values]:
    """The person's figures in each run, the oldest first."""
    for results in reversed(survey.runs):
        run = results.run
        for key, record in results.dataset.researchers.items():
            figures = flatten(results.researchers[key]) if key in results.researchers else {}
            which = {"run_id": run.id, "date": f"{run.finished:%Y-%m-%d}"}
            yield which | {"department": record.department} | _without_others(figures)


def _selections(survey: StoreContents, person: Person) -> Iterator[Values]:
    """The rows that each run filed under the person's name, and then those selected at present."""
    each = [(it.run.id, it.selection) for it in reversed(survey.runs)]
    for run_id, rows in (*each, (None, survey.source.selection())):
        yield from ({"run_id": run_id, **it._asdict()} for it in rows if it[1] in person.ids)


def _rows(
    survey: StoreContents, stand_in: StandIn, table: str, products: set[str]
) -> Iterator[Values]:
    """A table's rows about the person or their products, or that name them, withdrawn ones too."""
    standing, person = getattr(survey.graph.office, table), stand_in.person
    earlier = survey.rows[table] - set(map(unmoved, standing) if table in FOLLOWING else standing)
    for row in (*sorted(standing, key=repr), *sorted(earlier - standing, key=repr)):
        values, present = flatten(row), {"present": row in standing}
        on_product = table in _OF_PRODUCTS and row.publication_id in products
        is_own = stand_in.is_about(table, values)
        if isinstance(row, Approval):
            own = (it for it in row.rows if person.has_id(it[1]))
            columns = "department", "publication_id", "researcher_id", "weight"
            yield from (
                present | dict(zip(columns, (row.department, *it), strict=True)) for it in own
            )
        elif table == "settings":
            yield from (present | it for it in _setting(row.key, row.value, stand_in))
        elif is_own or (on_product and not values.get("researcher_id")):
            is_reviewer = person.signed(values.get("reviewer"))
            yield present | _without_others(values | ({} if is_reviewer else {"reviewer": None}))
        elif person.signed(values.get("reviewer")):
            yield present | values
        elif table not in ("matches", "verdicts") and stand_in.of(row) not in (row, None):
            texts = (it for it in values.items() if stand_in.of(it[1], it[0]) != it[1])
            yield present | dict(texts)  # a row about somebody else, whose text names them


def _setting(key: str, value: str, stand_in: StandIn) -> Iterator[Values]:
    """What a setting says of the person: a scenario's change, or a name that has theirs in it."""
    if name := scenario_of_key(key):
        change = ScenarioChange(*json.loads(value))
        if stand_in.person.has_id(change.researcher_id):
            yield {"scenario": name, "supposes": change.kind, "value": change.value}
        elif stand_in.text(name) != name:
            yield {"scenario": name}
    elif key.startswith(RUN_NAME) and stand_in.text(value) != value:
        yield {"run_id": key.removeprefix(RUN_NAME), "value": value}


def _log(survey: StoreContents, stand_in: StandIn, products: set[str]) -> Iterator[Values]:
    """The log's entries that are by the person, about them or name them, the oldest first.

    An entry on a colleague's product may hold its grade, so neither that product nor the entry's
    sentence is shown.
    """
    for entry in reversed(entries(survey.graph.office)):
        about, by = is_about(entry, stand_in), is_by(entry, stand_in)
        is_foreign = not (about or by) and entry.publication_id not in (None, *products)
        # A link that was made by mistake may have left their id on somebody else's entry.
        unread = (SIGNED_AS, "filed", "withdrawn") if is_foreign else (SIGNED_AS,)
        detail = {key: it for key, it in detail_of(entry).items() if key not in unread}
        if erased_entry(own := replace(entry, detail=json.dumps(detail)), stand_in) == own:
            continue
        has_note = about or by or stand_in.of(entry.note) != entry.note
        what = Message("personal.on_anothers_product") if is_foreign else sentence(entry, stand_in)
        shown = replace(
            entry,
            login=entry.login if by else None,
            note=entry.note if has_note else None,
            publication_id=None if is_foreign else entry.publication_id,
            researcher_id=None,
            detail=None,
            bulk=None,
        )
        first = {"number": entry.number, "at": entry.at, "what": what}
        last = {"by": entry.by if by else None, "about_them": is_about(entry, stand_in, any)}
        yield first | flatten(shown) | last


def _without_others(values: Values) -> Values:
    return {name: it for name, it in values.items() if name not in _OF_OTHERS}
