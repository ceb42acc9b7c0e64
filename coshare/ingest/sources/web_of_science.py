"""Read Web of Science's plain text. Its tab-delimited and Excel forms are read as tables."""

import re

from coshare.ingest.problems import Origin
from coshare.ingest.sources.sheet import Sheet, export_sheet
from coshare.ingest.sources.tagged import TaggedRecord, ended_records, fields_in, numbered_lines

_TAG = re.compile(r"([A-Z][A-Z\d])(?:\s|$)")
_OF_THE_FILE = ("FN", "VR", "EF")


def read_web_of_science(source: str, text: str) -> Sheet:
    fields = (it for it in fields_in(numbered_lines(text), _TAG) if it.tag not in _OF_THE_FILE)
    return export_sheet(source, "wos", map(_columns, ended_records(source, fields, "PT", ["TI"])))


def _columns(record: TaggedRecord) -> dict[str, object]:
    return {
        "origin": Origin(record.line, record.text("UT", "TI")),
        "publication_id": record.text("UT"),
        "title": record.text("TI"),
        "year": record.text("PY", "EA"),
        "doi": "".join(record.lines("DI")),
        "type": record.text("DT"),
        "issn": [record.text("SN"), record.text("EI")],
        "citations": record.text("TC", "Z9"),
        "authors": "; ".join(record.lines("AF", "AU", "BF", "BA", "BE")),
        "author_orcids": record.text("OI"),
        "affiliations": record.text("C1"),
    }
