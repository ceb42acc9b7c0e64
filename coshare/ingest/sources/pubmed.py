"""Read PubMed's own format, also called MEDLINE, which it saves as ".nbib" or ".txt"."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from coshare.ingest.problems import Origin
from coshare.ingest.sources.sheet import Sheet, export_sheet
from coshare.ingest.sources.tagged import Field, TaggedRecord, fields_in, numbered_lines

_TAG = re.compile(r"([A-Z]{2,4})\s*+[-–](?!\S)")
_YEAR = re.compile(r"[12]\d{3}")
_TYPES = {
    "Retracted Publication": "Retracted",
    "Retraction of Publication": "Retraction",
    "Retraction Notice": "Retraction",
    "Published Erratum": "Erratum",
    "Expression of Concern": "Expression of concern",
    "Preprint": "Preprint",
    "Editorial": "Editorial",
    "Letter": "Letter",
    "Review": "Review",
    "Journal Article": "Article",
}
"""Our name for each of PubMed's types. Of a record's several types, the first one here counts."""


@dataclass
class _Author:
    name: str
    orcid: str = ""
    affiliations: list[str] = field(default_factory=list)


def read_pubmed(source: str, text: str) -> Sheet:
    """A row for each record. One begins at its PMID and has no end mark, so a cut does not show."""
    records: list[TaggedRecord] = []
    for each in fields_in(numbered_lines(text), _TAG):
        if each.tag == "PMID":
            records.append(TaggedRecord())
        if records:
            records[-1].fields.append(each)
    return export_sheet(source, "pubmed", map(_columns, records))


def _columns(record: TaggedRecord) -> dict[str, object]:
    pmid = "".join(f"PMID:{number}" for number in record.lines("PMID")[:1])
    ids = (it.text for it in record.tagged("LID", "AID"))
    year = _YEAR.search(record.text("DP"))  # of "2019 Dec-2020 Jan", the first
    authors = _people(record.fields, "FAU", "AU", "CN") or _people(record.fields, "FED", "ED")
    return {
        "origin": Origin(record.line, pmid),
        "publication_id": pmid,
        "title": _title(record),
        "year": year[0] if year else record.text("DP"),
        "doi": next((it[:-5].replace(" ", "") for it in ids if it.endswith("[doi]")), None),
        "type": _type(record),
        "issn": record.text("IS"),
        "authors": [author.name for author in authors],
        "author_orcids": [author.orcid for author in authors],
        "affiliations": [", ".join(author.affiliations) for author in authors],
    }


def _title(record: TaggedRecord) -> str:
    """A record's title, without PubMed's full stop and its brackets around a translation.

    The original then follows the translation, in the way of Scopus.
    """
    title, original = (record.text(*tags).removesuffix(".") for tags in (("TI", "BTI"), ("TT",)))
    if title.startswith("[") and title.endswith("]") and title.count("[") == 1:
        title = "" if title == "[Not Available]" else title[1:-1]
    return f"{title}; [{original}]" if title and original else title or original


def _type(record: TaggedRecord) -> str | None:
    if record.tagged("BTI"):
        return "Book chapter" if record.tagged("TI") else "Book"
    types = [it.text for it in record.tagged("PT")]
    types += ["Retracted Publication"] if record.tagged("RIN") else []
    return next((ours for name, ours in _TYPES.items() if name in types), next(iter(types), None))


def _people(fields: Iterable[Field], full: str, short: str, group: str = "") -> list[_Author]:
    """The people under these tags. A short name repeats a full one just before it, if there is one.

    An ORCID or an address belongs to the name that it follows, which may be an investigator's.
    """
    people: list[_Author] = []
    current, previous = None, ""
    for each in fields:
        if each.tag in (full, group) or (each.tag == short and previous != full):
            people.append(current := _Author(each.text))
        elif each.tag not in (short, "AUID", "AD"):
            current = None
        elif current and each.tag == "AD":
            current.affiliations.append(each.text)
        elif current and each.text.startswith("ORCID:"):
            current.orcid = each.text.removeprefix("ORCID:").replace(" ", "")
        previous = each.tag
    return people
