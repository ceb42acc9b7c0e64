"""Tables in the terminal, and in a file that the office opens in a spreadsheet."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from typer import echo

from coshare.cli.printing import words
from coshare.errors import InputError
from coshare.text import one_line


def aligned(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    """The lines of a table in plain columns, never cut to fit."""
    header, *body = (
        [one_line(" ".join(cell.splitlines())) for cell in row] for row in (header, *rows)
    )
    widths = [max(map(len, column)) for column in zip(header, *body, strict=True)]
    for row in (header, ["-" * width for width in widths], *body):
        yield "  ".join(map(str.ljust, row, widths)).rstrip()


def echo_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table after an empty line."""
    echo("\n".join(["", *aligned(header, rows)]))


def headings(*names: str, of: str = "cli") -> list[str]:
    """The headings of these columns in the command's language, from the messages `of` a subject."""
    return [words(f"{of}.column.{name}") for name in names]


def write_table(out: Path, name: str, table: Sequence[Sequence[object]]) -> None:
    """Write a CSV file, or a workbook with one sheet of this name, as the path's ending says.

    The table is the office's own, so a folder that holds a public report is refused.
    """
    from coshare.export.cells import csv_text
    from coshare.export.files import write_files
    from coshare.export.workbook import sheets_bytes
    from coshare.reports.folder import check_audience

    if out.suffix.lower() == ".xlsx":
        content = sheets_bytes({name: table})
    elif out.suffix.lower() == ".csv":
        content = csv_text(table).encode("utf-8-sig")
    else:
        raise InputError.coded("cli.matches.bad_suffix", out=out)
    check_audience(out.parent, public=False)
    write_files({out.name: content}, out.parent)
