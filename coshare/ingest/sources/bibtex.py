"""Read BibTeX, as IRIS, Scopus, Web of Science and reference managers write it."""

import re

from bibtexparser.middlewares.names import split_multiple_persons_names

from coshare.ingest.problems import Origin, refused
from coshare.ingest.sources.bibtex_entries import BibtexEntry, entries_in
from coshare.ingest.sources.latex import plain_text
from coshare.ingest.sources.sheet import Sheet, export_sheet
from coshare.ingest.sources.tagged import bibliographic_ids, citations_in

_IRIS_KEY = re.compile(r"(\d{4,5})_(\d+)")
_TYPES = {
    "incollection": "Book chapter",
    "inbook": "Book chapter",
    "inproceedings": "Conference paper",
}
_TELLING_KEY = 6
"""The shortest citation key that is kept as an id. A shorter one could be another publication's."""


def read_bibtex(source: str, text: str) -> Sheet:
    """A row for each entry of a BibTeX file."""
    records = [_record(entry) for entry in entries_in(source, text)]
    if not records:
        raise refused(source, "bad_bibtex", line=1)
    return export_sheet(source, "bibtex", records)


def _record(entry: BibtexEntry) -> dict[str, object]:
    """An entry by our columns. Its id is IRIS's handle, or else Scopus's or Web of Science's."""
    line, kind, key, fields = entry
    ids = bibliographic_ids(key, fields.get("unique-id", ""), fields.get("url", ""))
    if handle := _IRIS_KEY.fullmatch(key):
        ids.insert(0, f"{handle[1]}/{handle[2]}")
    names = fields.get("author") or fields.get("editor", "")
    cited = {"citations": fields["times-cited"]} if "times-cited" in fields else {}
    title = plain_text(fields.get("title", ""))
    return {
        "origin": Origin(line, key or title),
        "publication_id": ids[0] if ids else None,
        "other_ids": ";".join(ids[1:] + [key] * (len(key) >= _TELLING_KEY)),
        "title": title,
        "year": plain_text(fields.get("year") or fields.get("date", "")),
        "doi": re.sub(r"[\\{}]", "", fields.get("doi", "")),
        "type": fields.get("type") or _TYPES.get(kind, kind.capitalize()),
        "issn": [fields.get("issn"), fields.get("eissn")],
        "authors": [plain_text(name) for name in split_multiple_persons_names(names)],
        **citations_in(fields.get("note", "")),
        **cited,
    }
