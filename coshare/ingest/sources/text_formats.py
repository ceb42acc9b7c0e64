"""Tell the format of a text by how it begins, since the ending of a file's name often lies."""

import re
from collections.abc import Mapping

JSON_SUFFIXES = frozenset({".json", ".jsonl", ".ndjson"})
BIBLIOGRAPHY_SUFFIXES = frozenset({".ris", ".nbib", ".medline", ".bib", ".bibtex", ".ciw"})
"""A file with one of these endings holds publications, whatever its format turns out to be."""

UNREAD_FORMATS: Mapping[str, str] = {
    "endnote": "EndNote",
    "endnote_xml": "EndNote XML",
    "pubmed_xml": "PubMed XML",
    "refworks": "RefWorks",
}
"""The titles of the formats that coshare recognises only to refuse them by name."""

TOP = 5000
"""A format shows within this many characters."""

_JSON = re.compile(r'\s*+(?:\[\s*+)?\{\s*+"')
_XML_ROOT = re.compile(r"<(?:(?P<endnote_xml>xml>\s*+<records)|(?P<pubmed_xml>PubmedArticleSet))>")
_OPENING = re.compile(
    r"\s*+(?:"
    r"(?P<markup><(?i:\?xml|!doctype|!--|html|head|body|meta|style|div|table|xml>))"
    r"|(?P<wos>FN\s[^\n]*+\s++VR\s\d|PT\s[A-Z][ \t]*+\n\s*+[A-Z]{2}\s)"
    r"|(?P<pubmed>PMID *+[-–] *+\d)"
    r"|(?P<endnote>%0 [^\n]*+\s++%\w )"
    r"|(?P<refworks>RT [A-Z][^\n]*+\s++(?:SR|A1|T1|ID) )"
    r")"
)
# These may have a preamble: a provider's name, a record's number, comments.
_RIS = re.compile(r"^\ufeff?[ \t]*+TY(?:[ \t]++[-–]|[-–][ \t])[ \t]*+[A-Za-z]", re.MULTILINE)
_PUBMED = re.compile(r"^PMID *+[-–] *+\d", re.MULTILINE)
_BIBTEX = re.compile(
    r"^[ \t]*+@[A-Za-z]++\s*+\{\s*+(?:[^\s,{}]++\s*+)?,\s*+[\w-]++\s*+=", re.MULTILINE
)


def text_format(text: str, suffix: str) -> str | None:
    """The name of a text's format, or None for a delimited table or prose.

    It is json, markup, wos, pubmed, ris, bibtex, a key of `UNREAD_FORMATS`, or mixed for a text
    with both RIS and BibTeX.

    >>> text_format("PMID- 1", ".ris"), text_format("id,name", ".txt")
    ('pubmed', None)
    """
    announced = suffix in BIBLIOGRAPHY_SUFFIXES
    top = (text if announced else text[:TOP]).replace("\r", "\n").replace("\xa0", " ")
    if suffix in JSON_SUFFIXES or _JSON.match(top):
        return "json"
    if opening := _OPENING.match(top):
        root = _XML_ROOT.search(top) if opening["markup"] else None
        return (root or opening).lastgroup
    if _RIS.search(top):
        return "mixed" if _BIBTEX.search(text.replace("\r", "\n")) else "ris"
    if suffix in (".bib", ".bibtex") or (suffix != ".csv" and _BIBTEX.search(top)):
        return "bibtex"
    return "pubmed" if announced and _PUBMED.search(top) else None
