"""Records whose lines begin with a two-letter tag: RIS, and Web of Science's plain text."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from coshare.ingest.problems import Place, refused
from coshare.ingest.sources.sheet import Sheet, export_sheet

Fields = Mapping[str, list[str]]

RIS = re.compile(r"^\ufeff?TY[ \xa0]{1,2}-\s?\w", re.MULTILINE)
WEB_OF_SCIENCE = re.compile(r"\s*(FN\s[^\r\n]*\s+VR\s\d|PT\s[A-Z]\s*[\r\n][A-Z]{2}\s)")

_RIS_LINE = re.compile(r"([A-Z][A-Z\d]) {1,2}-(?: (.*))?")
_WOS_LINE = re.compile(r"([A-Z][A-Z\d])(?: (.*))?")
_DOI = re.compile(r"(https?://(dx\.)?doi\.org/)?10\.\d{4,}/\S+")
_RECORD_ID = re.compile(r"2-s2\.0-\d+|WOS:\w+")
_CITED_BY = re.compile(
    r"(?:Cited By|Times Cited in Web of Science Core Collection) ?: *(\d+)", re.I
)
_RIS_TYPES = {
    "JOUR": "Article",
    "BOOK": "Book",
    "EDBOOK": "Edited book",
    "CHAP": "Book chapter",
    "CONF": "Conference paper",
    "CPAPER": "Conference paper",
}


def read_ris(source: str, text: str) -> Sheet:
    return export_sheet(source, "ris", map(_ris_record, _records(source, text, _RIS_LINE, "TY")))


def read_web_of_science(source: str, text: str) -> Sheet:
    return export_sheet(source, "wos", map(_wos_record, _records(source, text, _WOS_LINE, "PT")))


def bibliographic_ids(*texts: str) -> list[str]:
    """The Scopus and Web of Science ids among a record's links and notes."""
    return list(dict.fromkeys(_RECORD_ID.findall(" ".join(texts))))


def citations_in(notes: str) -> dict[str, str]:
    """Scopus and Web of Science put the count in a note."""
    return {"citations": found[1]} if (found := _CITED_BY.search(notes)) else {}


def _records(source: str, text: str, tagged: re.Pattern[str], opening: str) -> Iterator[Fields]:
    """The lines under each tag, for each record from its opening tag to ER."""
    fields: defaultdict[str, list[str]] | None = None
    tag, number = opening, 0
    for line in re.split(r"\r\n?|\n", text.replace("\ufeff", "").replace("\xa0", " ")):
        match = tagged.fullmatch(line.rstrip())
        if match and match[1] == opening:
            if fields is not None:
                break
            fields, number = defaultdict(list), number + 1
        if fields is None or not line.strip():
            continue
        tag = match[1] if match else tag
        if tag == "ER":
            yield fields
            fields = None
        elif value := ((match[2] or "") if match else line).strip():
            fields[tag].append(value)
    if fields is not None:
        raise refused(Place(source, number), "record_not_ended")


def _ris_record(fields: Fields) -> dict[str, object]:
    def first(*tags: str) -> list[str]:
        return next((fields[tag] for tag in tags if fields.get(tag)), [])

    def values(*tags: str) -> list[str]:
        return [value for tag in tags for value in fields.get(tag, [])]

    kind = "".join(first("TY"))
    ids = bibliographic_ids(*values("AN", "ID", "UR"))
    dois = [value for value in values("DO", "U2", "M3", "UR", "L3") if _DOI.fullmatch(value)]
    genres = [value for value in values("M3") if not _DOI.fullmatch(value)]
    editors = first("A2", "ED") if kind in ("BOOK", "EDBOOK") else []
    return {
        "publication_id": ids[0] if ids else None,
        "other_ids": ";".join(ids[1:]),
        "title": " ".join(first("TI", "T1", "BT")),
        "year": next(iter(first("PY", "Y1", "DA")), None),
        "doi": next(iter(dois or first("DO")), None),
        "type": genres[0] if genres else _RIS_TYPES.get(kind, kind),
        "authors": [*values("AU"), *(it for it in values("A1") if it not in values("AU"))]
        or editors,
        **citations_in(" ".join(values("N1"))),
    }


def _wos_record(fields: Fields) -> dict[str, object]:
    def text(*tags: str, between: str = " ") -> str:
        return between.join(next((fields[tag] for tag in tags if fields.get(tag)), []))

    return {
        "publication_id": text("UT"),
        "title": text("TI"),
        "year": text("PY", "EA"),
        "doi": text("DI", between=""),
        "type": text("DT"),
        "citations": text("TC", "Z9"),
        "authors": text("AF", "AU", "BF", "BA", "BE", between="; "),
        "author_orcids": text("OI"),
        "affiliations": text("C1"),
    }
