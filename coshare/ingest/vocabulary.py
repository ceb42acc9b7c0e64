"""The names that tables and columns go by, in English, in Italian and in exports."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Literal, NamedTuple

TableName = Literal["researchers", "publications", "authorships", "committees", "scores", "flat"]

TABLES: Mapping[TableName, str] = {
    "researchers": "researchers researcher staff people ricercatori docenti personale",
    "publications": "publications publication products outputs pubblicazioni prodotti",
    "authorships": "authorships authorship attribuzioni paternita",
    "committees": "committees committee collegi",
    "scores": "scores grades punteggi valutazioni voti",
    "flat": "flat",
}

COLUMNS: Mapping[str, str] = {
    "id": "codice, identificativo",
    "researcher_id": "staff id, person id, author id, employee id, matricola, id ricercatore, "
    "id autore, id persona, id docente, codice ricercatore",
    "publication_id": "product id, output id, paper id, id pubblicazione, id prodotto, "
    "codice prodotto, codice pubblicazione, handle, eid",
    "name": "full name, researcher name, author name, nominativo, nome e cognome, "
    "cognome e nome, nome completo",
    "given_name": "first name, nome, autore: nome",
    "surname": "last name, family name, cognome, autore: cognome",
    "department": "dept, unit of assessment, dipartimento",
    "sector": "settore, ssd, settore scientifico disciplinare",
    "quota": "products expected, prodotti attesi",
    "fte": "full-time equivalent, etp",
    "new_hire": "neoassunto, neoassunti, neo reclutato",
    "orcid": "orcid id",
    "scopus_id": "scopus author id, id scopus",
    "openalex_id": "openalex author id, id openalex",
    "score": "punteggio, voto, punteggio stimato",
    "title": "publication title, titolo, display_name",
    "year": "publication year, anno, anno di pubblicazione",
    "doi": "codice doi",
    "citations": "cited by, cited_by_count, citazioni",
    "committee": "phd committee, collegio, collegio di dottorato, dottorato",
    # Only exports have the columns below, and are known by them.
    "scopus_authors": "Author(s) ID",
    "openalex_authors": "authorships.author.id, author_ids",
    "openalex_orcids": "authorships.author.orcid, author_orcids",
    "openalex_percentile": "citation_normalized_percentile.value",
    "iris_author": "autore: ID persona (CRIS)",
    "iris_number": "autore: matricola",
    "iris_orcid": "autore: ORCID",
}

_LAST_RESORTS: Mapping[str, str] = {
    "score": "class, grade, rating, classe, classe di merito, valutazione, giudizio, stima",
    "department": "unit, struttura, afferenza",
    "researcher_id": "researcher",
    "publication_id": "publication",
}


class Meaning(NamedTuple):
    """The column that a header stands for. Of two headers for one column, the lower rank wins."""

    rank: int
    column: str


def fold(text: str) -> str:
    """Drop what people vary in a header: case, accents, spaces and punctuation.

    >>> fold(" Unità_di\\nRicerca ")
    'unitadiricerca'
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


_KNOWN = {
    fold(header): Meaning(rank, column)
    for rank, names in ((3, _LAST_RESORTS), (2, COLUMNS), (1, {name: name for name in COLUMNS}))
    for column, headers in names.items()
    for header in headers.split(",")
}
_IRIS_DEPARTMENT = fold("autore: Unità organizzativa interna")  # a date follows
_TABLE_WORDS = {word: table for table, words in TABLES.items() for word in words.split()}


class Vocabulary:
    """The headers that one sheet may use: the usual ones, and those that `[columns]` gives it."""

    def __init__(self, columns: Mapping[str, str | Mapping[str, str]], sheet_name: str) -> None:
        mapped = {column: header for column, header in columns.items() if isinstance(header, str)}
        for table, headers in columns.items():
            if not isinstance(headers, str) and table == table_suggested(sheet_name):
                mapped |= headers
        self._mapped = mapped
        self._meanings = _KNOWN | {
            fold(header): Meaning(0, column) for column, header in mapped.items()
        }

    def maps(self, column: str) -> bool:
        """Whether the user has named this column's header."""
        return column in self._mapped

    def meaning(self, header: str) -> Meaning | None:
        key = fold(header[:200])
        if key not in self._meanings and key.startswith(_IRIS_DEPARTMENT):
            return Meaning(2, "department")
        return self._meanings.get(key)


def table_named(name: str) -> TableName | None:
    """The table whose very name this is."""
    return _TABLE_WORDS.get(fold(name))


def table_suggested(name: str) -> TableName | None:
    """The one table that a file's or sheet's name mentions.

    >>> table_suggested("Staff 2024 (final)"), table_suggested("staff_publications")
    ('researchers', None)
    """
    words = re.split(r"[\W\d_]+", unicodedata.normalize("NFC", name))
    tables = {table for word in words if (table := table_named(word))}
    return tables.pop() if len(tables) == 1 else None
