"""CSV and its kin."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from coshare.ingest import limits
from coshare.ingest.layout import HEADER_DEPTH, find_header
from coshare.ingest.problems import BadDataError, refusal
from coshare.ingest.sources.sheet import Row, Sheet, within_limits
from coshare.ingest.vocabulary import Vocabulary


def read_delimited(source: str, name: str, text: str, vocabulary: Vocabulary) -> Sheet:
    """Split the text by the delimiter under which its header makes most sense.

    Counting delimiters would be misled by decimal commas and by lists inside cells.
    """
    csv.field_size_limit(max(csv.field_size_limit(), limits.RAW_FIELD))

    def sense(delimiter: str) -> tuple[int, int]:
        top: list[Row] = []
        with suppress(BadDataError):
            for row in islice(_rows(source, text[:100_000], delimiter), HEADER_DEPTH):
                top.append(row)
        position, known = find_header(top, vocabulary)
        return known, len(top[position]) if top else 0

    delimiter = max(",;\t|", key=sense)
    rows = within_limits(source, _rows(source, text, delimiter))
    return Sheet(source, name, rows, delimiter=delimiter)


def _rows(source: str, text: str, delimiter: str) -> Iterator[Row]:
    # Unless it is strict, the reader lets an unclosed quote swallow the rest of the file.
    lines = io.StringIO(text.removesuffix("\x1a"), newline="")
    number = 1
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            yield row
            number += 1
    except csv.Error as error:
        if "field limit" in str(error):
            fault = f"a field is longer than {limits.RAW_FIELD:,} characters"
            raise refusal(source, fault, "Shorten it, or close its quote", number) from None
        raise refusal(
            source,
            "a quote opens a field and does not close at the field's end",
            'Put the whole field in quotes and double those inside it, as in "a ""b"" c"',
            number,
        ) from None
