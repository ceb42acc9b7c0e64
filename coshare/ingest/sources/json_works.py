"""Read works in JSON or JSON Lines, from the APIs of OpenAlex, Crossref and Pure."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from coshare.causes import syntax_cause
from coshare.ingest.problems import Origin, Place, refused
from coshare.ingest.sources.sheet import Sheet, export_sheet

Work = Mapping[str, Any]

_SPACE = re.compile(r"\s*")


def read_works(source: str, text: str) -> Sheet:
    """The sheet of one work, a list of works, a work on each line, or an API's pages of them."""
    works: list[Any] = []
    totals: list[int] = []
    for value in _values(source, text):
        for page in value if isinstance(value, list) else [value]:
            listed, total = _unwrap(page)
            works += listed
            totals += [total] if isinstance(total, int) else []
    for name, (signs, convert) in _FORMATS.items():
        if any(isinstance(work, dict) and not signs.isdisjoint(work) for work in works):
            records = (_record(source, *numbered, convert) for numbered in enumerate(works, 1))
            return export_sheet(source, name, records, max(totals, default=None))
    raise refused(source, "json_without_works")


def _values(source: str, text: str) -> Iterator[object]:
    decoder, position = json.JSONDecoder(), 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        try:
            value, position = decoder.raw_decode(text, space.end())
        except (ValueError, RecursionError) as error:
            raise refused(source, "not_json", reason=syntax_cause(error)) from None
        yield value


def _unwrap(page: Any) -> tuple[list[Any], object]:
    """The works of a page, and the number that it gives for all pages."""
    if isinstance(page, dict) and isinstance(page.get("message"), dict):
        page = page["message"]
    for key in ("results", "items") if isinstance(page, dict) else ():
        if isinstance(page.get(key), list):
            return page[key], _at(page, "meta", "count") or page.get(
                "total-results", page.get("count")
            )
    return page if isinstance(page, list) else [page], None


def _record(source: str, number: int, work: Any, convert: Callable[[Work], Work]) -> Work:
    try:
        return convert(work)
    except (AttributeError, KeyError, TypeError):
        name = _at(work, "id") or _at(work, "DOI") or _at(work, "uuid") or _at(work, "title")
        origin = Origin(number, name if isinstance(name, str) else "", "record")
        raise refused(Place(source, origin=origin), "not_a_work") from None


def _at(value: Any, *path: str | int) -> Any:
    """What lies at this path of keys and positions, or None."""
    for step in path:
        try:
            value = value[step]
        except (LookupError, TypeError):
            return None
    return value


def _citations(work: Work, key: str) -> Work:
    """The work's column of citations, if it has this field. An absent one is not an empty one."""
    return {"citations": work[key]} if key in work else {}


def _name(surname: str | None, given: str | None) -> str:
    return ", ".join(filter(None, (surname, given)))


def _openalex(work: Work) -> Work:
    authorships = work["authorships"]
    authors = [authorship.get("author") or {} for authorship in authorships]
    percentile = _at(work, "citation_normalized_percentile", "value")
    return {
        "publication_id": work["id"],
        "title": work.get("title") or work.get("display_name"),
        "year": work.get("publication_year"),
        "doi": work.get("doi"),
        "type": work.get("type"),
        "retracted": work.get("is_retracted"),
        "issn": _at(work, "primary_location", "source", "issn") or _at(work, "host_venue", "issn"),
        "author_count": work.get("authors_count"),
        **_citations(work, "cited_by_count"),
        **({} if percentile is None else {"openalex_percentile": percentile}),
        "authors": [
            author.get("display_name") or authorship.get("raw_author_name")
            for author, authorship in zip(authors, authorships, strict=True)
        ],
        "author_ids": [author.get("id") or "None" for author in authors],
        "author_orcids": [author.get("orcid") for author in authors],
        "affiliations": [
            ", ".join(place.get("display_name") or "" for place in each.get("institutions") or ())
            for each in authorships
        ],
    }


def _crossref(work: Work) -> Work:
    authors = work.get("author") or work.get("editor") or []
    title = work.get("title")
    dates = ("issued", "published", "published-print", "published-online")
    years = (_at(work, date, "date-parts", 0, 0) for date in dates)
    notices = {update.get("type") for update in work.get("update-to") or ()}
    updates = {update.get("type") for update in work.get("updated-by") or ()}
    return {
        "title": _at(title, 0) if isinstance(title, list) else title,
        "year": next(filter(None, years), None),
        "doi": work["DOI"],
        "type": min(notices & {"erratum", "correction", "retraction"}, default=work.get("type")),
        "retracted": "retraction" in updates,
        "issn": work.get("ISSN"),
        **_citations(work, "is-referenced-by-count"),
        "authors": [
            _name(each.get("family") or each.get("name"), each.get("given")) for each in authors
        ],
        "author_orcids": [author.get("ORCID") for author in authors],
        "affiliations": [
            ", ".join(place.get("name") or "" for place in author.get("affiliation") or ())
            for author in authors
        ],
    }


def _pure(work: Work) -> Work:
    authors = work.get("personAssociations") or work.get("contributors") or []
    authors = [author for author in authors if "name" in author or "person" in author]
    statuses = sorted(
        work.get("publicationStatuses") or (), key=lambda each: not each.get("current")
    )
    dois = (version.get("doi") for version in work.get("electronicVersions") or ())
    issn = _at(work, "journalAssociation", "issn")
    kind, title = _at(work, "type", "term"), work.get("title")
    return {
        "publication_id": work.get("uuid") or work["pureId"],
        "other_ids": work.get("pureId") if work.get("uuid") else None,
        "title": title if isinstance(title, str) else _at(title, "value"),
        "year": _at(statuses, 0, "publicationDate", "year"),
        "doi": next(filter(None, dois), None),
        "type": _at(kind, "text", 0, "value") or _at(kind, "en_GB") or _at(kind, "en_US"),
        "issn": _at(issn, "value") or _at(issn, "issn") or issn,
        "author_count": work.get("totalNumberOfAuthors") or work.get("totalNumberOfContributors"),
        **_citations(work, "totalScopusCitations"),
        "authors": [
            _name(_at(each, "name", "lastName"), _at(each, "name", "firstName")) for each in authors
        ],
        "author_ids": [
            _at(each, "person", "externalId") or _at(each, "person", "uuid") for each in authors
        ],
    }


# Each format's keys, any of which marks a work as one of its own.
_FORMATS: Mapping[str, tuple[set[str], Callable[[Work], Work]]] = {
    "openalex": ({"authorships"}, _openalex),
    "crossref": ({"DOI"}, _crossref),
    "pure_json": ({"pureId", "personAssociations"}, _pure),
}
