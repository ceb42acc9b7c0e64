"""Files and folders: which files to read, and with which reader."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from coshare.ingest import limits
from coshare.ingest.config import ReadOptions
from coshare.ingest.problems import BadDataError, Findings, refusal
from coshare.ingest.sources.decoding import decode
from coshare.ingest.sources.delimited import read_delimited
from coshare.ingest.sources.openalex import read_works
from coshare.ingest.sources.sheet import Sheet
from coshare.ingest.vocabulary import Vocabulary, table_named, table_suggested
from coshare.text import listed, printable

_JSON = {".json", ".jsonl", ".ndjson"}
SUFFIXES = _JSON | {".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"}
"""The files of a folder that may hold a table."""

_OUR_OUTPUT = re.compile(
    r"(shapley|department_scores|committee_scores|selection|reserves)\.\w+|run\.json|results\.xlsx"
)
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an Excel 97-2003 workbook, or one with a password",
    b"\x1f\x8b": "a compressed file",
    b"%PDF": "a PDF document",
    b"SQLite format 3": "an SQLite database, which is read by its URL, sqlite:///PATH",
}


def read_path(path: Path, options: ReadOptions, findings: Findings) -> list[Sheet]:
    """The sheets of a file, or of a folder's files. One that cannot be read is a problem."""
    try:
        in_folder = path.is_dir()
        files = _table_files(path, findings) if in_folder else [path]
    except OSError as error:
        raise _unopened(path, error) from error
    sheets = []
    for file in files:
        try:
            found = _read_file(file, options, findings)
        except BadDataError as error:
            if in_folder and file.suffix.lower() == ".txt" and not table_suggested(file.stem):
                findings.note(f"{file}: skipped, as it is not a table.")
            else:
                findings.problems += error.problems
        else:
            sheets += [replace(sheet, optional=sheet.optional or in_folder) for sheet in found]
    return sheets


def _table_files(folder: Path, findings: Findings) -> list[Path]:
    files = [
        file
        for file in sorted(folder.iterdir())
        if file.suffix.lower() in SUFFIXES
        and not file.name.startswith((".", "~$"))  # hidden, or the lock of an open workbook
        and not _OUR_OUTPUT.fullmatch(file.name)
        and not file.is_dir()
    ]
    if not files:
        fault = "the folder holds no CSV, XLSX, Parquet or JSON file"
        raise refusal(str(folder), fault, "Name the folder that has researchers.csv")
    if strays := _strays([file.stem for file in files]):
        names = [file.name for file in files if file.stem in strays]
        findings.note(f"{folder}: skipped {listed(names)}, as the usual tables are all there.")
    return [file for file in files if file.stem not in strays]


def _strays(names: Sequence[str]) -> list[str]:
    """Beside a full set of tables under their own names, the rest is old copies and notes."""
    complete = {"researchers", "publications", "authorships"} <= set(map(table_named, names))
    return [name for name in names if complete and not table_named(name)]


def _read_file(path: Path, options: ReadOptions, findings: Findings) -> list[Sheet]:
    """Go by the content where it is marked, since extensions lie."""
    source, data = printable(str(path)), _bytes(path)
    if data.startswith(b"PK\x03\x04"):
        from coshare.ingest.sources.workbook import read_workbook

        sheets = read_workbook(source, path.stem, data)
        if strays := _strays([sheet.name for sheet in sheets]):
            findings.note(f"{source}: skipped {listed(strays)}, as the usual tables are all there.")
        return [sheet for sheet in sheets if sheet.name not in strays]
    if data.startswith(b"PAR1"):
        from coshare.ingest.sources.parquet import read_parquet

        return [read_parquet(source, path.stem, data)]
    for magic, kind in _UNREADABLE.items():
        if data.startswith(magic):
            raise refusal(source, f"this is {kind}", "Give the table as plain XLSX or CSV")

    text, notes = decode(source, data, options.warehouse.encoding)
    if not text.strip():
        raise refusal(source, "the file is empty", "Export it again")
    if path.suffix.lower() in _JSON or re.match(r'\s*(\[\s*)?\{\s*"', text):
        sheet = read_works(source, text)
    else:
        sheet = read_delimited(source, path.stem, text, Vocabulary(options.columns, path.stem))
    return [replace(sheet, notes=notes + sheet.notes)]


def _bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size <= limits.FILE_BYTES:
            with path.open("rb") as file:
                data = file.read(limits.FILE_BYTES + 1)  # a pipe does not tell its size
            if len(data) <= limits.FILE_BYTES:
                return data
    except OSError as error:
        raise _unopened(path, error) from error
    fault = f"the file is larger than {limits.FILE_BYTES // 10**6:,} MB"
    raise refusal(str(path), fault, "Split it, or leave out the columns that are not needed")


def _unopened(path: Path, error: OSError) -> BadDataError:
    # A mistyped database URL arrives here as a path.
    source = re.sub(r"(?is)(?<=:).*(?=@)|(?<=password=).*|(?<=pwd=).*", "***", str(path))
    return refusal(source, f"it cannot be opened ({error.strerror})", "Check the path")
