"""Know by its headers a table that coshare wrote. Read as input, it would falsify the data.

A selection's scores are doubled or estimated, its classes have become numbers, and a director may
have put any product under any name.
"""

from collections.abc import Iterable, Sequence
from functools import cache

from coshare.ingest.vocabulary import header_key
from coshare.messages import LANGUAGES, say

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
)
_PROBLEMS = "source row code problem remedy"
_DIRECTORS = (
    "researcher_id name publication_id title year doi weight",
    "researcher_id publication_id pinned",
    "replaces holder",
    "authors why",
    "filled points",
)
"""Enough of each sheet's columns to know it by, even after a director has deleted some others."""


def is_result(header: Sequence[str]) -> bool:
    """Whether these are the headers of a table of results, of links, of problems or of the log."""
    return _has_signs(header, _result_signs())


def is_directors_sheet(header: Sequence[str]) -> bool:
    """Whether these are the headers of a sheet of a director's workbook, in either language."""
    return _has_signs(header, _worded("directors.columns", _DIRECTORS), exactly=True)


def _has_signs(header: Sequence[str], signs: Iterable[set[str]], *, exactly: bool = False) -> bool:
    found = set(map(str.strip if exactly else header_key, header))
    return any(map(found.issuperset, signs))


@cache
def _result_signs() -> list[set[str]]:
    signs = [*map(str.split, _RESULTS), *_worded("import.problem_columns", (_PROBLEMS,))]
    return [set(map(header_key, names)) for names in signs]


@cache
def _worded(prefix: str, signs: tuple[str, ...]) -> list[set[str]]:
    return [
        {say(language, f"{prefix}.{name}") for name in names.split()}
        for language in LANGUAGES
        for names in signs
    ]
