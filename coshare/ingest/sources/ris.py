"""Read RIS, in the many spellings of databases, publishers and reference managers.

One space beside a tag's hyphen is enough, tags may run on in one line, and one AU may list several
authors.
"""

import html
import re
from collections.abc import Iterable, Iterator

from coshare.ingest.problems import Origin
from coshare.ingest.records.name_lists import names_on_a_line
from coshare.ingest.sources.sheet import Sheet, export_sheet
from coshare.ingest.sources.tagged import (
    Field,
    TaggedRecord,
    bibliographic_ids,
    citations_in,
    ended_records,
    fields_in,
    numbered_lines,
)

# The standard has "TY  - ". A hyphen with no space on either side is part of a word.
_TAG = re.compile(r"([A-Z][A-Z\d]|DOI|[A-Z]{3,5}(?=  -))(?:\s++[-–]|[-–](?!\S))")
_TAG_WITHIN_A_LINE = re.compile(r"(?<=[\s-])(?=[A-Z][A-Z\d]  -(?!\S))")
_DOI = re.compile(r"(?:doi:? ?)?((?:https?://(?:dx\.|www\.)?doi\.org/)?10\.\d{4,}/\S+)", re.I)
_TITLES = ("TI", "T1", "BT", "CT")
_TYPES = {
    "JOUR": "Article",
    "EJOUR": "Article",
    "BOOK": "Book",
    "EDBOOK": "Edited book",
    "CHAP": "Book chapter",
    "ECHAP": "Book chapter",
    "CONF": "Conference paper",
    "CPAPER": "Conference paper",
}
_KIND_OF_WORK = re.compile(
    r"arti[ck]|paper|review|survey|letter|editorial|\bnote\b|comment|preprint|report|abstract"
    r"|poster|proceeding|contribut|book|chapter|monogra|antholog|entry|edition|preface|foreword"
    r"|thesis|dissertation|patent|data ?set|software|capitolo|libro|recensione"
    r"|errat|corrigend|\bcorrection\b|retract|withdrawn|expression of concern",
    re.IGNORECASE,
)
_CLASS_NUMBER = re.compile(r"\[\d+\]")


def read_ris(source: str, text: str) -> Sheet:
    fields = fields_in(_one_tag_a_line(text), _TAG)
    return export_sheet(source, "ris", map(_columns, ended_records(source, fields, "TY", _TITLES)))


def _one_tag_a_line(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines, split before each tag that is indented or ends the line before."""
    for number, line in numbered_lines(text):
        for part in _TAG_WITHIN_A_LINE.split(line):
            yield number, part


def _columns(record: TaggedRecord) -> dict[str, object]:
    title = record.text(*_TITLES)
    ids = bibliographic_ids(*(it.text for it in record.tagged("AN", "ID", "UR")))
    return {
        "origin": Origin(record.line, title),
        "publication_id": ids[0] if ids else None,
        "other_ids": ";".join(ids[1:]),
        "title": title,
        "year": next(iter(record.lines("PY", "Y1", "DA")), None),
        "doi": _doi(record),
        "type": _type(record),
        "issn": record.text("SN"),
        "authors": _authors(record),
        **citations_in(record.text("N1")),
    }


def _doi(record: TaggedRecord) -> str | None:
    """The DOI, under its own tag or one of those that stood in before the standard had any."""
    fields = record.tagged("DO", "DOI", "DI", "U2", "M3", "UR", "L3")
    found = (match[1] for it in fields for line in it.lines if (match := _DOI.fullmatch(line)))
    return next(found, None) or next(iter(record.lines("DO", "DOI")), None)


def _type(record: TaggedRecord) -> str:
    """A record's type: from M3 if that names a kind of work, and otherwise from the coarser TY.

    M3 also holds subjects, media and DOIs.
    """
    for text in (it.text for it in record.tagged("M3")):
        if _KIND_OF_WORK.search(text) and not (_CLASS_NUMBER.search(text) or _DOI.match(text)):
            return text
    code = record.text("TY")
    return _TYPES.get(code.upper(), code)


def _authors(record: TaggedRecord) -> list[str]:
    """The names under AU and A1, which may repeat each other, or else a book's editors."""
    names = _names(record.tagged("AU"))
    listed = set(names)
    names += [name for name in _names(record.tagged("A1")) if name not in listed]
    if names or record.text("TY").upper() not in ("BOOK", "EDBOOK"):
        return names
    return _names(record.tagged("A2") or record.tagged("ED"))


def _names(fields: Iterable[Field]) -> list[str]:
    """The names in these fields. A line without a tag is one more, unless it only wraps a list."""
    lines = (line for it in fields for line in ([it.text] if ";" in it.text else it.lines))
    return [name for line in lines for name in names_on_a_line(html.unescape(line))]
