"""OpenAlex works in JSON or JSON Lines, brought into the shape of OpenAlex's own CSV."""

import json
import re
from collections.abc import Iterator
from typing import Any

from coshare.ingest.problems import refusal
from coshare.ingest.sources.sheet import Row, Sheet, as_text, within_limits

_HEADER = (
    "id",
    "title",
    "publication_year",
    "doi",
    "cited_by_count",
    "citation_normalized_percentile.value",
    "authorships.author.id",
    "authorships.author.orcid",
)
_SPACE = re.compile(r"\s*")


def read_works(source: str, text: str) -> Sheet:
    """Takes a list of works, a work on each line, or the API's pages with their `results`."""
    works = [work for value in _values(source, text) for work in _unwrap(value)]
    if not any(isinstance(work, dict) and "authorships" in work for work in works):
        raise refusal(
            source,
            "the JSON holds no OpenAlex works with their 'authorships'",
            "Export the works with that field, or give the table as CSV",
        )
    rows = within_limits(source, (_row(source, *numbered) for numbered in enumerate(works, 1)))
    return Sheet(source, "openalex", rows, header=_HEADER)


def _values(source: str, text: str) -> Iterator[object]:
    decoder, position = json.JSONDecoder(), 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        try:
            value, position = decoder.raw_decode(text, space.end())
        except (ValueError, RecursionError) as error:
            raise refusal(source, f"this is not JSON ({error})", "Export it again") from None
        yield value


def _unwrap(value: object) -> list[Any]:
    if isinstance(value, dict):
        value = value.get("results", value)
    return value if isinstance(value, list) else [value]


def _row(source: str, number: int, work: Any) -> Row:
    try:
        authors = [authorship.get("author") or {} for authorship in work["authorships"]]
        values = (
            work["id"],
            work.get("title") or work.get("display_name"),
            work.get("publication_year"),
            work.get("doi"),
            work.get("cited_by_count"),
            (work.get("citation_normalized_percentile") or {}).get("value"),
            "|".join(author.get("id") or "None" for author in authors),
            "|".join(author.get("orcid") or "None" for author in authors),
        )
    except (AttributeError, KeyError, TypeError):
        fault = "this record is not an OpenAlex work with an 'id' and a list of 'authorships'"
        raise refusal(source, fault, "Export it again, or remove it", number) from None
    return [as_text(value) for value in values]
