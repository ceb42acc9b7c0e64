"""A sheet that has been recognised: its rows of data, still as text, under our column names."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import Literal, NamedTuple, Self

from coshare.ingest.columns import TableName
from coshare.ingest.formats import ExportFormat
from coshare.ingest.problems import Place
from coshare.ingest.sources.sheet import Sheet

Kind = TableName | Literal["export"]
Part = Literal["coordinator", "external", "member"]


class TextColumn(NamedTuple):
    """One column of a sheet: its header, and its cell in each row of data."""

    header: str
    cells: Sequence[str]
    joined: Sequence[str] = ()
    """The headers of further columns whose cells were added to its own."""


@dataclass
class Table:
    """The data rows of a sheet, by our names for its columns."""

    sheet: Sheet
    kind: Kind
    export: ExportFormat | None
    numbers: Sequence[int]
    """The number of each row, as a spreadsheet shows it."""
    columns: dict[str, TextColumn]
    headers: Sequence[str]
    """All the sheet's headers, used or not."""
    plain_id: TextColumn | None = None
    """A column called just "id", beside one such as "Matricola". `choose_ids` takes one."""
    keyed_by_doi: bool = False
    """Whether it is one of our own tables, with DOIs in place of the publications' ids."""
    blanks: Collection[tuple[str, str]] = ()
    """In a wide form, the product and the reviewer or class of each empty cell."""
    parts: Mapping[Place, Part] = field(default_factory=dict)
    """In a list of committees, the part that a column of roles gives to a row's member."""

    @property
    def source(self) -> str:
        return self.sheet.source

    @property
    def places(self) -> list[Place]:
        """Where each row is, as its file would say it."""
        source, origins, first = self.source, self.sheet.origins, self.sheet.first_row
        if origins:
            return [Place(source, origin=origins[number - first]) for number in self.numbers]
        return list(map(Place._make, zip(repeat(source), self.numbers, repeat(None))))

    def with_rows(self, indexes: Sequence[int], added: Mapping[str, TextColumn]) -> Self:
        """The table of the rows at these indexes, which may repeat, with further columns."""
        columns = {
            name: column._replace(cells=[column.cells[index] for index in indexes])
            for name, column in self.columns.items()
        }
        numbers = [self.numbers[index] for index in indexes]
        return replace(self, numbers=numbers, columns={**columns, **added})

    @property
    def unused(self) -> list[str]:
        used = {name for it in self.columns.values() for name in (it.header, *it.joined)}
        return [header for header in self.headers if header not in used]
