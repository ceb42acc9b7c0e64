"""A table as plain rows, since importing pandas takes longer than writing a CSV file."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from coshare.export.cells import csv_text

if TYPE_CHECKING:
    from pandas import DataFrame


class PlainTable(NamedTuple):
    """Rows of plain values under typed columns, which can become CSV or a data frame."""

    types: Mapping[str, str]
    """The pandas dtype of each column, in order."""
    rows: list[tuple[Any, ...]]

    def with_header(self) -> list[Sequence[Any]]:
        return [list(self.types), *self.rows]

    def beside(self, other: "PlainTable") -> "PlainTable":
        """This table with the columns of another, which has as many rows, added on its right."""
        rows = [one + more for one, more in zip(self.rows, other.rows, strict=True)]
        return PlainTable({**self.types, **other.types}, rows)

    def csv(self) -> bytes:
        return csv_text(self.with_header()).encode()

    def frame(self) -> "DataFrame":
        from pandas import DataFrame

        table = DataFrame(self.rows, columns=list(self.types), dtype=object)
        return table.astype(dict(self.types))
