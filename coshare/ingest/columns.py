"""The tables that coshare reads, and their columns.

A column that the store keeps is declared once, as a field marked `Input` in `graph_store`.
Only those that the readers use up, such as a surname, are declared here.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from coshare.graph_store.columns import Column, Input, columns_of
from coshare.graph_store.matches import Match
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.office import Assumption, Decision, Filed, Mean, Preference

TableName = Literal[
    "researchers", "publications", "authorships", "committees", "scores", "flat",
    "decisions", "filed", "means", "matches", "reviews", "chances", "assumptions", "journals",
    "indicators",
]  # fmt: skip

OFFICE_TABLES: Mapping[TableName, type] = {
    "decisions": Decision,
    "filed": Filed,
    "means": Mean,
    "matches": Match,
}
"""The office's tables whose rows are read straight into a record, with that record's type."""
GUESS_TABLES: Mapping[TableName, Mapping[str, str]] = {
    "reviews": {
        "grade": "mark, review, class, rating, predicted grade, voto, classe, classe di merito, "
        "valutazione, valutazione prevista, giudizio, giudizio previsto, revisione",
        "reviewer": "reviewer name, reader, assessor, referee, revisore, valutatore, lettore",
    },
    "chances": {
        "class": "grade, classe, classe di merito",
        "probability": "chance, chances, percent, percentage, p, probabilità, percentuale",
    },
    "assumptions": {
        "assumption": "ipotesi",
        "value": "valore, probability, probabilità",
        "guess": "guessed, previsione, giudizio previsto, valutazione prevista",
        "grade": "class, awarded, classe, classe assegnata",
    },
    "journals": {
        "percentile": "journal percentile, highest percentile, citescore percentile, "
        "jif percentile, percentile rivista",
    },
}
"""The office's tables on uncertain grades, with the headers that only they have for each column."""
OWN_HEADERS: Mapping[TableName, Mapping[str, str]] = {
    **GUESS_TABLES,
    "indicators": {"indicator": "indicatore", "value": "valore"},
}
"""The tables that have headers of their own, which mean something else or nothing elsewhere."""
WHOLE_LISTS: Mapping[str, set[str]] = {
    "researchers": {"researchers", "flat"},
    "publications": {"publications", "flat", "export"},
    "committees": {"committees"},
    "filed": {"filed"},
    "decisions": {"decisions"},
    "means": {"means"},
    **{name: {name} for name in OWN_HEADERS},
}
"""The tables that an import may be told it has in full, and the kinds of sheet that give each."""
KEYED_BY_DOI = ("publications", "flat", "authorships", "decisions")
"""The tables in which a column of DOIs can stand in for that of the publications' ids."""
AUTHOR_ID_COLUMNS = ("scopus_id", "openalex_id", "orcid")
LINK = ("researcher_id", "publication_id")
"""The two columns that make a row an authorship."""

_READERS_OWN = {
    "id": Input("codice, identificativo"),
    "researcher_id": Input(
        "staff id, person id, author id, employee id, staff number, staff no, employee number, "
        "personnel number, matricola, n matricola, numero di matricola, id ricercatore, id autore, "
        "id persona, id docente, codice ricercatore; researcher, proprietary id, payroll number; "
        "hesa staff identifier, hesa staff id, hesa id, staff reference; elements user id"
    ),
    "publication_id": Input(
        "product id, output id, paper id, id pubblicazione, id prodotto, codice prodotto, "
        "codice pubblicazione, handle, eid, elements publication id; "
        "publication, output identifier, output reference"
    ),
    "given_name": Input(
        "first name, first names, given names, forename, forenames, nome, autore: nome; initials"
    ),
    "surname": Input("last name, family name, cognome, autore: cognome"),
    "start_date": Input(
        "date started, valid from, data inizio, data di inizio, dal; contract start date, "
        "data presa servizio, data di presa servizio, data assunzione, data di assunzione"
    ),
    "end_date": Input(
        "date ended, leaving date, valid to, data fine, data di fine, al; contract end date, "
        "leave date, date left, data cessazione, data di cessazione"
    ),
    "committee": Input("phd committee, collegio, collegio di dottorato, dottorato", most=1000),
    "coordinator": Input("is coordinator, chair, coordinatore, coordinatrice"),
    "authors": Input("author list, author names, author(s), autori; author, autore"),
    # Only exports have the columns below, under the headers that their format declares.
    "author_ids": Input(),
    "author_orcids": Input(),
    "affiliations": Input(),
    "staff_number": Input(),
    "retracted": Input(),
}
"""The columns that the readers use up. Semicolons part the tiers of headers, the surest first."""


_OF_ONE_TABLE = (
    Column("indicator", str, "indicator", False, input=Input(most=200)),
    *(Column(name, str, name, False) for name in ("grade", "reviewer", "class", "guess")),
    Column("assumption", str, "assumption", False, choices=columns_of(Assumption)[0].choices),
    Column("value", float, "value", False, input=Input(most=1)),
    *(Column(name, float, name, False) for name in ("probability", "percentile")),
)
OWN_COLUMNS = tuple(column.name for column in _OF_ONE_TABLE)
"""The columns that only the tables in `OWN_HEADERS` have."""


def _inputs(record_type: type) -> dict[str, Column]:
    return {column.name: column for column in columns_of(record_type) if column.input}


COLUMNS: Mapping[str, Column] = {
    **{
        name: column
        for record_type in (*OFFICE_TABLES.values(), Preference, Publication, Researcher)
        for name, column in _inputs(record_type).items()
    },
    **{
        name: Column(name, bool if name == "retracted" else str, name, False, input=declared)
        for name, declared in _READERS_OWN.items()
    },
    **{column.name: column for column in _OF_ONE_TABLE},
}
"""Every column that any table may have, by its name."""

NAME_COLUMNS = ("name", "given_name", "surname")
RESEARCHER_COLUMNS = (*_inputs(Researcher), "given_name", "surname")
PUBLICATION_COLUMNS = tuple(_inputs(Publication))
MEMBER_COLUMNS = ("role", "external", "coordinator")
"""The columns on a PhD committee's members. They are looked for only once the table is known."""
INCIDENTAL_COLUMNS = {"awarded", "issn"}
"""The columns that do not tell which table a sheet holds, as other lists have such headers too."""
BYLINE_COLUMNS = ("authors", "author_ids", "author_orcids", "affiliations")
EXPORT_ONLY_COLUMNS = (*BYLINE_COLUMNS[1:], "staff_number", "retracted")
EXPORT_COLUMNS = (
    "publication_id",
    *PUBLICATION_COLUMNS,
    "authors",
    *EXPORT_ONLY_COLUMNS,
    *NAME_COLUMNS,
    "department",
)


class Schema(NamedTuple):
    """The columns that one table must have, and those that it may have."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    own_id: str | None = None
    """What a column called just `id` stands for."""

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional


def _office_schema(record_type: type) -> Schema:
    columns = _inputs(record_type)
    required = tuple(name for name, column in columns.items() if column.required)
    optional = tuple(name for name in columns if name not in required)
    optional += ("doi",) * (record_type is Filed)
    return Schema(required, optional, "publication_id" if "publication_id" in columns else None)


SCHEMAS: Mapping[TableName, Schema] = {
    "researchers": Schema(
        ("researcher_id",), (*RESEARCHER_COLUMNS, "start_date", "end_date"), "researcher_id"
    ),
    "publications": Schema(
        ("publication_id",), (*PUBLICATION_COLUMNS, "authors"), "publication_id"
    ),
    "authorships": Schema(LINK, ("preference",)),
    "committees": Schema(
        ("committee", "researcher_id"), (*MEMBER_COLUMNS, *NAME_COLUMNS, "sector")
    ),
    "scores": Schema(("score",), ("publication_id", "doi", "awarded"), "publication_id"),
    "flat": Schema(LINK, (*RESEARCHER_COLUMNS, *PUBLICATION_COLUMNS, "preference")),
    **{name: _office_schema(record_type) for name, record_type in OFFICE_TABLES.items()},
    "reviews": Schema(("publication_id", "grade"), ("reviewer", "doi"), "publication_id"),
    "chances": Schema(("publication_id", "class", "probability"), ("doi",), "publication_id"),
    "assumptions": Schema(("assumption", "value"), ("guess", "grade")),
    "journals": Schema(("issn", "percentile"), ("area",)),
    "indicators": Schema(("indicator", "value"), ("department", "researcher_id"), "researcher_id"),
}
