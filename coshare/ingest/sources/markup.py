"""Read tables in HTML or in Excel's XML of 2003, which web applications hand out as ".xls"."""

from contextlib import suppress
from html.parser import HTMLParser

from coshare.ingest import limits
from coshare.ingest.problems import refused
from coshare.ingest.sources.sheet import Sheet, too_long, workbook_sheets
from coshare.messages import Message


def read_markup(source: str, name: str, text: str) -> list[Sheet]:
    """A sheet for each table of a page. One that is never closed is refused as cut off."""
    parser = _TableParser(source)
    with suppress(AssertionError):  # how the parser gives up on a malformed declaration
        # Without `close`, which takes quadratic time over tags that never end, and adds no table.
        parser.feed(text)
        grids = {title: grid.rows for title, grid in parser.grids.items() if grid.rows}
        if grids and not parser.open_grids:
            return workbook_sheets(source, name, grids)
    raise refused(source, "markup_without_table")


class _Grid:
    """A table as it is being read. A cell that spans rows belongs to each of them."""

    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self._pieces: list[str] | None = None
        """The text so far of the cell that is open."""
        self._spans: dict[int, tuple[int, int]] = {}
        """For a column, the row whose cell spans downward, and the last row that it covers."""
        self._column = self._next_column = 0

    def start_row(self) -> None:
        self.end_cell()
        self.rows.append([])
        self._next_column = 0
        self._spans = {
            at: span for at, span in self._spans.items() if span[1] >= len(self.rows) - 1
        }
        for column, (top, _) in self._spans.items():
            self._set(column, self.rows[top][column])

    def start_cell(self, column: int | None, width: int, height: int) -> None:
        self.end_cell()
        if not self.rows:
            self.start_row()
        self._column = self._next_column if column is None else column
        while column is None and self._column in self._spans:
            self._column += 1
        self._set(self._column, "")
        if height > 1:
            self._spans[self._column] = len(self.rows) - 1, len(self.rows) + height - 2
        self._pieces, self._next_column = [], self._column + width

    def write(self, text: str) -> None:
        if self._pieces is not None:
            self._pieces.append(text)

    def end_cell(self) -> None:
        if self._pieces:
            self.rows[-1][self._column] = "".join(self._pieces)
        self._pieces = None

    def _set(self, column: int, text: str) -> None:
        row = self.rows[-1]
        row += [""] * (column + 1 - len(row))
        row[column] = text


class _TableParser(HTMLParser):
    """Collects the tables of a page, under HTML's tags or Excel's."""

    def __init__(self, source: str) -> None:
        super().__init__()
        self.grids: dict[str, _Grid] = {}
        self.open_grids: list[_Grid] = []
        self._source = source
        self._title: str | None = None
        self._unseen = False
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.removeprefix("ss:"), dict(attrs)
        if tag == "worksheet":
            self._title = given.get("ss:name")
        elif tag == "table":
            title = self._title or Message("import.place.untitled", number=len(self.grids) + 1)
            self._title = None
            self.open_grids.append(self.grids.setdefault(title, _Grid()))
        elif tag in ("script", "style", "comment"):
            self._unseen = True
        elif self.open_grids:
            self._start_in_table(self.open_grids[-1], tag, given)

    def _start_in_table(self, grid: _Grid, tag: str, given: dict[str, str | None]) -> None:
        def number(attribute: str) -> int:
            value = (given.get(attribute) or "").strip()[:9]
            return min(int(value), limits.COLUMNS) if value.isdecimal() else 0

        if tag in ("tr", "row"):
            self._cells += len(grid.rows[-1]) if grid.rows else 0
            grid.start_row()
        elif tag in ("td", "th", "cell"):
            grid.start_cell(
                number("ss:index") - 1 if number("ss:index") else None,
                number("colspan") or number("ss:mergeacross") + 1,
                number("rowspan") or number("ss:mergedown") + 1,
            )
        elif tag in ("br", "p", "div"):
            grid.write("\n")
        if grid.rows and (
            len(grid.rows) > limits.ROWS or self._cells + len(grid.rows[-1]) > limits.CELLS
        ):
            raise too_long(self._source)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag in ("script", "style", "comment"):
            self._unseen = False
        elif tag == "table" and self.open_grids:
            self.open_grids.pop().end_cell()
        elif tag in ("td", "th", "cell") and self.open_grids:
            self.open_grids[-1].end_cell()

    def handle_data(self, data: str) -> None:
        if self.open_grids and not self._unseen:
            self.open_grids[-1].write(data.replace("\n", " "))  # only a tag breaks a line
