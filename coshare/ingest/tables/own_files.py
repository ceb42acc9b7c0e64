"""Recognise a table that coshare wrote: one that is meant to come back, or one that is no input.

Results would falsify the data. A selection's scores are doubled or estimated, its classes have
become numbers, and a director may have put any product under any name.
"""

from collections.abc import Iterable, Sequence
from functools import cache

from coshare.export.cells import restore
from coshare.ingest.sources.sheet import Row, Sheet
from coshare.ingest.table_names import is_selection, table_suggested
from coshare.ingest.vocabulary import header_key
from coshare.messages import LANGUAGES, say

_REVIEW_LIST = "publication_id gain threshold"
_RESULTS = (
    "weight score_estimated",
    "replaces cost",
    "displaces cost",
    "shapley ci_lower ci_upper",
    "committee publication_id researcher_id weight",
    "submitted_total official_total",
    "run_id input_fingerprint",
    "basis withheld amount",
    "before after change_lower",
    "line points margin",
    "kind subject link",
    "kind subject with_values",
    "number at by action",
    "expected std lower upper",
    _REVIEW_LIST,
)
"""For each table of results, enough of its columns to know it by."""
_PROBLEMS = "source row code problem remedy"
_DIRECTORS = (
    "researcher_id name publication_id title year doi weight",
    "researcher_id publication_id pinned",
    "replaces holder",
    "authors why",
    "filled points",
)
"""For each sheet of a director's workbook, enough columns to know it by after some are deleted."""
_OF_ANY_ROW = "name publication_id title"
_OF_A_WHOLE_ROW = "researcher_id name publication_id title year doi score"
_HANDED_OUT = "filed", "decisions", "matches", "scores", "reviews"
_UNGRADED = {"publication_id", "score", "title", "year", "doi"}


def without_guards(
    sheet: Sheet, kind: str | None, header: Sequence[str], rows: dict[int, Row]
) -> dict[int, Row]:
    """The rows of a table that we hand out, less the apostrophes that we put before formulas.

    A spreadsheet keeps those in whichever format it saves. Other tables are read as they stand,
    and so is whatever comes from a database or a program.
    """
    is_ungraded = (
        kind == "publications" and not table_suggested(sheet.name) and _UNGRADED.issubset(header)
    )
    if sheet.header is not None or not (kind in _HANDED_OUT or is_ungraded):
        return rows
    return {number: list(map(restore, row)) for number, row in rows.items()}


def is_result(header: Sequence[str]) -> bool:
    """Whether these are the headers of a table of results, of links, of problems or of the log."""
    return _has_signs(header, _result_signs())


def is_review_list(header: Sequence[str]) -> bool:
    """Whether these headers are of the list of what to review next, which an office may fill in."""
    return _has_signs(header, [set(map(header_key, _REVIEW_LIST.split()))])


def is_directors_sheet(sheet: Sheet, header: Sequence[str]) -> bool:
    """Whether a sheet with these headers is from a director's workbook, in either language.

    Few columns are enough if it still has our title, or no name that says what else it is.
    """
    signs = [*_DIRECTORS]
    if table_suggested(sheet.name) is None:
        signs += [_OF_ANY_ROW if is_selection(sheet.title) else _OF_A_WHOLE_ROW]
    return _has_signs(header, _worded("directors.columns", tuple(signs)), exactly=True)


def is_informative_sheet(title: str) -> bool:
    """Whether this is the title of one of the sheets that only inform a director."""
    return any(
        title in titles
        for titles in _worded("directors.sheets", ("reserves left_out people forecast",))
    )


def _has_signs(header: Sequence[str], signs: Iterable[set[str]], *, exactly: bool = False) -> bool:
    found = set(map(str.strip if exactly else header_key, header))
    return any(map(found.issuperset, signs))


@cache
def _result_signs() -> list[set[str]]:
    signs = [*map(str.split, _RESULTS), *_worded("import.problem_columns", (_PROBLEMS,))]
    return [set(map(header_key, names)) for names in signs]


@cache
def _worded(prefix: str, signs: tuple[str, ...]) -> list[set[str]]:
    """Each of these lists of column names as a set of headers, once for each language."""
    return [
        {say(language, f"{prefix}.{name}") for name in names.split()}
        for language in LANGUAGES
        for names in signs
    ]
