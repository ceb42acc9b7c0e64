"""Tell from the name of a file or a sheet which table it holds, in English or in Italian.

A name is a table's "very name" if it is one of that table's words and nothing else, as "Staff" is.
It "suggests" a table if it has such a word among others, as "Staff 2024" has. Letter case and
accents do not matter. The `GUESS_TABLES` and the indicators are asked for apart, since their names
alone prove nothing: reviews.csv may list review articles.
"""

import re
import unicodedata
from collections.abc import Mapping

from coshare.ingest.columns import GUESS_TABLES, OFFICE_TABLES, TableName
from coshare.ingest.folding import fold

TABLES: Mapping[TableName, str] = {
    "researchers": "researchers researcher staff people ricercatori docenti personale",
    "publications": "publications publication products outputs pubblicazioni prodotti",
    "authorships": "authorships authorship attribuzioni paternita",
    "committees": "committees committee collegi",
    "scores": "scores grades punteggi valutazioni voti",
    "flat": "flat",
    "decisions": "decisions decisioni",
    "filed": "filed conferiti",
    "means": "means medie",
    "matches": "matches abbinamenti",
    "reviews": "reviews revisioni",
    "chances": "chances probabilities probabilita",
    "assumptions": "assumptions ipotesi",
    "journals": "journals riviste",
    "indicators": "indicators indicatori",
}
"""The words by which each table is known, separated by spaces."""
_WORDS = {word: it for it, words in TABLES.items() if it != "indicators" for word in words.split()}
_TABLE_WORDS = {word: table for word, table in _WORDS.items() if table not in GUESS_TABLES}


def table_named(name: str) -> TableName | None:
    """The table whose very name this is. A name alone makes none of the `GUESS_TABLES`."""
    return _TABLE_WORDS.get(fold(name))


def guess_table_named(name: str) -> TableName | None:
    """The one of the `GUESS_TABLES` whose very name this is."""
    return None if table_named(name) else _WORDS.get(fold(name))


def guess_table_suggested(name: str) -> TableName | None:
    """The one of the `GUESS_TABLES` that a name mentions, if it mentions no other table."""
    tables = {_WORDS.get(fold(word)) for word in _words_in(name)} - {None}
    return tables.pop() if len(tables) == 1 and not table_suggested(name) else None


def names_indicators(name: str) -> bool:
    """Whether this is the very name of the table of indicators."""
    return fold(name) in TABLES["indicators"].split()


def mentions_indicators(name: str) -> bool:
    """Whether a name has the word for indicators in it, perhaps beside another table's."""
    return any(map(names_indicators, _words_in(name)))


def names_awards(name: str) -> bool:
    """Whether this is what an office calls its list of the panel's grades."""
    return fold(name) in ("panel", "awards", "awarded", "esiti")


def is_selection(title: str) -> bool:
    """Whether this is what coshare calls a workbook's sheet of selected products."""
    return fold(title) in ("selection", "selezione")


def table_suggested(name: str) -> TableName | None:
    """The one table that a file's or sheet's name mentions. The office's own tables go first.

    >>> [table_suggested(name) for name in ("Staff 2024", "staff_outputs", "Outputs filed")]
    ['researchers', None, 'filed']
    """
    tables = {table for word in _words_in(name) if (table := table_named(word))}
    tables = tables & OFFICE_TABLES.keys() or tables
    return tables.pop() if len(tables) == 1 else None


def _words_in(name: str) -> list[str]:
    return re.split(r"[\W\d_]+", unicodedata.normalize("NFC", name))
