"""BibTeX, as IRIS, Scopus, Web of Science and reference managers write it."""

import logging
import re
from functools import lru_cache

from bibtexparser.middlewares.names import split_multiple_persons_names
from pylatexenc.latex2text import LatexNodes2Text
from pylatexenc.latexwalker import get_default_latex_context_db

from coshare.ingest import limits
from coshare.ingest.problems import Origin, refused
from coshare.ingest.sources.bibtex_entries import Entry, entries_in
from coshare.ingest.sources.sheet import Sheet, export_sheet
from coshare.ingest.sources.tagged import bibliographic_ids, citations_in

_IRIS_KEY = re.compile(r"(\d{4,5})_(\d+)")
_UNESCAPED = re.compile(r"(?<!\\)([%&#])")
_TYPES = {
    "incollection": "Book chapter",
    "inbook": "Book chapter",
    "inproceedings": "Conference paper",
}
_LATEX = LatexNodes2Text()
_MACROS = get_default_latex_context_db()  # or else it is built anew for every name
_TELLING_KEY = 6
"""A shorter citation key could be the id of another publication."""

# A macro that the library cannot read stays as it was written, which needs no word in the log.
logging.getLogger("pylatexenc").addHandler(logging.NullHandler())


def read_bibtex(source: str, text: str) -> Sheet:
    """A row for each entry of a BibTeX file."""
    records = [_record(entry) for entry in entries_in(source, text)]
    if not records:
        raise refused(source, "bad_bibtex", line=1)
    return export_sheet(source, "bibtex", records)


def _record(entry: Entry) -> dict[str, object]:
    line, kind, key, fields = entry
    ids = bibliographic_ids(key, fields.get("unique-id", ""), fields.get("url", ""))
    if handle := _IRIS_KEY.fullmatch(key):
        ids.insert(0, f"{handle[1]}/{handle[2]}")
    names = fields.get("author") or fields.get("editor", "")
    cited = {"citations": fields["times-cited"]} if "times-cited" in fields else {}
    title = _plain(fields.get("title", ""))
    return {
        "origin": Origin(line, key or title),
        "publication_id": ids[0] if ids else None,
        "other_ids": ";".join(ids[1:] + [key] * (len(key) >= _TELLING_KEY)),
        "title": title,
        "year": _plain(fields.get("year") or fields.get("date", "")),
        "doi": re.sub(r"[\\{}]", "", fields.get("doi", "")),
        "type": fields.get("type") or _TYPES.get(kind, kind.capitalize()),
        "authors": [_plain(name) for name in split_multiple_persons_names(names)],
        **citations_in(fields.get("note", "")),
        **cited,
    }


def _plain(latex: str) -> str:
    """Text without its LaTeX. The parser is slow, and is spared what is too long to be kept."""
    if "\\" in latex and len(latex) <= limits.TEXT:
        try:
            return _typeset(latex)
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            pass  # a macro that lacks its arguments stays as it was written
    return latex.replace("{", "").replace("}", "").replace("~", " ")


@lru_cache(maxsize=10_000)  # the papers of a collaboration repeat its thousands of names
def _typeset(latex: str) -> str:
    return str(_LATEX.latex_to_text(_UNESCAPED.sub(r"\\\1", latex), latex_context=_MACROS))
