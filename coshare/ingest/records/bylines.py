"""The authors that an export gives for a publication, from its lists of names, ids and places."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from coshare.ingest.folding import fold
from coshare.ingest.formats import ExportFormat
from coshare.ingest.records.name_lists import ListStyle, split_names
from coshare.ingest.tables.cells import CellError, author_id, is_placeholder

Key = tuple[str, str]
"""An author's id with its scheme, the staff list's column that would hold it: ("orcid", "...")."""


class Author(NamedTuple):
    """One author of a record, as the export describes them."""

    name: str | None
    keys: tuple[Key, ...] = ()
    """The author's ids, the surest first."""
    affiliation: str | None = None


class Byline(NamedTuple):
    """The authors that one source lists for one publication."""

    source: str
    publication_id: str
    authors: tuple[Author, ...]
    stray_keys: tuple[Key, ...] = ()
    """Ids of its authors that the export does not pair with a name."""
    cut: bool = False
    """Whether the export has cut the list short, by "et al." or at its most authors."""
    stray_names: tuple[Author, ...] = ()
    """Names that cannot be paired with the ids in `authors`."""


_SCOPUS_NAME = re.compile(r"(.*?) ?\((\d+)\)")
_ET_AL = re.compile(r"([,;|] ?| |^)(et\.? al\.?|others|\.\.\.|…|e altri)$", re.IGNORECASE)
_BRACKETED_NAMES = re.compile(r"\[([^\[\]]*)\]([^\[]*)")
_NAME_BEFORE_PLACE = re.compile(r"(?:^|\); )([^;()]{1,200}) \(")


def read_byline(
    source: str, key: str, values: Mapping[str, Any], export: ExportFormat, style: ListStyle
) -> Byline:
    """The byline in a row of an export, with names, ids and addresses paired where they can be.

    Raises `CellError` for an id that is not of the export's scheme.
    """
    if export.row_per_author:
        return Byline(source, key, (_row_author(values, export),))
    written, cut = _ET_AL.subn("", values.get("authors") or "")
    named = [_named_author(it, export.author_ids) for it in split_names(written, style)]
    listed = _split_ids(values.get("author_ids"), export.separator)
    if export.author_ids != "id":  # a staff number might hold a comma
        listed = [each for part in listed for each in part.split(", ")]
    ids = [_key(export.author_ids, each) for each in listed]
    strays: list[Key] = []
    unpaired: list[Author] = []
    if len(ids) == len(named):
        authors = [Author(it.name, found or it.keys) for it, found in zip(named, ids, strict=True)]
    elif any(author.keys for author in named) or not any(ids):
        authors = named
        strays += (key for found in ids for key in found)
    else:  # the names cannot be paired with the ids, which say more
        authors, unpaired = [Author(None, found) for found in ids], named
    if orcids := values.get("author_orcids"):
        authors = _with_orcids(authors, _split_ids(orcids, export.separator, len(authors)), strays)
    if affiliations := values.get("affiliations"):
        authors = _with_affiliations(authors, affiliations, export.separator)
    stated = values.get("author_count")
    cut_short = stated > len(authors) if stated else bool(cut) or len(authors) == export.cut_at
    return Byline(source, key, tuple(authors), tuple(strays), cut_short, tuple(unpaired))


def _split_ids(ids: str | None, separator: str | None, authors: int = 0) -> list[str]:
    """The ids in a cell. A closing semicolon adds an empty one only if `authors` calls for it."""
    if not ids:
        return []
    parts = ids.split(separator) if separator and separator in ids else re.split("[;|]", ids)
    closed = ids.endswith(";") and len(parts) != authors
    return [part.strip() for part in parts[: -1 if closed else None]]


@lru_cache(maxsize=1 << 16)
def _key(scheme: str, written: str) -> tuple[Key, ...]:
    """The key that a written id gives, or none for a placeholder."""
    if not written or is_placeholder(written):
        return ()
    return ((scheme, written if scheme == "id" else author_id(scheme, written)),)


def _orcid(written: str | None) -> tuple[Key, ...]:
    """The key of an ORCID. Authors type their own, so a garbled one gives none and no error."""
    try:
        return _key("orcid", written or "")
    except CellError:
        return ()


def _named_author(name: str, scheme: str) -> Author:
    """The author with this name, and with the id that Scopus and DSpace write after it."""
    if name.endswith(")") and scheme == "scopus_id" and (found := _SCOPUS_NAME.fullmatch(name)):
        return Author(found[1] or None, ((scheme, found[2]),))
    name, marked, rest = name.partition("::")
    if marked:
        key = rest.partition("::")[0]  # what follows is DSpace's confidence in it
        return Author(name or None, _orcid(key) or _key("id", key))
    return Author(name or None)


def _row_author(values: Mapping[str, Any], export: ExportFormat) -> Author:
    """The one author of a row, in an export that has a row for each."""
    parts = ", ".join(filter(None, (values.get("surname"), values.get("given_name"))))
    keys = (
        *_key(export.author_ids, values.get("author_ids") or ""),
        *_key("id", values.get("staff_number") or ""),
        *_orcid(values.get("author_orcids")),
    )
    name = values.get("authors") or values.get("name") or parts
    return Author(name or None, keys, values.get("affiliations"))


def _with_orcids(authors: list[Author], orcids: Sequence[str], strays: list[Key]) -> list[Author]:
    """The authors with their ORCIDs, listed in their order or as Web of Science's "Name/ORCID".

    An ORCID that cannot be paired with an author is added to `strays`.
    """
    by_name = {fold(author.name or ""): at for at, author in enumerate(authors)}
    authors = list(authors)
    for position, written in enumerate(orcids):
        name, _, bare = ("", "", written) if "orcid.org" in written else written.rpartition("/")
        in_order = position if len(orcids) == len(authors) else None
        if (at := by_name.get(fold(name)) if name else in_order) is None:
            strays += _orcid(bare)
        else:
            authors[at] = authors[at]._replace(keys=authors[at].keys + _orcid(bare))
    return authors


def _with_affiliations(authors: list[Author], cell: str, separator: str | None) -> list[Author]:
    """The authors with their addresses.

    The cell has them as "[Name; Name] place" in Web of Science, as "Name (place)" in Dimensions, or
    else in the authors' order.
    """
    places = defaultdict(list)
    if cell.startswith("["):
        for names, place in _BRACKETED_NAMES.findall(cell):
            for name in names.split(";"):
                places[fold(name)].append(place.strip(" ;."))
    elif authors and cell.startswith(f"{authors[0].name} ("):
        _, *pieces = _NAME_BEFORE_PLACE.split(cell.removesuffix(")"))
        for name, place in zip(pieces[::2], pieces[1::2], strict=True):
            places[fold(name)].append(place)
    elif len(in_order := cell.split(separator or ";")) == len(authors):
        paired = zip(authors, in_order, strict=True)
        return [Author(it.name, it.keys, place.strip() or None) for it, place in paired]
    return [
        Author(it.name, it.keys, ", ".join(places[fold(it.name or "")]) or None) for it in authors
    ]
