"""Writing files into a folder so that each appears whole, and tables as CSV files."""

import codecs
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from coshare.causes import os_cause
from coshare.errors import CoshareError
from coshare.export.cells import csv_text, plain_rows

if TYPE_CHECKING:
    from pandas import DataFrame

Files = dict[str, bytes]
"""The content of each file, by its path within a folder."""


def csv_bytes(table: "DataFrame") -> bytes:
    return csv_text([list(table.columns), *plain_rows(table)]).encode()


def csv_files(tables: Mapping[str, Iterable[Sequence[object]]]) -> Files:
    """The file NAME.csv for each of these tables, whose first row is its header."""
    return {f"{name}.csv": csv_text(rows).encode() for name, rows in tables.items()}


def for_double_click(name: str, content: bytes) -> bytes:
    """A file's content for a person who will open it: a CSV file gains a byte-order mark.

    Without the mark Excel does not read UTF-8. Files for programs have none, since it would become
    part of their first header.
    """
    needs_mark = name.endswith(".csv") and not content.startswith(codecs.BOM_UTF8)
    return codecs.BOM_UTF8 + content if needs_mark else content


def write_files(files: Mapping[str, bytes], out: str | Path) -> list[Path]:
    """Write files into a folder, and return their paths.

    All are complete before the first takes the place of an old one, and they do so in the order
    given. Raises `CoshareError` if the folder cannot be written.
    """
    try:
        return replace_files(files, Path(out))
    except OSError as error:
        raise CoshareError.coded(
            "export.cannot_write", folder=out, reason=os_cause(error)
        ) from error


def replace_files(files: Mapping[str, bytes | str], out: Path) -> list[Path]:
    """Write files as `write_files` does, but let an `OSError` through. Text becomes UTF-8."""
    with _scratch_folder(out) as scratch:
        staged = {out / name: scratch / str(number) for number, name in enumerate(files)}
        for file, content in zip(staged.values(), files.values(), strict=True):
            file.write_bytes(content.encode() if isinstance(content, str) else content)
        for target, file in staged.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            file.replace(target)
    return list(staged)


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    """A temporary folder with the permissions of any other in `parent`.

    The folders of `tempfile` are private. On Windows their files inherit that, and stay unreadable
    to everybody else after they are moved out.
    """
    folder = parent / f".coshare-{secrets.token_hex(8)}"
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
