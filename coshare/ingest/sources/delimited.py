"""Read CSV and its kin, with commas, semicolons, tabs or bars between the fields."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from coshare.ingest import limits
from coshare.ingest.problems import BadDataError, Place, refused
from coshare.ingest.sources.sheet import Row, Sheet, within_limits
from coshare.ingest.vocabulary import HEADER_DEPTH, Vocabulary

_DELIMITERS = ",;\t|"
# Web of Science quotes nothing, so a title may begin with a quotation mark.
_WEB_OF_SCIENCE = re.compile(r"\s*([A-Z][A-Z\d]\t){3}")


def read_delimited(source: str, name: str, text: str, vocabulary: Vocabulary) -> Sheet:
    """The sheet of a text, split by the delimiter under which its header makes most sense.

    Counting delimiters would be misled by decimal commas and by lists inside cells.
    """
    csv.field_size_limit(max(csv.field_size_limit(), limits.RAW_FIELD))
    delimiter = max(_DELIMITERS, key=lambda it: _sense(text, it, vocabulary))
    if _WEB_OF_SCIENCE.match(text):
        rows = within_limits(source, _rows(source, text, "\t", quoted=False))
        with suppress(BadDataError):  # a spreadsheet that saves it again does add quotes
            resaved = within_limits(source, _rows(source, text, "\t"))
            if list(map(len, resaved)) == list(map(len, rows)) or _widths(resaved) < _widths(rows):
                rows = resaved
    else:
        rows = within_limits(source, _rows(source, text, delimiter))
    return Sheet(source, name, rows, delimiter=delimiter)


def has_known_header(text: str, vocabulary: Vocabulary) -> bool:
    """Whether a text begins with a header of which several columns are known, as prose does not."""
    first_line = text.lstrip()[:100_000].splitlines()[:1]
    return any(_sense(line, it, vocabulary)[0] > 1 for line in first_line for it in _DELIMITERS)


def _sense(text: str, delimiter: str, vocabulary: Vocabulary) -> tuple[int, int, int]:
    """How well a delimiter suits a text: the header's known columns, width and earliness."""
    top: list[Row] = []
    with suppress(BadDataError):
        for row in islice(_rows("", text[:100_000], delimiter), HEADER_DEPTH):
            top.append(row)
    position, known = vocabulary.find_header(top)
    return known, len(top[position]) if top else 0, -position


def _widths(rows: list[Row]) -> set[int]:
    return {len(row) for row in rows if row}


def _rows(source: str, text: str, delimiter: str, *, quoted: bool = True) -> Iterator[Row]:
    lines = io.StringIO(text.removesuffix("\x1a"), newline="")
    # Unless it is strict, the reader lets an unclosed quote swallow the rest of the file.
    reader = csv.reader(
        lines,
        delimiter=delimiter,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
        skipinitialspace=True,
        strict=True,
    )
    number = 1
    try:
        for row in reader:
            yield row
            number += 1
    except csv.Error as error:
        place = Place(source, number)
        if "field limit" in str(error):
            raise refused(place, "field_too_long", most=limits.RAW_FIELD) from None
        raise refused(place, "unclosed_quote") from None
