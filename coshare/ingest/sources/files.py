"""Read files and folders: which files to take, and with which reader.

A file that the user names is read or refused. In a folder:

    a table or an export that cannot be read                       is refused
    other text, a PDF, an archive, a subfolder with tables         is skipped with a warning
    a README, a hidden file, a store, settings, coshare's results  is skipped in silence

Where researchers, publications and authorships are all there under their very names, any file or
sheet without a table's name is "spare". It is read only if it is called, and turns out to be, a
table of guesses, of awards or of indicators. Any other spare one is a "stray", such as an old copy,
and is skipped with a warning.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path

from coshare.causes import os_cause
from coshare.ingest import limits
from coshare.ingest.config import ReadOptions
from coshare.ingest.problems import BadDataError, Findings, refused
from coshare.ingest.sources.decoding import decode, glimpse
from coshare.ingest.sources.delimited import has_known_header, read_delimited
from coshare.ingest.sources.json_works import read_works
from coshare.ingest.sources.markup import read_markup
from coshare.ingest.sources.pubmed import read_pubmed
from coshare.ingest.sources.ris import read_ris
from coshare.ingest.sources.sheet import Sheet, check_unpacked_size
from coshare.ingest.sources.text_formats import (
    BIBLIOGRAPHY_SUFFIXES,
    JSON_SUFFIXES,
    TOP,
    UNREAD_FORMATS,
    text_format,
)
from coshare.ingest.sources.web_of_science import read_web_of_science
from coshare.ingest.table_names import (
    guess_table_named,
    guess_table_suggested,
    names_awards,
    names_indicators,
    table_named,
    table_suggested,
)
from coshare.text import printable

_TABLES = {".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".tab", ".txt", ".parquet"}
SUFFIXES = JSON_SUFFIXES | BIBLIOGRAPHY_SUFFIXES | _TABLES
"""The endings of the files in a folder that may hold a table."""
_MAYBE_EXPORTS = {"", ".enw", ".xml", ".isi", ".dat", ".ref", ".text"}
"""The endings of the files in a folder that are taken only if they begin as an export does."""

_OUR_OUTPUT = re.compile(
    r"(shapley|department_scores|committee_scores|selection|reserves|left_out)\.\w+"
    r"|run\.json|results\.xlsx"
)
_BESIDE_RESULTS = ("forecast", "filed_forecast", "review_next")
"""The names of files that count as coshare's own only in a folder with its other results."""
_NOT_INPUT = re.compile(
    r".*\.(toml|md|db|db-\w+|lock|graphml)|(?i:read.?me|leggimi)(\.txt)?"
    r"|(\.|~\$).*"  # hidden, or the lock of an open workbook
)
_UNREADABLE = {b"\x1f\x8b": "compressed", b"%PDF": "pdf", b"SQLite format 3": "sqlite_file"}
_RECORD_READERS: Mapping[str, Callable[[str, str], Sheet]] = {
    "json": read_works,
    "wos": read_web_of_science,
    "pubmed": read_pubmed,
    "ris": read_ris,
}
_CHUNK_BYTES = 1 << 20


def read_path(
    path: Path, options: ReadOptions, findings: Findings, root: Path | None = None
) -> list[Sheet]:
    """The sheets of a file, or of a folder's files. One that cannot be read is a problem.

    Only in a folder, a file that shows no sign of holding data is skipped, with a warning.
    Messages name the files relative to `root`.
    """
    try:
        in_folder = path.is_dir()
        files = _table_files(path, _source(path, root), findings) if in_folder else [path]
    except OSError as error:
        raise _unopened(_source(path, root), error) from error
    sheets, spares = [], _spares([file.stem for file in files])
    for file in files:
        source, spare = _source(file, root), file.stem in spares
        try:
            found = _read_file(file, source, options, findings)
        except BadDataError as error:
            if spare or (in_folder and _is_prose(file, source, options)):
                findings.note(source, "not_a_table")
            else:
                findings.problems += error.problems
        else:
            sheets += [replace(it, in_folder=in_folder, spare=spare or it.spare) for it in found]
    return sheets


def checked_sheets(
    path: Path, options: ReadOptions, findings: Findings, root: Path | None
) -> list[Sheet]:
    """The sheets of `read_path`, refused if a workbook's cells together hold too much text.

    A workbook stores a repeated text once, but the later stages work on each of its cells.
    """
    sheets = read_path(path, options, findings, root)
    characters: Counter[str] = Counter()
    for sheet in sheets:
        if sheet.title:
            characters[sheet.file] += sum(map(len, chain.from_iterable(sheet.rows)))
            check_unpacked_size(sheet.file, characters[sheet.file])
    return sheets


def _source(path: Path, root: Path | None) -> str:
    return printable(str(path.relative_to(root) if root and path.is_relative_to(root) else path))


def _table_files(folder: Path, source: str, findings: Findings) -> list[Path]:
    entries = [it for it in sorted(folder.iterdir()) if _may_be_input(it)]
    offered = [it for it in entries if not it.is_dir()]
    files = [it for it in offered if it.suffix.lower() in SUFFIXES or _is_unusual_export(it)]
    if not files:
        raise refused(source, "folder_without_tables")
    if others := sorted(file.name for file in {*offered} - {*files}):
        findings.note(source, "files_unread", names=others)
    if inner := [it.name for it in entries if it.is_dir() and _holds_tables(it)]:
        findings.note(source, "folders_unread", names=inner)
    if _has_results(folder):
        files = [file for file in files if file.stem not in _BESIDE_RESULTS or _is_graded(file)]
    if strays := _strays([file.stem for file in files]):
        findings.note(source, "strays", names=[file.name for file in files if file.stem in strays])
    return [file for file in files if file.stem not in strays]


def _may_be_input(path: Path) -> bool:
    ours = _OUR_OUTPUT.fullmatch(path.name) and path.suffix not in BIBLIOGRAPHY_SUFFIXES
    return not (ours or _NOT_INPUT.fullmatch(path.name))


def _holds_tables(folder: Path) -> bool:
    """Whether a folder has files that may hold tables, and is not one that coshare wrote."""
    with suppress(OSError):
        if not _has_results(folder):
            return any(
                it.suffix.lower() in SUFFIXES and _may_be_input(it) for it in folder.iterdir()
            )
    return False


def _has_results(folder: Path) -> bool:
    return any(_OUR_OUTPUT.fullmatch(file.name) for file in folder.iterdir())


def _is_graded(file: Path) -> bool:
    """Whether the office has added a column of grades to a text file that coshare wrote."""
    return bool(re.search(r"(?i)\bgrade\b", _top(file).partition("\n")[0]))


def _is_unusual_export(file: Path) -> bool:
    return file.suffix.lower() in _MAYBE_EXPORTS and _holds_records(_top(file))


def _is_prose(file: Path, source: str, options: ReadOptions) -> bool:
    """Whether a file is plain text that neither its name nor its beginning shows to hold data."""
    if file.suffix.lower() != ".txt" or table_suggested(file.stem):
        return False
    top = _top(file)
    return not (_holds_records(top) or has_known_header(top, options.vocabulary(file.stem, source)))


def _holds_records(top: str) -> bool:
    return text_format(top, "") not in (None, "markup", "json")


def _top(file: Path) -> str:
    """How a file begins, well enough to tell its format. Empty if it cannot be read."""
    with suppress(OSError):
        if file.is_file():  # a pipe would give its bytes only once
            with file.open("rb") as stream:
                return glimpse(stream.read(4 * TOP))
    return ""


def _strays(names: Sequence[str]) -> list[str]:
    """The spare files or sheets that are old copies and notes, as they have no table's name."""
    tests = guess_table_named, names_awards, names_indicators
    return [name for name in _spares(names) if not any(is_ours(name) for is_ours in tests)]


def _spares(names: Sequence[str]) -> list[str]:
    """The names that are no table's, if the three usual tables are all among these names."""
    complete = {"researchers", "publications", "authorships"} <= set(map(table_named, names))
    return [name for name in names if complete and not table_named(name)]


def _read_file(path: Path, source: str, options: ReadOptions, findings: Findings) -> list[Sheet]:
    """The sheets of one file. Its content decides on the reader where it can, since endings lie."""
    data = _bytes(path, source)
    sheets = _read_binary(source, path.stem, data)
    if sheets is None:
        text, notes = decode(source, data, options.warehouse.encoding)
        sheets = _read_text(path, source, text, options)
        sheets = [replace(sheet, notes=notes + sheet.notes) for sheet in sheets]
    names = [sheet.name for sheet in sheets]
    if strays := _strays(names):
        findings.note(source, "strays", names=strays)
    return [replace(it, spare=it.name in _spares(names)) for it in sheets if it.name not in strays]


def _read_binary(source: str, name: str, data: bytes) -> list[Sheet] | None:
    """The sheets of a binary file, or None for text. Readers are imported late, for their size."""
    zipped = data.startswith(b"PK\x03\x04")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        from coshare.ingest.sources.old_excel import read_old_excel

        return read_old_excel(source, name, data)
    if zipped and b"opendocument.spr" in data[:200]:
        from coshare.ingest.sources.opendocument import read_opendocument

        return read_opendocument(source, name, data)
    if zipped:
        from coshare.ingest.sources.workbook import read_workbook

        return read_workbook(source, name, data)
    if data.startswith(b"PAR1"):
        from coshare.ingest.sources.parquet import read_parquet

        return [read_parquet(source, name, data)]
    for magic, code in _UNREADABLE.items():
        if data.startswith(magic):
            raise refused(source, code)
    return None


def _read_text(path: Path, source: str, text: str, options: ReadOptions) -> list[Sheet]:
    if not text.strip():
        raise refused(source, "empty_file")
    suffix = path.suffix.lower()
    name = text_format(text, suffix) or ""
    if name in UNREAD_FORMATS:
        raise refused(source, "unread_format", title=UNREAD_FORMATS[name])
    if name == "mixed":
        raise refused(source, "mixed_formats")
    if name in _RECORD_READERS:
        return [_RECORD_READERS[name](source, text)]
    if name == "markup":
        return read_markup(source, path.stem, text)
    if name == "bibtex":
        from coshare.ingest.sources.bibtex import read_bibtex

        return [read_bibtex(source, text)]
    vocabulary = options.vocabulary(path.stem, source, guess_table_suggested(path.stem))
    if suffix in BIBLIOGRAPHY_SUFFIXES and not has_known_header(text, vocabulary):
        raise refused(source, "no_records")
    return [read_delimited(source, path.stem, text, vocabulary)]


def _bytes(path: Path, source: str) -> bytes:
    """The content of a file, which is refused if it is too large.

    It is read in chunks: a pipe does not tell its size, and `read(n)` reserves all n bytes.
    """
    try:
        if path.stat().st_size <= limits.FILE_BYTES:
            chunks, size = [], 0
            with path.open("rb") as file:
                while size <= limits.FILE_BYTES and (chunk := file.read(_CHUNK_BYTES)):
                    chunks.append(chunk)
                    size += len(chunk)
            if size <= limits.FILE_BYTES:
                return b"".join(chunks)
    except OSError as error:
        raise _unopened(source, error) from error
    raise refused(source, "file_too_large", megabytes=limits.FILE_BYTES // 10**6)


def _unopened(source: str, error: OSError) -> BadDataError:
    # A mistyped database URL arrives here as a path.
    scheme, _, rest = source.partition(":")
    if "@" in rest:
        source = f"{scheme}:***@{rest.rpartition('@')[2]}"
    source = re.sub(r"(?is)(password=|pwd=).*", r"\1***", source)
    return refused(source, "cannot_open", reason=os_cause(error))
