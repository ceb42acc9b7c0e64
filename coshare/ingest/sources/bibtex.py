"""BibTeX, as IRIS, Scopus, Web of Science and reference managers write it."""

import logging
import re

from bibtexparser.entrypoint import parse_string
from bibtexparser.model import DuplicateBlockKeyBlock, DuplicateFieldKeyBlock, Entry
from pylatexenc.latex2text import LatexNodes2Text

from coshare.ingest.problems import refused
from coshare.ingest.sources.sheet import Sheet, export_sheet
from coshare.ingest.sources.tagged import bibliographic_ids, citations_in

_IRIS_KEY = re.compile(r"(\d{4,5})_(\d+)")
_BETWEEN_AUTHORS = re.compile(r"\s+and\s+(?![^{}]*\})", re.IGNORECASE)
_FIELD_NAME = re.compile(r"(%.*\s+)*[\w:.+/-]+( [\w-]+){0,2}")
_UNESCAPED = re.compile(r"(?<!\\)([%&#])")
_TYPES = {
    "incollection": "Book chapter",
    "inbook": "Book chapter",
    "inproceedings": "Conference paper",
}
_LATEX = LatexNodes2Text()
_TELLING_KEY = 6
"""A shorter citation key could be the id of another publication."""

# What these libraries would log about a bad entry is reported as a problem.
for _library in ("bibtexparser", "pylatexenc"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


def read_bibtex(source: str, text: str) -> Sheet:
    library = parse_string(text)
    entries = list(library.entries)
    for block in library.failed_blocks:
        # A key such as "Rossi2020" is often given to two papers.
        repeated = isinstance(block, DuplicateBlockKeyBlock | DuplicateFieldKeyBlock)
        if not repeated or not isinstance(block.ignore_error_block, Entry):
            raise refused(source, "bad_bibtex", line=(block.start_line or 0) + 1)
        entries.append(block.ignore_error_block)
    if not entries:
        raise refused(source, "bad_bibtex", line=1)
    for entry in entries:  # stray text between two fields becomes part of a field's name
        if not all(_FIELD_NAME.fullmatch(field.key) for field in entry.fields):
            raise refused(source, "bad_bibtex", line=(entry.start_line or 0) + 1)
    entries.sort(key=lambda entry: entry.start_line or 0)
    return export_sheet(source, "bibtex", map(_record, entries))


def _record(entry: Entry) -> dict[str, object]:
    fields = {
        field.key.rpartition("\n")[2].strip().lower(): _unenclosed(str(field.value))
        for field in entry.fields
    }
    key = entry.key.strip()
    ids = bibliographic_ids(key, fields.get("unique-id", ""), fields.get("url", ""))
    if handle := _IRIS_KEY.fullmatch(key):
        ids.insert(0, f"{handle[1]}/{handle[2]}")
    names = fields.get("author") or fields.get("editor", "")
    cited = {"citations": fields["times-cited"]} if "times-cited" in fields else {}
    return {
        "publication_id": ids[0] if ids else None,
        "other_ids": ";".join(ids[1:] + [key] * (len(key) >= _TELLING_KEY)),
        "title": _plain(fields.get("title", "")),
        "year": _plain(fields.get("year") or fields.get("date", "")),
        "doi": re.sub(r"[\\{}]", "", fields.get("doi", "")),
        "type": fields.get("type") or _TYPES.get(entry.entry_type, entry.entry_type.capitalize()),
        "authors": [_plain(name) for name in _BETWEEN_AUTHORS.split(names) if name],
        **citations_in(fields.get("note", "")),
        **cited,
    }


def _unenclosed(value: str) -> str:
    """The parser leaves the braces or quotes round the values of an entry with a repeated key."""
    return value[1:-1] if re.fullmatch(r'\{([^{}]|\{[^{}]*\})*\}|"[^"]*"', value) else value


def _plain(latex: str) -> str:
    if "\\" in latex:
        try:
            return str(_LATEX.latex_to_text(_UNESCAPED.sub(r"\\\1", latex)))
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            pass  # a macro that lacks its arguments stays as it was written
    return re.sub(r"[{}]", "", latex).replace("~", " ")
