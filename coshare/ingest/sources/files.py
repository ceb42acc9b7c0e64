"""Files and folders: which files to read, and with which reader."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from coshare.causes import os_cause
from coshare.ingest import limits
from coshare.ingest.config import ReadOptions
from coshare.ingest.problems import BadDataError, Findings, refused
from coshare.ingest.sources import tagged
from coshare.ingest.sources.decoding import decode
from coshare.ingest.sources.delimited import read_delimited
from coshare.ingest.sources.json_works import read_works
from coshare.ingest.sources.markup import read_markup
from coshare.ingest.sources.sheet import Sheet
from coshare.ingest.vocabulary import table_named, table_suggested
from coshare.text import printable

_JSON = {".json", ".jsonl", ".ndjson"}
_WORKBOOKS = {".xlsx", ".xlsm", ".xls", ".ods"}
SUFFIXES = _JSON | _WORKBOOKS | {".csv", ".tsv", ".tab", ".txt", ".parquet", ".ris", ".bib", ".ciw"}
"""The files of a folder that may hold a table."""

_NOT_INPUT = re.compile(
    r"(shapley|department_scores|committee_scores|selection|reserves|left_out)\.\w+"
    r"|run\.json|results\.xlsx|.*\.(toml|md|db|db-\w+|lock|graphml)"
    r"|(\.|~\$).*"  # hidden, or the lock of an open workbook
)
_UNREADABLE = {b"\x1f\x8b": "compressed", b"%PDF": "pdf", b"SQLite format 3": "sqlite_file"}
_BIBTEX = re.compile(r"^\s*@[A-Za-z]+\s*\{\s*[^\s,{}]*\s*,\s*[\w-]+\s*=", re.MULTILINE)
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|!--|html|head|body|meta|style|div|table)", re.IGNORECASE)
_CHUNK_BYTES = 1 << 20


def read_path(
    path: Path, options: ReadOptions, findings: Findings, root: Path | None = None
) -> list[Sheet]:
    """The sheets of a file, or of a folder's files. One that cannot be read is a problem.

    Messages name the files relative to `root`.
    """
    try:
        in_folder = path.is_dir()
        files = _table_files(path, _source(path, root), findings) if in_folder else [path]
    except OSError as error:
        raise _unopened(_source(path, root), error) from error
    sheets = []
    for file in files:
        source = _source(file, root)
        try:
            found = _read_file(file, source, options, findings)
        except BadDataError as error:
            prose = file.suffix.lower() == ".txt" and not table_suggested(file.stem)
            if in_folder and prose and error.problems[0].code != "record_not_ended":
                findings.note(source, "not_a_table")
            else:
                findings.problems += error.problems
        else:
            sheets += [replace(sheet, optional=sheet.optional or in_folder) for sheet in found]
    return sheets


def _source(path: Path, root: Path | None) -> str:
    return printable(str(path.relative_to(root) if root and path.is_relative_to(root) else path))


def _table_files(folder: Path, source: str, findings: Findings) -> list[Path]:
    offered = [
        file
        for file in sorted(folder.iterdir())
        if not _NOT_INPUT.fullmatch(file.name) and not file.is_dir()
    ]
    files = [file for file in offered if file.suffix.lower() in SUFFIXES]
    if not files:
        raise refused(source, "folder_without_tables")
    if others := [file.name for file in offered if file not in files]:
        findings.note(source, "files_unread", names=others)
    if strays := _strays([file.stem for file in files]):
        findings.note(source, "strays", names=[file.name for file in files if file.stem in strays])
    return [file for file in files if file.stem not in strays]


def _strays(names: Sequence[str]) -> list[str]:
    """Beside a full set of tables under their own names, the rest is old copies and notes."""
    complete = {"researchers", "publications", "authorships"} <= set(map(table_named, names))
    return [name for name in names if complete and not table_named(name)]


def _read_file(path: Path, source: str, options: ReadOptions, findings: Findings) -> list[Sheet]:
    """Go by the content where it is marked, since extensions lie."""
    data = _bytes(path, source)
    sheets = _read_binary(source, path.stem, data)
    if sheets is None:
        text, notes = decode(source, data, options.warehouse.encoding)
        sheets = _read_text(path, source, text, options)
        sheets = [replace(sheet, notes=notes + sheet.notes) for sheet in sheets]
    if strays := _strays([sheet.name for sheet in sheets]):
        findings.note(source, "strays", names=strays)
    return [sheet for sheet in sheets if sheet.name not in strays]


def _read_binary(source: str, name: str, data: bytes) -> list[Sheet] | None:
    """The sheets of a binary file, or None for text. Each reader loads a library, so comes late."""
    zipped = data.startswith(b"PK\x03\x04")
    if data.startswith(b"\xd0\xcf\x11\xe0") or (zipped and b"opendocument.spr" in data[:200]):
        from coshare.ingest.sources.other_workbooks import read_other_workbook

        return read_other_workbook(source, name, data)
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
    suffix, top = path.suffix.lower(), text[:5000]
    if not text.strip():
        raise refused(source, "empty_file")
    if suffix in _JSON or re.match(r'\s*(\[\s*)?\{\s*"', top):
        return [read_works(source, text)]
    if _MARKUP.match(top):
        return read_markup(source, path.stem, text)
    if tagged.WEB_OF_SCIENCE.match(top):
        return [tagged.read_web_of_science(source, text)]
    if tagged.RIS.search(top.replace("\r", "\n")):
        return [tagged.read_ris(source, text)]
    if suffix == ".bib" or (suffix != ".csv" and _BIBTEX.search(top)):
        from coshare.ingest.sources.bibtex import read_bibtex

        return [read_bibtex(source, text)]
    return [read_delimited(source, path.stem, text, options.vocabulary(path.stem, source))]


def _bytes(path: Path, source: str) -> bytes:
    """Read in chunks: a pipe does not tell its size, and `read(n)` reserves all n bytes."""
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
    source = re.sub(r"(?is)(?<=:).*(?=@)|(?<=password=).*|(?<=pwd=).*", "***", source)
    return refused(source, "cannot_open", reason=os_cause(error))
